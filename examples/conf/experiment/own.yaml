description: The example plug-ins against a built-in search

# A plug-in's path counts from the working directory, this file's folder or the config folder.
instances:
  - generator: [small-line, ../bottleneck.py]
    count: 2
algorithms:
  - ../threshold.py
  - greedy-threshold
  - ../late_acceptance.py
  - ../program/sampler.yaml
  - iterated-greedy
replicates: 2
budget:
  seconds: {quick: 0.05, desk: 0.5, paper: 5}
