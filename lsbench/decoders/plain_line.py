"""The first-available rule on a plain flow line: identical machines, and nothing but run times.

Three things make it fast. Machines fall free in the order in which their jobs end, so the next
stage's queue needs no sort. Times are integers, whose low bits carry a job's place in the queue, so
no comparison branches. And a decode starts where its order first differs from the one before.
"""

import math
from typing import NamedTuple

import numpy as np

from lsbench.decoders.kernel import (
    Floats,
    Indices,
    Ints,
    Record,
    indices,
    inlined,
    record,
    subroutine,
)

_NEVER = np.iinfo(np.int64).max


class PlainLine(NamedTuple):
    """Times count in `state.tick`s, and are multiples of `state.places` + 1."""

    machines: Indices  # by stage
    times: Ints  # by stage, job and sublot; sublots that a job lacks take no time
    # What the last decode left, for its `state.decoded` jobs.
    arrival: Ints  # by stage, job and sublot; a last row has the completions
    queue: Indices  # by stage and place
    free: Ints  # by stage and place: when the machines fall free, in rising order
    state: Record


def rounded(values: Floats, times: Floats) -> Floats:
    """`values` on a grid on which any sum of a line's `times` is exact. Integers stay as they are."""
    # One bit coarser than `plain_line` needs, as rounding may carry the sum past a power of two.
    unit = 2 * _finest_unit(times)
    return np.rint(values / unit) * unit


def _finest_unit(times: Floats) -> float:
    bits = min(52, 62 - times.shape[1].bit_length())
    return math.ldexp(1, math.frexp(max(times.sum(), 1))[1] - bits)


def plain_line(times: Floats, machines: Ints) -> PlainLine:
    """A line of `rounded` times, by stage, job and sublot, with so many machines at each stage."""
    if 1 < times.shape[2] < 4:
        times = np.pad(times, [(0, 0), (0, 0), (0, 4 - times.shape[2])])
    stages, jobs, sublots = times.shape
    place_bits, unit = jobs.bit_length(), _finest_unit(times)
    machines = np.minimum(machines, jobs)
    free = np.zeros((stages, jobs + 1, max(machines.max(), 4)), dtype=np.int64)
    for stage, count in enumerate(machines):
        free[stage, :, count:] = _NEVER
    return PlainLine(
        machines=indices(machines),
        times=np.rint(times / unit).astype(np.int64, order="C") << place_bits,
        arrival=np.zeros((stages + 1, jobs, sublots), dtype=np.int64),
        queue=np.zeros((stages + 1, jobs), dtype=np.uint32),
        free=free,
        state=record(tick=unit / 2**place_bits, places=2**place_bits - 1, decoded=0),
    )


@subroutine
def decode_plain(line: PlainLine, order: Indices, sums_completions: bool) -> float:
    """The objective of the jobs in `order`, which need not be all."""
    count, stages = len(order), len(line.machines)
    settled = 0
    while settled < min(count, line.state.decoded) and line.queue[0, settled] == order[settled]:
        settled += 1
    for place in range(settled, count):
        line.queue[0, place] = order[place]
    line.state.decoded = count

    for stage in range(stages):
        _run_stage(line, stage, settled, count)
        settled = max(settled - np.int64(line.machines[stage]) + 1, 0)

    total = 0.0
    for place in range(0 if sums_completions else count - 1, count):
        total += line.arrival[stages, line.queue[stages, place], -1] * line.state.tick
    return total


@inlined
def _run_stage(line: PlainLine, stage: int, settled: int, count: int) -> None:
    """Each usual size gets a copy of `_serve` with its inner loops unrolled."""
    machines, sublots = np.int64(line.machines[stage]), line.times.shape[2]
    one, two, four = np.int64(1), np.int64(2), np.int64(4)
    if sublots == 4 and machines <= 2:
        _serve(line, stage, settled, count, four, two)
    elif sublots == 4 and machines <= 4:
        _serve(line, stage, settled, count, four, four)
    elif sublots == 1 and machines <= 4:
        _serve(line, stage, settled, count, one, four)
    else:
        _serve(line, stage, settled, count, sublots, machines)


@inlined
def _serve(line: PlainLine, stage: int, settled: int, count: int, sublots: int, width: int) -> None:
    """Serve the queue from place `settled`, and form the next stage's as the jobs end."""
    times, arrival, departure = line.times[stage], line.arrival[stage], line.arrival[stage + 1]
    queue, next_queue, free = line.queue[stage], line.queue[stage + 1], line.free[stage]
    machines, places = np.int64(line.machines[stage]), line.state.places
    for place in range(np.uint64(settled), np.uint64(count)):
        job = queue[place]
        before, after = free[place], free[place + np.uint64(1)]
        end = before[0] & ~places
        for sublot in range(sublots):
            end = max(end, arrival[job, sublot]) + times[job, sublot]
            departure[job, sublot] = end
        end |= np.int64(place)
        for machine in range(1, width):
            other = before[machine]
            after[machine - 1], end = min(end, other), max(end, other)
        after[width - 1] = end
        if np.int64(place) + 1 >= machines:
            next_queue[np.uint64(np.int64(place) + 1 - machines)] = queue[
                np.uint64(after[0] & places)
            ]
    for machine in range(max(machines - count, 0), machines):
        next_queue[count - machines + machine] = queue[free[count, machine] & places]
