"""Exact sublot sizes for fixed machines and sequences, by linear programming on HiGHS.

Fixing the sequences fixes every setup s. With sizes b, unit times T and ends c, a task v waits for
its machine predecessor MP and its route predecessor JP:

    c(v) >= c(MP) + s(v) + T(v) b
    c(v) >= c(JP) + lag(v) + attached(v) s(v) + T(v) b
"""

import math
import time
from typing import Any, NamedTuple

import numpy as np

from lsbench.algorithms.highs import LARGEST_LIMIT, new_highs, run
from lsbench.decoders.dispatch import Dispatch, from_schedule, to_schedule
from lsbench.decoders.kernel import Flags, Floats, Ints
from lsbench.decoders.tables import Shop, tabulate
from lsbench.shop.instance import Instance
from lsbench.shop.schedule import Schedule

_NOISE = 1e-9
# Whole units are found by branching up to this many tasks, and by rounding alone beyond it.
_MOST_TASKS_TO_BRANCH = 300
_MOST_NODES = 500


def polish(instance: Instance, schedule: Schedule, seconds: float | None = None) -> Schedule:
    """A feasible schedule with its machines and sequences kept, and the best sizes for them."""
    shop = tabulate(instance)
    dispatch = best_sizes(instance, shop, from_schedule(instance, shop, schedule), seconds=seconds)
    return to_schedule(instance, shop, dispatch)


def best_sizes(
    instance: Instance,
    shop: Shop,
    dispatch: Dispatch,
    *,
    iterations: int | None = None,
    seconds: float | None = None,
) -> Dispatch:
    """The same steps with better sizes, or `dispatch` itself if none are found within the limits.

    A sublot may be emptied, but an empty one stays empty. `iterations` counts simplex iterations
    over all the programs solved, so it gives the same result on every run.
    """
    in_use = np.bincount(shop.job_of[dispatch.sizes > 0], minlength=len(shop.lot_size))
    if np.all(shop.split_is_given | (in_use == 1)):
        return dispatch
    sizer = _Sizer(shop, dispatch, iterations, seconds)
    candidates = sizer.candidates()
    if not candidates:
        return dispatch
    best, least = dispatch, to_schedule(instance, shop, dispatch).objective
    for sizes in candidates:
        resized = dispatch._replace(sizes=sizes)
        objective = to_schedule(instance, shop, resized).objective
        if objective < least * (1 - _NOISE):
            best, least = resized, objective
    return best


class _Optimum(NamedTuple):
    objective: float
    sizes: Floats
    # By sublot: how fast the objective would fall if the sublot could hold less than one unit.
    pressure: Floats


