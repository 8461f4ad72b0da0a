# Defersha and Chen, section 4.2 and Figures 10 and 12. The other island studies build on this file.
description: 1 to 48 islands over the 10 parameter sets, on problem 2

variables:
  # For each island. The paper's 3,000 generations are some 10 million evaluations on average.
  evaluations: {quick: 500, desk: 100000, paper: 10000000}

instances:
  - generator: fjsp-2
algorithms:
  - name: genetic
    islands: &counts [1, 8, 16, 24, 32, 48]
  - name: genetic
    label: equal-work
    islands: {quick: [1, 48], desk: [1, 48], paper: *counts}
    equal_work: true
    budget:
      evaluations: 48 * ${variables.evaluations}
parameters:
  quick: {parameter_set: [1, 2, 3, 4], population: 50}
  desk: &sets {parameter_set: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]}
  paper: *sets
pooled: [parameter_set]
replicates: 1
budget:
  evaluations: ${variables.evaluations}
