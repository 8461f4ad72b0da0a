"""Taillard's acceleration: every place for one job, at the cost of about three decodes.

It is exact for the makespan of a plain line with one machine at each stage, and only there. A job's
sublots pass through such a line like so many jobs that stay together.
"""

import numpy as np

from lsbench.decoders.kernel import Floats, Indices, Ints, inlined, subroutine
from lsbench.decoders.plain_line import PlainLine


def workspace(line: PlainLine) -> Ints:
    """Heads and tails, by place and stage. No kernel writes to the first row of either."""
    stages, jobs, _ = line.times.shape
    return np.zeros((2, jobs + 1, stages), dtype=np.int64)


@subroutine
def insertion_makespans(line: PlainLine, work: Ints, order: Indices, values: Floats) -> None:
    """Set `values[p]` to the makespan of `order` with its last job moved to place `p`."""
    heads, tails, others = work[0], work[1], len(order) - 1
    for place in range(others):
        _precede(line.times, order[others - 1 - place], tails[place], tails[place + 1])
    for place in range(others + 1):
        ends, tail = heads[place + 1], tails[others - place]
        _follow(line.times, order[others], heads[place], ends)
        makespan = 0
        for stage in range(len(ends)):
            makespan = max(makespan, ends[stage] + tail[stage])
        values[place] = makespan * line.state.tick
        _follow(line.times, order[place], heads[place], ends)


@inlined
def _follow(times: Ints, job: int, head: Ints, ends: Ints) -> None:
    """When each stage ends the job, if it is busy until `head`."""
    for sublot in range(times.shape[2]):
        end = 0
        for stage in range(len(ends)):
            ends[stage] = end = max(end, head[stage]) + times[stage, job, sublot]
        head = ends


@inlined
def _precede(times: Ints, job: int, tail: Ints, spans: Ints) -> None:
    """The time from the job's start at each stage to the makespan, if `tail` comes after it."""
    for sublot in range(times.shape[2] - 1, -1, -1):
        span = 0
        for stage in range(len(spans) - 1, -1, -1):
            at = np.uint64(stage)
            spans[at] = span = max(span, tail[at]) + times[at, job, np.uint64(sublot)]
        tail = spans
