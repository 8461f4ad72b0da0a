# Defersha's annealing paper, section 5.2 and Figure 5: three minutes against 46 hours.
description: Annealing against the MILP over time, on problem 1d

instances:
  - generator: hffs-1d
    count: {quick: 2, desk: 6, paper: 6}  # the paper has one, but fewer than six wins could be chance
algorithms:
  - name: annealing
    budget:
      cpu_seconds: {quick: 0.2, desk: 2, paper: 180}
  - name: milp
    parameters: {start: cold}
    budget:
      seconds: {quick: 1, desk: 15, paper: 46 * 3600}
replicates: 1
