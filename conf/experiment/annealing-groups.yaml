# Defersha's annealing paper, section 5.3 and Figures 6 to 8. A group of search paths is an island.
description: 1, 8 and 32 annealing groups over the 16 parameter sets

instances:
  - generator:
      quick: hffs-10d
      desk: &all [hffs-10d, hffs-11, hffs-12, hffs-13, hffs-14]
      paper: *all
algorithms:
  - name: annealing
    islands: [1, 8, 32]
    budget:
      # The paper gives no length. On average its sets are cold after some 50 million evaluations.
      evaluations: {quick: 600, desk: 1.5e7 / tasks, paper: 50000000}
  - name: annealing
    label: equal-work
    islands: {quick: [1, 32], desk: [1, 32], paper: [1, 8, 32]}
    equal_work: true
    budget:
      # Below the paper's scale, a share of one group's budget would be a few iterations.
      evaluations: {quick: 32 * 600, desk: 32 * 1.5e7 / tasks, paper: 50000000}
parameters:
  parameter_set:
    quick: [1, 2, 3]
    desk: &sets [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16]
    paper: *sets
pooled: [parameter_set]
replicates: 1
