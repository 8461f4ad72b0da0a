# Defersha and Chen, section 4.2 and Figure 9: one minute against 20 hours.
description: The genetic algorithm against the MILP over time, on the example's third case

instances:
  - example: fjsp-case3
algorithms:
  - name: genetic
    budget:
      cpu_seconds: {quick: 0.2, desk: 2, paper: 60}
  - name: milp
    parameters: {start: cold}
    budget:
      seconds: {quick: 1, desk: 12, paper: 20 * 3600}
replicates: {quick: 2, desk: 6, paper: 6}  # the paper has one, but fewer than six wins could be chance
