# Naderi and Yazdani's bee colony paper, section 4. Its grids of jobs x stages:
#   small:             6, 8, 10 x 2, 4, with two machines per stage
#   tuning and large:  20, 50, 80, 120 x 2, 4, 8, with both kinds of stage
#   its Table 2:       10, 40, 70, 100 x 2, 4, 8, with both kinds of stage
format: lsbench-generator/1
recipe: flow-line
summary: "Flow line: {jobs} jobs, {stages} stages of {machines_per_stage}, {sublots} given sublots"
settings:
  sublots: [2, 4]
  time: [1, 99]
  contiguous: true
  objective: makespan
names:
  flow-line-{jobs}x{stages}: {machines_per_stage: 2}
  flow-line-{jobs}x{stages}-uneven: {machines_per_stage: [1, 4]}
