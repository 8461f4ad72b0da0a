# Defersha and Chen, sections 4.2 and 4.3, Figures 11 and 13.
defaults: [genetic-islands, _self_]
description: 1 and 24 islands over the 10 parameter sets, on problems 3 to 5

variables:
  evaluations: {desk: 50000}

instances:
  - generator: {quick: &two [fjsp-4, fjsp-5], desk: *two, paper: [fjsp-3, fjsp-4, fjsp-5]}
algorithms:
  - name: genetic
    islands: [1, 24]
  - name: genetic
    label: equal-work
    islands: [1, 24]
    equal_work: true
    budget:
      evaluations: 24 * ${variables.evaluations}
