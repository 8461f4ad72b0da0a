"""Tabu search for the makespan, over moves of the tasks on one critical path.

Within a critical block the moves are N7's. Onto other machines they are the k-insertions of
Mastrolilli and Gambardella. With setups, any place in a block can help, so all are tried.
"""

from typing import NamedTuple

import numpy as np

from lsbench.algorithms.graph.moves import (
    Move,
    added_work,
    estimate,
    first_of_run,
    goes_later,
    last_of_run,
    new_move,
)
from lsbench.algorithms.graph.structure import (
    Graph,
    Nodes,
    Snapshot,
    anchor_of,
    is_task,
    keep_if_best,
    route_tail,
)
from lsbench.algorithms.graph.transfers import draw_transfer
from lsbench.algorithms.graph.trials import (
    Bar,
    changes_something,
    cost,
    draw_move,
    try_move,
    try_transfer,
)
from lsbench.decoders.kernel import Indices, Ints, Record, inlined, kernel, record, subroutine
from lsbench.decoders.stream import Stream, below, uniform
from lsbench.decoders.tables import Shop

_MEMORY = 2**14
_SAMPLES = 12
_LONGEST_JUMP = 40


class Rules(NamedTuple):
    """A move may not be undone for `tenure` iterations, plus up to `tenure_spread` more."""

    tenure: int
    tenure_spread: int
    work_price: float
    transfer_share: float


class Tabu(NamedTuple):
    """`until` is a hash table: for a pair of nodes, the iteration up to which it is forbidden."""

    until: Ints
    choice: Record
    stream: Stream
    # Scratch space: the critical path, and on each machine the place that it has reached.
    path: Indices
    cursors: Indices


def new_tabu(shop: Shop, graph: Graph, stream: Stream) -> Tabu:
    choice = record(
        failed=False,
        iteration=0,
        aspiration=0.0,
        score=0.0,
        ties=0,
        first=0,
        last=0,
        option=0,
        behind=0,
    )
    cursors = np.zeros(len(shop.release), np.uint32)
    return Tabu(np.zeros(_MEMORY, np.int64), choice, stream, graph.order.copy(), cursors)


@kernel
def search(
    shop: Shop, graph: Graph, best: Snapshot, tabu: Tabu, rules: Rules, evaluations: int
) -> None:
    choice = tabu.choice
    while evaluations > 0:
        choice.iteration += 1
        choice.score, choice.ties, choice.aspiration = np.inf, 0, best.state.objective
        length = _trace_critical_path(graph, tabu)
        critical = tabu.path[below(tabu.stream, length)]
        evaluations -= 1
        if uniform(tabu.stream) < rules.transfer_share:
            transfer = draw_transfer(shop, graph.sizes, graph.nodes[critical].sublot, tabu.stream)
            if transfer.units > 0:
                try_transfer(
                    shop,
                    graph,
                    transfer,
                    Bar(
                        cost(graph, rules.work_price),
                        rules.work_price,
                    ),
                )
        else:
            if shop.sums_completions or graph.contiguous:
                evaluations -= _sample_moves(shop, graph, tabu, rules, min(evaluations, _SAMPLES))
            else:
                _scan_path(shop, graph, tabu, rules, length)
            move = new_move(choice.first, choice.last, choice.option, choice.behind)
            if choice.ties == 0 or choice.failed:
                move = draw_move(shop, graph, critical, tabu.stream)
            if changes_something(graph, move):
                _take(shop, graph, tabu, rules, move)
        keep_if_best(graph, best)


@inlined
def _trace_critical_path(graph: Graph, tabu: Tabu) -> int:
    """Fill `tabu.path` from its end to its start, breaking ties at random. Return its length."""
    nodes = graph.nodes
    task, ties = 0, 0
    for anchor in range(len(graph.order), len(nodes) - 1):
        last = nodes[anchor].before
        if last != anchor and nodes[last].end == graph.state.makespan:
            ties += 1
            task = last if below(tabu.stream, ties) == 0 else task
    length = 0
    while is_task(graph, task):
        tabu.path[length] = task
        length += 1
        node = nodes[task]
        lead = nodes[node.before].end + node.setup - (nodes[node.previous].end + node.wait)
        by_machine = lead > 0 or (lead == 0 and below(tabu.stream, 2) == 0)
        task = node.before if by_machine else node.previous
    return length


