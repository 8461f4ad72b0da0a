# Defersha's MILP paper, section 3 and Figure 3. It uses the model alone, to optimality. The
# annealer stands beside it for the cases that the model cannot finish.
description: The example's makespan with 1 to 7 sublots, in the pure and the hybrid shop

instances:
  - example: [hffs-pure, hffs-hybrid]
    max_sublots: [1, 2, 3, 4, 5, 6, 7]
algorithms:
  - name: annealing
    budget:
      evaluations: {quick: 50000, desk: 3000000, paper: 34000000}
  - name: milp
    budget:
      seconds: {quick: 0.2, desk: 1, paper: 3600}
replicates: {quick: 1, desk: 2, paper: 1}
