# Defersha's parallel annealing paper: Tables 1 and 2 (1a to 10d) and Table 5 (11 to 14).
# It gives the values under `names`. Those under `settings` are ours, on the scale of its Table 3.
format: lsbench-generator/1
recipe: hybrid-flow-shop
summary: "Flow shop: {jobs} jobs, {stages} stages of {machines_per_stage}, sublots up to {max_sublots}"
settings:
  skip_chance: 0.1
  eligible_chance: 0.85
  unit_time: [0.5, 3]
  machine_spread: 0.15
  setup: [60, 200]
  sublot_setup: [10, 40]
  initial_setup: [40, 120]
  attached_chance: 0.5
  lag_chance: 0
  lag: [50, 200]
  release_chance: 0.3
  release: [1, 200]
  whole_units: false
  contiguous: false
  objective: makespan
names:
  # a: pure and unsplit; b: pure and split; c: hybrid and unsplit; d: hybrid and split.
  hffs-1a: &p1
    {family: hffs-1, jobs: 5, stages: 4, lot_size: [120, 340], machines_per_stage: 1, max_sublots: 1}
  hffs-1b: {<<: *p1, max_sublots: 5}
  hffs-1c: {<<: *p1, machines_per_stage: [2, 3]}
  hffs-1d: {<<: *p1, machines_per_stage: [2, 3], max_sublots: 5}

  hffs-2a: &p2
    {family: hffs-2, jobs: 8, stages: 5, lot_size: [120, 340], machines_per_stage: 1, max_sublots: 1}
  hffs-2b: {<<: *p2, max_sublots: 5}
  hffs-2c: {<<: *p2, machines_per_stage: [2, 3]}
  hffs-2d: {<<: *p2, machines_per_stage: [2, 3], max_sublots: 5}

  hffs-3a: &p3
    {family: hffs-3, jobs: 10, stages: 6, lot_size: [200, 400], machines_per_stage: 1, max_sublots: 1}
  hffs-3b: {<<: *p3, max_sublots: 5}
  hffs-3c: {<<: *p3, machines_per_stage: [2, 3]}
  hffs-3d: {<<: *p3, machines_per_stage: [2, 3], max_sublots: 5}

  hffs-4a: &p4
    {family: hffs-4, jobs: 12, stages: 8, lot_size: [200, 450], machines_per_stage: 1, max_sublots: 1}
  hffs-4b: {<<: *p4, max_sublots: 6}
  hffs-4c: {<<: *p4, machines_per_stage: [2, 4]}
  hffs-4d: {<<: *p4, machines_per_stage: [2, 4], max_sublots: 6}

  hffs-5a: &p5
    {family: hffs-5, jobs: 14, stages: 8, lot_size: [150, 380], machines_per_stage: 1, max_sublots: 1}
  hffs-5b: {<<: *p5, max_sublots: 5}
  hffs-5c: {<<: *p5, machines_per_stage: [2, 4]}
  hffs-5d: {<<: *p5, machines_per_stage: [2, 4], max_sublots: 5}

  hffs-6a: &p6
    {family: hffs-6, jobs: 16, stages: 8, lot_size: [300, 600], machines_per_stage: 1, max_sublots: 1}
  hffs-6b: {<<: *p6, max_sublots: 5}
  hffs-6c: {<<: *p6, machines_per_stage: [2, 3]}
  hffs-6d: {<<: *p6, machines_per_stage: [2, 3], max_sublots: 5}

  hffs-7a: &p7
    {family: hffs-7, jobs: 18, stages: 10, lot_size: [400, 600], machines_per_stage: 1, max_sublots: 1}
  hffs-7b: {<<: *p7, max_sublots: 6}
  hffs-7c: {<<: *p7, machines_per_stage: [2, 4]}
  hffs-7d: {<<: *p7, machines_per_stage: [2, 4], max_sublots: 6}

  hffs-8a: &p8
    {family: hffs-8, jobs: 20, stages: 10, lot_size: [400, 800], machines_per_stage: 1, max_sublots: 1}
  hffs-8b: {<<: *p8, max_sublots: 8}
  hffs-8c: {<<: *p8, machines_per_stage: [2, 5]}
  hffs-8d: {<<: *p8, machines_per_stage: [2, 5], max_sublots: 8}

  hffs-9a: &p9
    {family: hffs-9, jobs: 22, stages: 12, lot_size: [300, 600], machines_per_stage: 1, max_sublots: 1}
  hffs-9b: {<<: *p9, max_sublots: 6}
  hffs-9c: {<<: *p9, machines_per_stage: [2, 6]}
  hffs-9d: {<<: *p9, machines_per_stage: [2, 6], max_sublots: 6}

  hffs-10a: &p10
    {family: hffs-10, jobs: 25, stages: 15, lot_size: [100, 500], machines_per_stage: 1, max_sublots: 1}
  hffs-10b: {<<: *p10, max_sublots: 5}
  hffs-10c: {<<: *p10, machines_per_stage: [2, 5]}
  hffs-10d: {<<: *p10, machines_per_stage: [2, 5], max_sublots: 5}

  hffs-11: {jobs: 25, stages: 30, lot_size: [200, 500], machines_per_stage: [3, 6], max_sublots: 5}
  hffs-12: {jobs: 20, stages: 40, lot_size: [300, 800], machines_per_stage: [3, 6], max_sublots: 5}
  hffs-13: {jobs: 10, stages: 60, lot_size: [800, 1200], machines_per_stage: [3, 6], max_sublots: 5}
  hffs-14: {jobs: 20, stages: 50, lot_size: [800, 1200], machines_per_stage: [3, 6], max_sublots: 5}
