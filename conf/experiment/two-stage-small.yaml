# The two-stage paper, section 4: ten small problems against their optima.
description: Hybrid annealing against the optimum, on 5 and 10 jobs

instances:
  - generator: [two-stage-5, two-stage-10]
    count: {quick: 2, desk: 5, paper: 5}
algorithms:
  - two-stage-annealing
  - two-stage-genetic
  - name: milp
    parameters: {start: cold}
    budget:
      seconds: {quick: 2, desk: 12, paper: 3600}
parameters:
  generations: 50
replicates: 1
budget:
  evaluations: 1000000  # never reached: the 50 generations end first
