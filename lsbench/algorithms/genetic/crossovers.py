"""The five crossovers of Section 3.2.2. Each changes a child that is a copy of its own parent."""

import numpy as np

from lsbench.algorithms.genetic.chromosomes import Chromosome
from lsbench.decoders.genes import Genes, Tasks
from lsbench.decoders.kernel import Floats, Indices, Record, copy, inlined
from lsbench.decoders.stream import Stream, below, bits, uniform
from lsbench.decoders.tables import Shop

LEFT, RIGHT, ASSIGNMENT, JOB, SUBLOT, NO_CROSSOVER = range(6)


@inlined
def plan_crossover(stream: Stream, chances: Floats, sublots: int, plan: Record) -> None:
    """Settle what both children of a pair share: the `crossover`, if any, and its `point`."""
    picked = below(stream, len(chances))
    plan.crossover = picked if uniform(stream) < chances[picked] else NO_CROSSOVER
    plan.point = 1 + below(stream, sublots - 1)


@inlined
def cross(
    stream: Stream,
    shop: Shop,
    tasks: Tasks,
    plan: Record,
    child: Chromosome,
    mate: Chromosome,
    scratch: Indices,
) -> None:
    if plan.crossover == LEFT:
        copy(mate.weights[: plan.point], child.weights)
    elif plan.crossover == RIGHT:
        copy(mate.weights[plan.point :], child.weights[plan.point :])
    elif plan.crossover == ASSIGNMENT:
        cross_assignments(stream, child.assignment, mate.assignment)
    elif plan.crossover != NO_CROSSOVER:
        first = np.int64(tasks.sublot_of[below(stream, len(child.order))])
        stop = first + 1
        if plan.crossover == JOB:
            job = shop.job_of[first]
            first, stop = np.int64(shop.first_sublot[job]), np.int64(shop.first_sublot[job + 1])
        cross_orders(
            child.order, mate.order, tasks.first_task[first], tasks.first_task[stop], scratch
        )


@inlined
def cross_assignments(stream: Stream, child: Genes, mate: Genes) -> None:
    """OMAC: each task takes the mate's machine, with an even chance."""
    for first in range(0, len(child), 64):
        coins = bits(stream)
        own, theirs = child[first : first + 64], mate[first : first + 64]
        for task in range(len(own)):
            kept, taken = own[task], theirs[task]
            own[task] = taken if (coins >> np.uint64(task)) & np.uint64(1) else kept


@inlined
def cross_orders(child: Genes, mate: Genes, first: int, stop: int, scratch: Indices) -> None:
    """JLOSC and SLOSC: tasks `first` to `stop` stay put, and the rest take the mate's order."""
    count = np.uint64(0)
    for task in mate:
        scratch[count] = task
        count += np.uint64(np.uint32(task - first) >= np.uint32(stop - first))
    count = np.uint64(0)
    for place in range(len(child)):
        own, theirs = np.uint32(child[place]), scratch[count]
        replaced = np.uint32(own - first) >= np.uint32(stop - first)
        child[place] = theirs if replaced else own
        count += np.uint64(replaced)
