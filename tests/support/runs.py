"""Made-up tables of runs with known effects."""

import random

import numpy as np
import pandas as pd

HOSTILE_NAMES = [
    "<script>alert(1)</script>",
    '=HYPERLINK("x")',
    r"50% & $a_b$ \input{x} #1",
    "_hidden | *bold* [red]",
    "../../up",
    "NA",
]


def table_of(**objectives):
    """`table_of(a=[10, 20], b=[[11, 12], 21])`: an entry an instance; lists are replicates."""
    rows = [
        (f"i{number}", algorithm, value)
        for algorithm, entries in objectives.items()
        for number, entry in enumerate(entries, 1)
        for value in (entry if isinstance(entry, list) else [entry])
    ]
    return pd.DataFrame(rows, columns=["instance", "algorithm", "objective"])


def simulated_runs(handicaps, instances=12, replicates=3, seed=0):
    """Each algorithm is its handicap, in percent, above an instance's base, give or take."""
    rng = np.random.default_rng(seed)
    keys = [range(instances), list(handicaps), range(1, replicates + 1)]
    runs = pd.MultiIndex.from_product(keys, names=["instance", "algorithm", "replicate"])
    runs = runs.to_frame(index=False)
    base = rng.integers(500, 5000, instances)[runs["instance"]]
    fit = rng.normal(0, 0.6, len(runs) // replicates).repeat(replicates)
    percent = runs["algorithm"].map(handicaps) + fit + rng.normal(0, 0.4, len(runs))
    return runs.assign(
        objective=(base * (1 + percent / 100)).round(1),
        seconds=2.0,
        jobs=20 * (1 + runs["instance"] % 3),
        instance="shop-" + (runs["instance"] + 1).astype(str),
    )


def simulated_traces(runs, seed=0):
    """Each run falls from a quarter above its result to the result."""
    rng = np.random.default_rng(seed)
    points = [
        (row, seconds, objective * (1 + 0.25 * (1 - step / 11) ** 3))
        for row, objective in runs["objective"].dropna().items()
        for step, seconds in enumerate(np.sort(2 * 10 ** rng.uniform(-3, 0, 12)))
    ]
    return pd.DataFrame(points, columns=["run", "seconds", "objective"])


def sweep_of(settings):
    """Runs on six instances, for each algorithm's pairs of `islands` and `topology`."""
    names = [f"{name}|{i}|{t}" for name, pairs in settings.items() for i, t in pairs]
    runs = simulated_runs({name: number % 3 for number, name in enumerate(names)}, instances=6)
    runs[["algorithm", "islands", "topology"]] = runs["algorithm"].str.split("|", expand=True)
    return runs


def ragged_runs(seed):
    """A small table with holes, ties, zeros and failures, whose names clash with columns."""
    rng = random.Random(seed)
    values = rng.choice([[5, 6, 7.5, 9], [5], [0, 1, 2], [None, 3, 4], [-1, None, 0, 8, 1e20]])
    rows = [
        (instance, algorithm, rng.choice(values), instance % 2, level, replicate)
        for instance in range(rng.randint(1, 5))
        for algorithm in ["instance", "name", "rpd"][: rng.randint(1, 3)]
        for level in range(1 + seed % 2)
        for replicate in range(rng.randint(instance == 0, 3))
    ]
    columns = ["instance", "algorithm", "objective", "jobs", "name", "replicate"]
    return pd.DataFrame(rows, columns=columns)
