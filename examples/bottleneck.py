"""A generator: a flow shop whose middle stage has one slow machine."""

from lsbench import Instance, Job, Machine, Operation


def generate(rng, jobs=10, slowness=1.5):
    stages = [["A1", "A2"], ["B"], ["C1", "C2"]]
    machines = [Machine(name, stage=s) for s, names in enumerate(stages, 1) for name in names]
    lots = []
    for number in range(1, jobs + 1):
        times = rng.integers(1, 10, size=3) * [2, slowness, 2]
        route = [Operation(dict.fromkeys(names, times[s])) for s, names in enumerate(stages)]
        lots.append(Job(f"J{number}", route, size=int(rng.integers(10, 50)), max_sublots=3))
    return Instance("bottleneck", machines, lots)
