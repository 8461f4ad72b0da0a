"""Annealing on a list of sublots, each sent through its whole route in turn.

One move here reorders jobs on every stage of a flow shop at once, which the graph cannot do. The
decoder differs from the paper's earliest-finish rule by `thrift`: a machine is also charged for
the time that it would spend, so that sublots do not pay a long setup to finish a moment sooner.
"""

from typing import NamedTuple

import numpy as np

from lsbench.algorithms.graph.structure import Snapshot
from lsbench.algorithms.graph.transfers import draw_transfer
from lsbench.decoders.kernel import (
    Floats,
    Indices,
    Record,
    copy,
    indices,
    inlined,
    kernel,
    record,
    relocate,
    subroutine,
)
from lsbench.decoders.stream import Stream, below, exponential, uniform
from lsbench.decoders.tables import Shop, earliest_start

_MOST_CHECKPOINTS = 64


class Plan(NamedTuple):
    """A solution, with the machines' state at every `stride`-th place of its list."""

    order: Indices
    sizes: Floats
    thrift: Floats  # by job
    ends: Floats  # by sublot
    free: Floats  # by checkpoint and machine
    rows: Indices


class ListSearch(NamedTuple):
    current: Plan
    trial: Plan
    stride: int
    state: Record
    stream: Stream


class Heat(NamedTuple):
    """`job_share` of the moves take whole jobs. `slack_price` rewards machines that end early."""

    temperature: float
    job_share: float
    slack_price: float


