"""Shops of one machine followed by two."""

import random

from lsbench.shop.instance import Instance, Job, Machine, Operation

MACHINES = [Machine("A", stage=1), Machine("B1", stage=2), Machine("B2", stage=2)]


def two_stage_shop(seed, jobs, objective="total_completion_time"):
    """Identical machines and times from 1 to 100, as in the paper."""
    rng = random.Random(seed)
    times = [(rng.randint(1, 100), rng.randint(1, 100)) for _ in range(jobs)]
    routes = [[Operation({"A": a}), Operation({"B1": b, "B2": b})] for a, b in times]
    listed = [Job(f"J{number}", route) for number, route in enumerate(routes, 1)]
    return Instance(f"two-stage-{seed}", MACHINES, listed, objective=objective)
