"""The one order that a search has in hand, and the errands that run on it.

Building or improving an order can take millions of evaluations, so a search only asks for work,
with `evaluate`, `build` or `descend`. `run_errands` does it, and can pause after any evaluation:

    while run_errands(desk, line):
        ...  # judge `desk.order` by `desk.state.value`, and ask for the next errand
"""

import math
from typing import NamedTuple

import numpy as np

from lsbench.decoders.first_available import Line, decode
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
)
from lsbench.decoders.stream import Stream, new_stream
from lsbench.decoders.taillard import insertion_makespans


class Desk(NamedTuple):
    order: Indices
    # The jobs as a descent takes them up, over and over.
    turns: Indices
    # By place: the objective with the job in hand put there.
    values: Floats
    best: Indices
    stream: Stream
    state: Record


def new_desk(start: Indices, placed: int, rng: np.random.Generator) -> Desk:
    """A desk whose first errand is to `build` from `start`, once that has been evaluated whole."""
    state = record(
        evaluations=0,
        until=0,
        value=math.inf,
        best_value=math.inf,
        unvalued=True,
        placed=placed,
        patience=0,  # how many more jobs a descent may try in vain
        turn=0,
        origin=0,  # where a descent took the job in hand from
        tried=0,  # how many places that job has been tried in
    )
    start = indices(start)
    return Desk(start, start.copy(), np.zeros(len(start)), start.copy(), new_stream(rng), state)


@inlined
def evaluate(desk: Desk) -> None:
    """Ask for the value of `desk.order`."""
    desk.state.unvalued = True


@inlined
def build(desk: Desk, placed: int) -> None:
    """Ask for each job after the first `placed` to be put, in turn, where it does least harm."""
    desk.state.placed = placed
    desk.state.unvalued = placed >= len(desk.order)


@inlined
def descend(desk: Desk) -> None:
    """Ask for each job to be moved to its best place, until all in a row have gained nothing.

    The jobs are taken as `desk.turns` has them. This follows an `evaluate` or a `build`.
    """
    desk.state.patience = len(desk.order)
    desk.state.turn = 0


@kernel  # so that it is compiled once for all searches
def run_errands(desk: Desk, line: Line) -> bool:
    """Do what was asked for. The result is whether that is done, with evaluations to spare."""
    state = desk.state
    while state.evaluations < state.until:
        if state.unvalued:
            state.value, state.unvalued = decode(line, desk.order), False
            state.evaluations += 1
            if state.value < state.best_value:
                state.best_value = state.value
                copy(desk.order, desk.best)
        elif state.placed < len(desk.order) or state.patience > 0:
            order = desk.order[: _pick_up(desk)]
            stop = min(len(order), state.tried + state.until - state.evaluations)
            if line.is_permutation:
                insertion_makespans(line.spans, order, desk.values)
            else:
                at = last = len(order) - 1
                for place in range(state.tried, stop):
                    relocate(order, at, place)
                    desk.values[place], at = decode(line, order), place
                relocate(order, at, last)
            state.evaluations += stop - state.tried
            state.tried = stop
            _put_down(desk, order)
        else:
            return True
    return False


@inlined
def _pick_up(desk: Desk) -> int:
    """Set the job in hand behind those already placed, and return how many they are together."""
    state, jobs = desk.state, len(desk.order)
    if state.placed < jobs:
        return int(state.placed + 1)
    if state.tried == 0:
        state.origin = place_of(desk.order, desk.turns[state.turn])
        relocate(desk.order, state.origin, jobs - 1)
    return jobs


@inlined
def _put_down(desk: Desk, order: Indices) -> None:
    """Note the best place for the job in hand, and move it there once it has tried them all."""
    state, jobs, last = desk.state, len(desk.order), len(order) - 1
    place = least(desk.values[: state.tried])
    value = desk.values[place]
    if len(order) == jobs and value < state.best_value:
        state.best_value = value
        copy(order, desk.best)
        relocate(desk.best, last, place)
    if state.tried < len(order):
        return
    if state.placed < jobs:
        state.placed += 1
    else:
        state.turn = (state.turn + 1) % jobs
        state.patience = jobs if value < state.value else state.patience - 1
        if value >= state.value:
            place, value = state.origin, state.value
    relocate(order, last, place)
    state.value, state.tried = value, 0


@inlined
def place_of(order: Indices, job: int) -> int:
    place = 0
    while order[place] != job:
        place += 1
    return place


@inlined
def least(values: Floats) -> int:
    """Where the first of the least values stands."""
    place = 0
    for other in range(len(values)):
        if values[other] < values[place]:
            place = other
    return place
