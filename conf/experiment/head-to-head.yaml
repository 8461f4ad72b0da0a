description: The default solver, the papers' searches and CP-SAT, at equal time on one core each

instances:
  - generator:
      quick: [hffs-1d, fjsp-2, flow-line-20x4]
      desk: &shops [hffs-1d, hffs-5d, hffs-10d, fjsp-2, fjsp-3, flow-line-20x4, flow-line-50x4, flow-line-120x8]
      paper: *shops
    count: {quick: 1, desk: 1, paper: 5}
algorithms: [auto, annealing, genetic, bee-colony, cpsat]
replicates: {quick: 1, desk: 1, paper: 5}
budget:
  seconds: {quick: 0.3, desk: 10, paper: 60}
