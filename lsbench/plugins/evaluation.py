"""The kernels behind a `Run`: wait for a turn, check, decode, count, and keep the best.

Each gives `HALT` if the run is over or the encoding was refused.
"""

import math
import random

import numpy as np

from lsbench.decoders.clocks import finish_time, objective, occupy, reset
from lsbench.decoders.earliest_finish import earliest_finish
from lsbench.decoders.first_available import decode
from lsbench.decoders.kernel import Floats, Ints, Record, copy, fill, inlined, kernel, subroutine
from lsbench.plugins.bench import Bench, Form, bench_at, call_at
from lsbench.plugins.encodings import (
    Fault,
    allows_mixing,
    read_order,
    read_steps,
    read_weights,
    refuse,
)

HALT = -1.0
_MOST_IDLE_LOOKS = 100_000


@kernel
def evaluate_jobs(address: int, order: Ints, partial: bool) -> float:
    bench = bench_at(address)
    jobs = len(bench.shop.lot_size)
    if not (_has_turn(bench.state) and read_order(bench, order, jobs, partial)):
        return HALT
    form = Form.LINE if bench.is_flow_shop else Form.STEPS
    if _needs_completing(bench.state, len(order), jobs):
        _keep(bench, form, _decode_jobs(address, jobs))
    return _counted(bench, form, _decode_jobs(address, len(order)), len(order) == jobs)


@kernel
def evaluate_sublots(address: int, order: Ints, weights: Floats, partial: bool) -> float:
    bench = bench_at(address)
    shop, trial, sublots = bench.shop, bench.trial, len(bench.seen)
    if not (_has_turn(bench.state) and allows_mixing(bench)):
        return HALT
    if not (read_order(bench, order, sublots, partial) and read_weights(bench, weights)):
        return HALT
    if _needs_completing(bench.state, len(order), sublots):
        _keep(bench, Form.SUBLOTS, earliest_finish(shop, trial.sizes, trial.order, bench.clocks))
    value = earliest_finish(shop, trial.sizes, trial.order[: len(order)], bench.clocks)
    return _counted(bench, Form.SUBLOTS, value, len(order) == sublots)


@kernel
def evaluate_steps(
    address: int, steps: Ints, choices: Ints, chosen: bool, weights: Floats
) -> float:
    bench = bench_at(address)
    shop, clocks, trial = bench.shop, bench.clocks, bench.trial
    if not (_has_turn(bench.state) and allows_mixing(bench)):
        return HALT
    if not (read_steps(bench, steps, choices, chosen) and read_weights(bench, weights)):
        return HALT
    reset(shop, clocks)
    fill(clocks.done, 0)
    for step in range(len(steps)):
        sublot = steps[step]
        operation = np.int64(shop.first_operation[shop.job_of[sublot]] + clocks.done[sublot])
        clocks.done[sublot] += 1
        if not chosen:
            trial.options[step] = _quickest(bench, sublot, int(operation))
        _take_step(bench, step, int(operation))
    return _counted(bench, Form.STEPS, objective(shop, clocks.ready), True)


@kernel
def count(address: int) -> float:
    state = bench_at(address).state
    if not _has_turn(state):
        return HALT
    state.evaluations += 1
    return 0.0


@kernel
def progress(address: int) -> float:
    state = bench_at(address).state
    # Under a time limit, only the next turn tells whether the horizon still holds.
    if state.timed and state.evaluations >= state.until:
        call_at(state.pause)
    if state.over:
        return 1.0
    state.idle_looks += 1
    if state.idle_looks >= _MOST_IDLE_LOOKS:
        refuse(state, Fault.IDLE, 0, state.idle_looks, 0)
        return HALT
    return float(state.evaluations / state.horizon)


@kernel
def evaluations(address: int) -> int:
    return int(bench_at(address).state.evaluations)


@kernel
def best(address: int) -> float:
    return float(bench_at(address).state.best)


@kernel
def seed_numba(seed: int) -> None:
    """Compiled calls of `np.random` and `random` draw from states that each thread has alone."""
    np.random.seed(seed)
    random.seed(seed + 1)


@inlined
def _has_turn(state: Record) -> bool:
    if state.evaluations >= state.until:
        call_at(state.pause)
    state.idle_looks = 0
    return not state.over


@inlined
def _needs_completing(state: Record, given: int, whole: int) -> bool:
    """A run that is stopped in the middle of its construction must have a schedule too."""
    return given < whole and bool(state.best == math.inf)


@inlined
def _counted(bench: Bench, form: Form, value: float, is_whole: bool) -> float:
    bench.state.evaluations += 1
    if is_whole and value < bench.state.best:
        _keep(bench, form, value)
    return value


@inlined
def _keep(bench: Bench, form: Form, value: float) -> None:
    trial, best = bench.trial, bench.best
    bench.state.best, bench.state.form = value, form.value
    copy(trial.order, best.order)
    copy(trial.sizes, best.sizes)
    copy(trial.sublots, best.sublots)
    copy(trial.options, best.options)


@subroutine
def _decode_jobs(address: int, jobs: int) -> float:
    """In a job shop, a lot goes through its route whole, and follows its first sublot."""
    bench = bench_at(address)
    shop, order, step = bench.shop, bench.trial.order[:jobs], int(np.int64(0))
    if bench.is_flow_shop:
        return decode(bench.line, order)
    read_weights(bench, bench.equal_weights)
    reset(shop, bench.clocks)
    for job in order:
        first, stop = np.int64(shop.first_sublot[job]), np.int64(shop.first_sublot[job + 1])
        for operation in range(
            np.int64(shop.first_operation[job]), np.int64(shop.first_operation[job + 1])
        ):
            option = _quickest(bench, int(first), operation)
            for sublot in range(first, stop):
                bench.trial.sublots[step], bench.trial.options[step] = sublot, option
                _take_step(bench, step, operation)
                step += 1
    return objective(shop, bench.clocks.ready)


@inlined
def _quickest(bench: Bench, sublot: int, operation: int) -> int:
    shop, size = bench.shop, bench.trial.sizes[sublot]
    earliest, quickest = math.inf, int(np.int64(shop.first_option[operation]))
    for option in range(quickest, np.int64(shop.first_option[operation + 1])):
        end = finish_time(shop, bench.clocks, sublot, size, operation, option)
        if end < earliest:
            earliest, quickest = end, option
    return quickest


@inlined
def _take_step(bench: Bench, step: int, operation: int) -> None:
    sublot, option = bench.trial.sublots[step], bench.trial.options[step]
    size = bench.trial.sizes[sublot]
    if size > 0.0:
        end = finish_time(bench.shop, bench.clocks, sublot, size, operation, option)
        occupy(bench.shop, bench.clocks, sublot, option, end)
