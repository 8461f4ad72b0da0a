# Defersha and Chen, section 4.3 and Figure 15.
defaults: [genetic-islands, _self_]
description: Who migrates, and who is replaced

instances:
  - generator: {quick: fjsp-2, desk: fjsp-2, paper: [fjsp-2, fjsp-3]}
algorithms:
  - {name: genetic, label: random-random, islands: 24, parameters: {policy: random-random}}
  - {name: genetic, label: best-random, islands: 24, parameters: {policy: best-random}}
  - {name: genetic, label: best-worst, islands: 24, parameters: {policy: best-worst}}
  - name: genetic
    label: equal-work
    budget:
      evaluations: 24 * ${variables.evaluations}
