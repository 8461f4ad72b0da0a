# Naderi and Yazdani's large grid, as their text gives it.
generator:
  quick: [flow-line-20x2, flow-line-20x4-uneven, flow-line-50x2, flow-line-50x4-uneven]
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
count: {quick: 1, desk: 2, paper: 5}
