# n²m milliseconds of CPU at the paper's scale, and a fixed share of that below it.
cpu_seconds: {quick: n*n*m/1000 / 200, desk: n*n*m/1000 / 50, paper: n*n*m/1000}