@inlined
def _scan_path(shop: Shop, graph: Graph, tabu: Tabu, rules: Rules, length: int) -> None:
    nodes, path = graph.nodes, tabu.path[:length][::-1]
    for machine in range(len(tabu.cursors)):
        tabu.cursors[machine] = anchor_of(graph, machine)
    begin = 0
    for stop in range(1, length + 1):
        if stop == length or nodes[path[stop]].before != path[stop - 1]:
            _scan_block(shop, graph, tabu, rules, path[begin:stop])
            begin = stop


@inlined
def _scan_block(shop: Shop, graph: Graph, tabu: Tabu, rules: Rules, block: Indices) -> None:
    nodes = graph.nodes
    for index in range(len(block)):
        task = np.int64(block[index])
        # A task moves alone and, if it is the first here of a longer run, with that run.
        leads = index == 0 or nodes[block[index - 1]].operation != nodes[task].operation
        first, last = first_of_run(nodes, task), last_of_run(nodes, task)
        for whole_run in range(2 if leads and first != last else 1):
            run = new_move(
                first if whole_run else task, last if whole_run else task, nodes[task].option, 0
            )
            _scan_places(shop, graph, tabu, rules, run, block)
            _scan_machines(shop, graph, tabu, rules, run)


@inlined
def _scan_places(
    shop: Shop, graph: Graph, tabu: Tabu, rules: Rules, run: Move, block: Indices
) -> None:
    nodes = graph.nodes
    # Without setups, only a new first or last task can shorten a block, and only where the
    # critical path goes on from there.
    has_setups = len(shop.setup) > 1
    entered = nodes[nodes[block[0]].previous].end + nodes[block[0]].wait > 0
    left = route_tail(nodes, block[-1]) > 0
    previous, following = nodes[nodes[run.first].previous], nodes[nodes[run.last].next]
    passed = nodes[run.last].after
    for _ in range(_LONGEST_JUMP):
        # A task with a shorter tail than the run's successor could depend on it.
        if not is_task(graph, passed) or nodes[passed].rank > nodes[block[-1]].rank:
            break
        if nodes[passed].tail <= following.tail - following.duration or _related(
            nodes, passed, run
        ):
            break
        if has_setups or (entered and run.first == block[0]) or (left and passed == block[-1]):
            _consider(shop, graph, tabu, rules, new_move(run.first, run.last, run.option, passed))
        passed = nodes[passed].after
    passed = nodes[run.first].before
    for _ in range(_LONGEST_JUMP):
        if not is_task(graph, passed) or nodes[passed].rank < nodes[block[0]].rank:
            break
        if nodes[passed].end <= previous.end - previous.duration or _related(nodes, passed, run):
            break
        behind = nodes[passed].before
        if has_setups or (left and run.last == block[-1]) or (entered and passed == block[0]):
            _consider(shop, graph, tabu, rules, new_move(run.first, run.last, run.option, behind))
        passed = behind


@inlined
def _related(nodes: Nodes, task: int, run: Move) -> bool:
    """Whether a task is in the route of either end of a run, which then cannot pass it."""
    return nodes[task].sublot in (nodes[run.first].sublot, nodes[run.last].sublot)


