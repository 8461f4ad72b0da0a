# Naderi and Yazdani's tuning grid. Seeds from 101 keep it apart from the large grid.
generator:
  quick: [flow-line-20x2, flow-line-20x4-uneven, flow-line-50x2]
  desk: &grid [
    flow-line-20x2, flow-line-20x4, flow-line-20x8,
    flow-line-20x2-uneven, flow-line-20x4-uneven, flow-line-20x8-uneven,
    flow-line-50x2, flow-line-50x4, flow-line-50x8,
    flow-line-50x2-uneven, flow-line-50x4-uneven, flow-line-50x8-uneven,
    flow-line-80x2, flow-line-80x4, flow-line-80x8,
    flow-line-80x2-uneven, flow-line-80x4-uneven, flow-line-80x8-uneven,
    flow-line-120x2, flow-line-120x4, flow-line-120x8,
    flow-line-120x2-uneven, flow-line-120x4-uneven, flow-line-120x8-uneven]
  paper: *grid
seeds: ${variables.seeds}
