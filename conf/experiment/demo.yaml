description: The three papers' searches on their examples and on generated shops

instances:
  - example: [hffs-pure, hffs-hybrid]
  - generator: [hffs-1d, hffs-2d, hffs-3d]
    count: {quick: 1, desk: 2, paper: 10}
algorithms: [annealing, genetic, bee-colony]
replicates: {quick: 2, desk: 3, paper: 10}
budget:
  cpu_seconds: {quick: 0.05, desk: 0.3, paper: 10}
