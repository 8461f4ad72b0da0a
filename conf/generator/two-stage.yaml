# The two-stage hybrid annealing paper, which uses 5, 10, 15 and 20 jobs.
format: lsbench-generator/1
recipe: two-stage
summary: "One machine, then {second_machines} in parallel: {jobs} jobs, total completion time"
settings:
  second_machines: 2
  first_time: [1, 100]
  second_time: [1, 100]
  objective: total_completion_time
names:
  two-stage-{jobs}: {}
