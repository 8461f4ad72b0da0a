"""One candidate at a time, for any line. A job takes the machine that would end it first."""

import math
from typing import NamedTuple

import numpy as np

from lsbench.algorithms.auto.line.walk import (
    PULL,
    Genes,
    Heat,
    Walk,
    new_bias,
    note_best,
    reorder,
    threshold,
)
from lsbench.decoders.first_available import Floor, Line, enqueue
from lsbench.decoders.kernel import Floats, Indices, copy, fill, inlined, kernel
from lsbench.decoders.lots import Lots, run_lot
from lsbench.decoders.stream import below, uniform


class Yard(NamedTuple):
    lots: Lots
    floor: Floor
    # By stage and job: how long before its last sublot is ready the next stage could start a job.
    lead: Floats
    # If above 0, jobs queue by their place in the order, this far apart, and not by arrival.
    spacing: float
    final_machines: Indices
    # Scratch.
    key: Floats  # by job
    departure: Floats  # by sublot
    order: Indices


def yard_of(line: Line, spacing: float) -> Yard:
    lots, shop = line.lots, line.lots.shop
    last_time = lots.run_time[shop.first_time[1:] - 1]
    but_last = np.add.reduceat(lots.run_time, shop.first_time[:-1]) - last_time
    by_operation = np.minimum.reduceat(but_last, shop.first_option[:-1])
    lead = np.zeros(lots.operation_at.shape)
    lead[:-1] = by_operation[lots.operation_at[1:]]
    final = np.isin(np.arange(len(shop.lag)) + 1, shop.first_operation)
    final_machines = np.unique(shop.machine[np.repeat(final, np.diff(shop.first_option))])
    scratch = np.zeros(len(shop.lot_size)), np.zeros(len(lots.sizes)), line.floor.queue[0].copy()
    return Yard(lots, line.floor, lead, spacing, final_machines, *scratch)


@kernel
def anneal(yard: Yard, walk: Walk, heat: Heat, evaluations: int) -> None:
    genes, stream, first_option = walk.genes, walk.stream, yard.lots.shop.first_option
    for _ in range(evaluations):
        stage, job = below(stream, len(genes.bias)), below(stream, len(genes.order))
        operation = yard.lots.operation_at[stage, job]
        bias, option = genes.bias[stage, job], genes.option[stage, job]
        copy(genes.order, yard.order)
        if walk.state.cost == math.inf:
            pass
        elif uniform(stream) >= heat.tweaks:
            reorder(stream, genes.order, heat)
        elif operation < 0 or uniform(stream) < 0.5:
            genes.bias[stage, job] = new_bias(stream, bias, heat)
        else:
            first = np.int64(first_option[operation])
            drawn = first + below(stream, first_option[operation + 1] - first)
            genes.option[stage, job] = drawn if option < 0 else -1

        value = cost = lay_out(yard, genes)
        if not yard.lots.shop.sums_completions:
            for machine in yard.final_machines:
                early = value - min(yard.floor.free[machine], value)
                cost -= PULL * early / len(yard.final_machines)
        if cost <= threshold(walk, heat) or value < walk.state.best_value:
            walk.state.cost = cost
            note_best(walk, value)
        else:
            copy(yard.order[: len(genes.order)], genes.order)
            genes.bias[stage, job], genes.option[stage, job] = bias, option


@kernel
def lay_out(yard: Yard, genes: Genes) -> float:
    """The objective. The queues and options are left on the floor."""
    lots, floor, first_sublot = yard.lots, yard.floor, yard.lots.shop.first_sublot
    _clear(lots, floor)
    copy(genes.order, floor.queue[0])
    for stage in range(len(lots.operation_at)):
        for place in range(len(genes.order)):
            job = floor.queue[stage, place]
            if lots.operation_at[stage, job] >= 0:
                _serve(yard, job, lots.operation_at[stage, job], genes.option[stage, job])
            key = place * yard.spacing
            if yard.spacing == 0:
                key = max(
                    floor.ready[first_sublot[job]], floor.completion[job] - yard.lead[stage, job]
                )
            yard.key[job] = key + genes.bias[stage, job]
            enqueue(floor.queue[stage + 1], place, job, yard.key)
    return _objective(lots, floor)


@kernel
def follow(yard: Yard, queues: Indices) -> float:
    """The objective when each stage serves a given queue. The options are left on the floor."""
    lots, floor = yard.lots, yard.floor
    _clear(lots, floor)
    for stage in range(len(queues)):
        for job in queues[stage]:
            _serve(yard, job, lots.operation_at[stage, job], -1)
    return _objective(lots, floor)


@inlined
def _clear(lots: Lots, floor: Floor) -> None:
    fill(floor.ready, 0.0)
    fill(floor.completion, 0.0)
    copy(lots.shop.release, floor.free)
    copy(lots.shop.initial_row, floor.last_row)


@inlined
def _serve(yard: Yard, job: int, operation: int, option: int) -> None:
    lots, floor, shop = yard.lots, yard.floor, yard.lots.shop
    if option < 0:
        best = math.inf, math.inf
        for other in range(
            np.int64(shop.first_option[operation]), np.int64(shop.first_option[operation + 1])
        ):
            state = floor.free[shop.machine[other]], floor.last_row[shop.machine[other]]
            end = run_lot(lots, job, operation, other, state, floor.ready, yard.departure)
            if (end, state[0]) < best:
                best, option = (end, state[0]), other
    machine = shop.machine[option]
    state = floor.free[machine], floor.last_row[machine]
    end = run_lot(lots, job, operation, option, state, floor.ready, floor.ready)
    floor.free[machine] = floor.completion[job] = end
    floor.last_row[machine] = shop.setup_row[option]
    floor.option[operation] = option


@inlined
def _objective(lots: Lots, floor: Floor) -> float:
    total = 0.0
    for end in floor.completion:
        total = total + end if lots.shop.sums_completions else max(total, end)
    return total
