format: lsbench-generator/1
recipe: flow-line
summary: "A short flow line of {jobs} jobs"
settings: {sublots: [2, 3], time: [1, 20], contiguous: true, objective: makespan}
names:
  small-line: {jobs: 12, stages: 3, machines_per_stage: 2}