def new_search(
    shop: Shop, jobs: Indices, sizes: Floats, thrift: float, stream: Stream
) -> ListSearch:
    """Start from an order of jobs, each with its sublots together."""
    order = indices([s for job in jobs for s in range(*shop.first_sublot[job : job + 2])])
    stride = max(4, len(order) // _MOST_CHECKPOINTS)
    checkpoints = -(-len(order) // stride) + 1
    free, rows = (np.tile(start, (checkpoints, 1)) for start in (shop.release, shop.initial_row))
    current = Plan(order, sizes.copy(), np.full(len(jobs), thrift), sizes * 0, free, rows)
    trial = Plan(*(array.copy() for array in current))
    return ListSearch(current, trial, stride, record(cost=np.inf), stream)


@kernel
def anneal(shop: Shop, search: ListSearch, best: Snapshot, heat: Heat, evaluations: int) -> None:
    current, trial, state = search.current, search.trial, search.state
    for _ in range(evaluations):
        changed = 0 if state.cost == np.inf else _change(shop, trial, search.stream, heat)
        checkpoint = changed // search.stride
        objective = _decode(shop, trial, checkpoint, search.stride)
        cost = objective + heat.slack_price * trial.free[-1].mean()
        if objective < best.state.objective:
            best.state.objective = objective
            _record(shop, trial, best)
        if cost <= state.cost + heat.temperature * exponential(search.stream):
            state.cost = cost
            _copy_plan(trial, current, checkpoint)
        else:
            _copy_plan(current, trial, checkpoint)


@inlined
def _best_option(
    shop: Shop, plan: Plan, free: Floats, rows: Indices, sublot: int, operation: int, ready: float
) -> tuple[int, float]:
    job = shop.job_of[sublot]
    within_job, size, thrift = sublot - shop.first_sublot[job], plan.sizes[sublot], plan.thrift[job]
    arrival, attached = ready + shop.lag[operation], shop.attached[operation]
    chosen, chosen_end, least = np.uint32(0), 0.0, np.inf
    for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
        machine = shop.machine[option]
        setup = shop.setup[rows[machine] + shop.setup_column[option]]
        duration = size * shop.unit_time[shop.first_time[option] + within_job]
        end = earliest_start(free[machine], arrival, setup, attached) + duration
        charge = end + thrift * (setup + duration)
        chosen = np.uint32(option) if charge < least else chosen
        chosen_end = end if charge < least else chosen_end
        least = min(least, charge)
    free[shop.machine[chosen]], rows[shop.machine[chosen]] = chosen_end, shop.setup_row[chosen]
    return chosen, chosen_end


@inlined
def _decode(shop: Shop, plan: Plan, first_checkpoint: int, stride: int) -> float:
    for checkpoint in range(first_checkpoint, len(plan.free) - 1):
        free, rows = plan.free[checkpoint + 1], plan.rows[checkpoint + 1]
        copy(plan.free[checkpoint], free)
        copy(plan.rows[checkpoint], rows)
        for sublot in plan.order[checkpoint * stride : (checkpoint + 1) * stride]:
            job, ready = shop.job_of[sublot], 0.0
            if plan.sizes[sublot] > 0:
                for operation in range(shop.first_operation[job], shop.first_operation[job + 1]):
                    _, ready = _best_option(shop, plan, free, rows, sublot, operation, ready)
            plan.ends[sublot] = ready
    objective = 0.0
    for job in range(len(shop.lot_size)):
        completion = 0.0
        for sublot in range(shop.first_sublot[job], shop.first_sublot[job + 1]):
            completion = max(completion, plan.ends[sublot])
        objective = objective + completion if shop.sums_completions else max(objective, completion)
    return objective


@subroutine
def _record(shop: Shop, plan: Plan, best: Snapshot) -> None:
    """Decode once more, into the last checkpoint, and write down each step."""
    free, rows, step = plan.free[-1], plan.rows[-1], 0
    copy(shop.release, free)
    copy(shop.initial_row, rows)
    copy(plan.sizes, best.steps.sizes)
    for sublot in plan.order:
        job, ready = shop.job_of[sublot], 0.0
        if plan.sizes[sublot] > 0:
            for operation in range(shop.first_operation[job], shop.first_operation[job + 1]):
                option, ready = _best_option(shop, plan, free, rows, sublot, operation, ready)
                best.steps.sublots[step], best.steps.options[step] = sublot, option
                step += 1
    best.state.length = step


@subroutine
def _copy_plan(source: Plan, target: Plan, first_checkpoint: int) -> None:
    copy(source.order, target.order)
    copy(source.sizes, target.sizes)
    copy(source.thrift, target.thrift)
    copy(source.ends, target.ends)
    for checkpoint in range(first_checkpoint + 1, len(source.free)):
        copy(source.free[checkpoint], target.free[checkpoint])
        copy(source.rows[checkpoint], target.rows[checkpoint])


@inlined
def _change(shop: Shop, plan: Plan, stream: Stream, heat: Heat) -> int:
    """Make one random move, and return the first place in the list that it touches."""
    order = plan.order
    source, target = below(stream, len(order)), below(stream, len(order))
    job = shop.job_of[order[source]]
    begin = _first_place(shop, order, job)
    if uniform(stream) < heat.job_share:
        target = _first_place(shop, order, shop.job_of[order[target]])
        return min(begin, _move_job(shop, order, job, target))
    kind = uniform(stream)
    if kind < 0.6 and plan.sizes[order[source]] > 0:
        giver, taker, units = draw_transfer(shop, plan.sizes, order[source], stream)
        if units > 0:
            plan.sizes[giver] -= units
            plan.sizes[taker] += units
            return begin
    if kind < 0.7:
        plan.thrift[job] = exponential(stream)
        return begin
    if kind < 0.95:
        target = min(max(source + below(stream, 13) - 6, 0), len(order) - 1)
    relocate(order, source, target)
    return min(source, target)


@inlined
def _first_place(shop: Shop, order: Indices, job: int) -> int:
    place = 0
    while shop.job_of[order[place]] != job:
        place += 1
    return place


@inlined
def _move_job(shop: Shop, order: Indices, job: int, target: int) -> int:
    """Gather a job's sublots at `target`, in their order. Return where they begin."""
    begin = target
    for place in range(target - 1, -1, -1):
        if shop.job_of[order[place]] == job:
            begin -= 1
            relocate(order, place, begin)
    for place in range(target, len(order)):
        if shop.job_of[order[place]] == job:
            relocate(order, place, target)
            target += 1
    return begin
