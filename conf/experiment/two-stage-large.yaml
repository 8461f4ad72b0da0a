# The two-stage paper, section 4 and Table 1.
description: Hybrid annealing against the plain genetic algorithm, on 15 and 20 jobs

instances:
  - generator: [two-stage-15, two-stage-20]
    count: {quick: 2, desk: 10, paper: 10}
algorithms:
  - {name: two-stage-annealing, parameters: {generations: 50}}
  - {name: two-stage-genetic, parameters: {generations: 50}}
  # Annealing can double the work of a generation.
  - {name: two-stage-genetic, label: equal-work, parameters: {generations: 100}}
replicates: {quick: 1, desk: 5, paper: 1}
budget:
  evaluations: 1000000  # never reached: the generations end first