@inlined
def _scan_machines(shop: Shop, graph: Graph, tabu: Tabu, rules: Rules, run: Move) -> None:
    """Try each place after the tasks that end before the run can start, while tails are long."""
    nodes = graph.nodes
    operation = nodes[run.first].operation
    arrival, tail = nodes[nodes[run.first].previous].end, route_tail(nodes, run.last)
    for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
        if option == run.option:
            continue
        behind = tabu.cursors[shop.machine[option]]
        while is_task(graph, behind) and nodes[behind].end > arrival:
            behind = nodes[behind].before
        while is_task(graph, nodes[behind].after) and nodes[nodes[behind].after].end <= arrival:
            behind = nodes[behind].after
        tabu.cursors[shop.machine[option]] = behind
        for _ in range(_LONGEST_JUMP):
            _consider(shop, graph, tabu, rules, new_move(run.first, run.last, option, behind))
            behind = nodes[behind].after
            if nodes[behind].tail <= tail:
                break


@inlined
def _consider(shop: Shop, graph: Graph, tabu: Tabu, rules: Rules, move: Move) -> None:
    makespan = estimate(shop, graph, move)
    _offer(graph, tabu, move, makespan + rules.work_price * added_work(shop, graph, move), makespan)


@inlined
def _sample_moves(shop: Shop, graph: Graph, tabu: Tabu, rules: Rules, count: int) -> int:
    """Where paths give no estimate, time a few random moves in full. Return how many."""
    for _ in range(count):
        task = graph.order[below(tabu.stream, graph.state.in_use)]
        move = draw_move(shop, graph, task, tabu.stream)
        if changes_something(graph, move):
            reached = try_move(shop, graph, move, Bar(-np.inf, rules.work_price))
            if reached < np.inf:
                _offer(graph, tabu, move, reached, reached - rules.work_price * graph.state.work)
    return count


@inlined
def _offer(graph: Graph, tabu: Tabu, move: Move, score: float, objective: float) -> None:
    """Make `move` the choice if it scores best so far, and is allowed or promises a record."""
    choice = tabu.choice
    if score > choice.score or (_is_tabu(graph, tabu, move) and objective >= choice.aspiration):
        return
    choice.ties = choice.ties + 1 if score == choice.score else 1
    choice.score = score
    if below(tabu.stream, choice.ties) == 0:
        choice.first, choice.last, choice.option, choice.behind = move


@inlined
def _slot(first: int, second: int) -> int:
    return (np.int64(first) * 40503 + np.int64(second) * 97) & (_MEMORY - 1)


@inlined
def _is_tabu(graph: Graph, tabu: Tabu, move: Move) -> bool:
    """Whether it returns to a machine that it left, or restores a pair's order, too soon."""
    nodes, now = graph.nodes, tabu.choice.iteration
    if move.option != nodes[move.first].option:
        return tabu.until[_slot(move.first, anchor_of(graph, nodes[move.behind].machine))] > now
    later = goes_later(graph, move)
    passed, stop = _passed(graph, move)
    while passed != stop:
        if tabu.until[_slot(passed, move.first) if later else _slot(move.first, passed)] > now:
            return True
        passed = nodes[passed].after
    return False


@inlined
def _passed(graph: Graph, move: Move) -> tuple[int, int]:
    """The first task that a move on one machine jumps over, and the node after the last."""
    ahead = np.int64(graph.nodes[move.behind].after)
    if goes_later(graph, move):
        return np.int64(graph.nodes[move.last].after), ahead
    return ahead, move.first


@inlined
def _take(shop: Shop, graph: Graph, tabu: Tabu, rules: Rules, move: Move) -> None:
    nodes = graph.nodes
    until = tabu.choice.iteration + rules.tenure + below(tabu.stream, rules.tenure_spread + 1)
    if move.option != nodes[move.first].option:
        tabu.until[_slot(move.first, anchor_of(graph, nodes[move.first].machine))] = until
    else:
        later = goes_later(graph, move)
        passed, stop = _passed(graph, move)
        while passed != stop:
            tabu.until[_slot(move.first, passed) if later else _slot(passed, move.first)] = until
            passed = nodes[passed].after
    # An estimate can favour a move that closes a cycle. A random move then breaks the spell.
    tabu.choice.failed = try_move(shop, graph, move, Bar(np.inf, 0.0)) == np.inf