class _Sizer:
    """Solves one program for each set of sublots in use, all under one allowance of work."""

    def __init__(
        self, shop: Shop, dispatch: Dispatch, iterations: int | None, seconds: float | None
    ) -> None:
        self.shop, self.dispatch = shop, dispatch
        self.iterations = LARGEST_LIMIT if iterations is None else min(iterations, LARGEST_LIMIT)
        self.deadline = time.perf_counter() + (math.inf if seconds is None else seconds)

    def candidates(self) -> list[Floats]:
        optimum = self._solve(self.dispatch.sizes > 0)
        if optimum is None:
            return []
        while better := self._drop_sublots(optimum):
            optimum = better
        found = [optimum]
        if self.shop.whole_units and len(self.dispatch.sublots) <= _MOST_TASKS_TO_BRANCH:
            found += filter(None, [self._solve(optimum.sizes > 0, integral=True)])
        return [cleaned(self.shop, optimum.sizes) for optimum in found]

    def _drop_sublots(self, optimum: _Optimum) -> _Optimum | None:
        """A sublot at the floor still pays its setups. Try without all such, then half, ..."""
        shop, sizes = self.shop, optimum.sizes
        at_floor = (sizes > 0) & (sizes < 1 + 1e-6) & ~shop.split_is_given[shop.job_of]
        at_floor[_largest_sublots(shop, sizes)] = False
        ranked = np.flatnonzero(at_floor)[np.argsort(-optimum.pressure[at_floor], kind="stable")]
        while len(ranked):
            in_use = sizes > 0
            in_use[ranked] = False
            without = self._solve(in_use)
            if without and without.objective < optimum.objective * (1 - _NOISE):
                return without
            ranked = ranked[: len(ranked) // 2]
        return None

    def _solve(self, in_use: Flags, integral: bool = False) -> _Optimum | None:
        seconds = self.deadline - time.perf_counter()
        if seconds <= 0 or self.iterations <= 0:
            return None
        highs = new_highs(
            time_limit=seconds,
            simplex_iteration_limit=self.iterations,
            mip_max_nodes=min(_MOST_NODES, 1 + self.iterations // len(self.dispatch.sublots)),
            mip_rel_gap=0.0,
        )
        _pass_program(highs, self.shop, _tasks(self.shop, self.dispatch, in_use), in_use, integral)
        solved, info = run(highs), highs.getInfo()
        self.iterations -= max(info.simplex_iteration_count, 1)
        if not solved:
            return None
        solution, count = highs.getSolution(), len(in_use)
        sizes = np.where(in_use, np.maximum(solution.col_value[:count], 1), 0)
        return _Optimum(info.objective_function_value, sizes, np.array(solution.col_dual[:count]))


class _Tasks(NamedTuple):
    """By task, in dispatch order. A predecessor of -1 is none."""

    sublot: Ints
    unit_time: Floats
    machine_predecessor: Ints
    route_predecessor: Ints
    # The least time from each predecessor's end, or from time 0, to the start of processing.
    machine_delay: Floats
    route_delay: Floats


def _tasks(shop: Shop, dispatch: Dispatch, in_use: Flags) -> _Tasks:
    kept = in_use[dispatch.sublots]
    sublot, option = dispatch.sublots[kept].astype(np.int64), dispatch.options[kept]
    machine = shop.machine[option]
    operation = np.searchsorted(shop.first_option, option, side="right") - 1
    before = _predecessors(machine)
    row = np.where(before < 0, shop.initial_row[machine], shop.setup_row[option[before]])
    setup = shop.setup[row + shop.setup_column[option]]
    within_job = sublot - shop.first_sublot[shop.job_of[sublot]]
    return _Tasks(
        sublot=sublot,
        unit_time=shop.unit_time[shop.first_time[option] + within_job],
        machine_predecessor=before,
        route_predecessor=_predecessors(sublot),
        machine_delay=setup + np.where(before < 0, shop.release[machine], 0),
        route_delay=shop.lag[operation] + shop.attached[operation] * setup,
    )


def _predecessors(keys: Any) -> Ints:
    """For each entry, the last earlier one with the same key, or -1."""
    order = np.argsort(keys, kind="stable")
    before = np.full(len(keys), -1)
    before[order[1:]] = np.where(keys[order[1:]] == keys[order[:-1]], order[:-1], -1)
    return before


def _pass_program(highs: Any, shop: Shop, tasks: _Tasks, in_use: Flags, integral: bool) -> None:
    """The columns are the sizes, the ends, and one completion: for each job, if they are summed."""
    sublots, count, jobs = len(in_use), len(tasks.sublot), len(shop.lot_size)
    completions = jobs if shop.sums_completions else 1
    most = np.where(shop.split_is_given, 1, shop.lot_size)[shop.job_of] * in_use
    lower = np.concatenate([in_use, np.zeros(count + completions)])
    upper = np.concatenate([most, np.full(count + completions, np.inf)])
    highs.addVars(len(lower), lower, upper)
    end = sublots + np.arange(count)
    completion = sublots + count + np.arange(completions)
    highs.changeColsCost(completions, completion, np.ones(completions))
    if integral:
        highs.changeColsIntegrality(sublots, np.arange(sublots), np.ones(sublots, np.uint8))

    def at_least(bound: Floats, columns: list[Any], weights: list[Any]) -> None:
        index, value = np.column_stack(columns), np.column_stack(np.broadcast_arrays(*weights))
        present = np.broadcast_to(value, index.shape) != 0
        starts = np.cumsum(present.sum(axis=1)) - present.sum(axis=1)
        entries = index[present], np.broadcast_to(value, index.shape)[present]
        highs.addRows(len(bound), bound, bound + np.inf, len(entries[0]), starts, *entries)

    for before, delay in (
        (tasks.machine_predecessor, tasks.machine_delay),
        (tasks.route_predecessor, tasks.route_delay),
    ):
        weights = [1.0, np.where(before < 0, 0.0, -1.0), -tasks.unit_time]
        at_least(delay, [end, end[before], tasks.sublot], weights)
    last = np.setdiff1d(np.arange(count), tasks.route_predecessor)
    owner = shop.job_of[tasks.sublot[last]] % completions
    at_least(np.zeros(len(last)), [completion[owner], end[last]], [1.0, -1.0])
    members = shop.first_sublot[:-1], np.arange(sublots), np.ones(sublots)
    highs.addRows(jobs, shop.lot_size, shop.lot_size, sublots, *members)


def _largest_sublots(shop: Shop, sizes: Floats) -> Ints:
    """By job."""
    return np.lexsort((sizes, shop.job_of))[shop.first_sublot[1:] - 1]


def cleaned(shop: Shop, sizes: Floats) -> Floats:
    """Sizes free of the solver's tolerances: whole where they must be, and adding up to the lot."""
    if shop.whole_units:
        # Rounding the running total keeps every sublot at one unit or more.
        totals = np.floor(np.cumsum(sizes) + 0.5 + 1e-4)
        return np.diff(totals, prepend=0.0)
    sizes = np.round(sizes, 9)
    missing = shop.lot_size - np.bincount(shop.job_of, sizes)
    sizes[_largest_sublots(shop, sizes)] += missing
    return sizes
