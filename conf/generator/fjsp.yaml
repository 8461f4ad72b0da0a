# Defersha and Chen's island genetic algorithm paper: Table 6.
# It gives `eligible` and the values under `names`. The other settings are ours.
format: lsbench-generator/1
recipe: flexible-job-shop
summary: "Flexible job shop: {jobs} jobs, {machines} machines, sublots up to {max_sublots}"
settings:
  eligible: [1, 3]
  lot_size: [120, 400]
  unit_time: [0.5, 3]
  machine_spread: 0.15
  setup: [60, 200]
  sublot_setup: [10, 40]
  initial_setup: [40, 120]
  attached_chance: 0.75
  lag_chance: 0.25
  lag: [50, 200]
  release_chance: 0.25
  release: [1, 200]
  whole_units: false
  contiguous: false
  objective: makespan
names:
  fjsp-2: {machines: 8, jobs: 20, max_sublots: 4, operations: [3, 5]}
  fjsp-3: {machines: 12, jobs: 30, max_sublots: 4, operations: [3, 6]}
  fjsp-4: {machines: 10, jobs: 25, max_sublots: 4, operations: [3, 4]}
  fjsp-5: {machines: 12, jobs: 35, max_sublots: 3, operations: [2, 4]}
