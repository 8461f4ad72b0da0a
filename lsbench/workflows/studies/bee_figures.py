"""The figures that Naderi and Yazdani print."""

from itertools import product

import pandas as pd

MEAN_RPD = {
    "bee-colony": 0.59,
    "eda": 1.07,
    "differential-evolution": 2.32,
    "dabc": 2.5,
    "frog-leaping": 3.07,
}


def _table(jobs: list[int], stages: list[int], *columns: list[float]) -> pd.DataFrame:
    sizes = pd.MultiIndex.from_tuples(product(jobs, stages), names=["jobs", "stages"])
    return pd.DataFrame(dict(zip(MEAN_RPD, columns, strict=True)), index=sizes)


TABLE_1 = _table(
    [6, 8, 10],
    [2, 4],
    [0.0, 0.0, 0.0, 0.0, 2.1, 1.5],
    [0.0, 0.0, 0.0, 0.0, 1.7, 1.5],
    [0.0, 0.0, 0.0, 1.6, 1.4, 1.5],
    [0.0, 0.0, 1.4, 0.0, 3.1, 2.1],
    [0.0, 0.0, 0.9, 1.3, 2.5, 2.7],
)
# Its averages, which are of the 11 instances with a proven optimum.
MEAN_GAP = dict(zip(MEAN_RPD, [0.52, 0.44, 0.68, 1.01, 1.1], strict=True))
TABLE_2 = _table(
    [10, 40, 70, 100],
    [2, 4, 8],
    [0.56, 0.85, 0.48, 0.52, 0.68, 0.73, 0.69, 0.44, 0.52, 0.62, 0.41, 0.56],
    [0.55, 0.83, 0.77, 0.89, 0.99, 1.01, 0.93, 1.25, 1.33, 1.47, 1.29, 1.53],
    [2.28, 2.24, 1.97, 1.56, 2.26, 2.51, 2.62, 2.45, 1.98, 2.96, 2.46, 2.50],
    [2.22, 2.46, 2.10, 2.61, 2.14, 2.27, 2.55, 2.45, 2.81, 2.87, 2.35, 3.17],
    [3.11, 2.98, 3.27, 3.13, 2.97, 2.52, 2.59, 2.84, 3.24, 3.22, 3.40, 3.59],
)
