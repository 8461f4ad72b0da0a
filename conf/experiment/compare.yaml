description: Your own head-to-head, on files=[...] with algorithms=[...]

algorithms: [annealing, genetic]
budget:
  seconds: 2
