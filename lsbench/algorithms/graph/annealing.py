"""Annealing on the graph. Ends and tails turn most moves down before they are made."""

from typing import NamedTuple

from lsbench.algorithms.graph.moves import Move, added_work, estimate
from lsbench.algorithms.graph.structure import Graph, Snapshot, keep_if_best
from lsbench.algorithms.graph.transfers import draw_transfer
from lsbench.algorithms.graph.trials import (
    Bar,
    changes_something,
    cost,
    draw_move,
    try_move,
    try_transfer,
)
from lsbench.decoders.kernel import inlined, kernel
from lsbench.decoders.stream import Stream, below, exponential, uniform
from lsbench.decoders.tables import Shop

_MOST_DRAWS = 40


class Heat(NamedTuple):
    """`work_price` rewards short setups and fast machines, which the makespan alone seldom sees."""

    temperature: float
    work_price: float
    transfer_share: float


@kernel
def anneal(
    shop: Shop, graph: Graph, best: Snapshot, stream: Stream, heat: Heat, evaluations: int
) -> None:
    for _ in range(evaluations):
        _try_one_change(shop, graph, stream, heat)
        keep_if_best(graph, best)


@inlined
def _try_one_change(shop: Shop, graph: Graph, stream: Stream, heat: Heat) -> None:
    transfers = uniform(stream) < heat.transfer_share
    for _ in range(_MOST_DRAWS):
        allowed = heat.temperature * exponential(stream)
        bar = Bar(cost(graph, heat.work_price) + allowed, heat.work_price)
        task = graph.order[below(stream, graph.state.in_use)]
        if transfers:
            transfer = draw_transfer(shop, graph.sizes, graph.nodes[task].sublot, stream)
            if transfer.units > 0:
                try_transfer(shop, graph, transfer, bar)
                return
        else:
            move = draw_move(shop, graph, task, stream)
            if changes_something(graph, move) and (
                shop.sums_completions or _least_rise(shop, graph, move, heat.work_price) <= allowed
            ):
                try_move(shop, graph, move, bar)
                return


@inlined
def _least_rise(shop: Shop, graph: Graph, move: Move, work_price: float) -> float:
    """Only a move of a critical task can shorten the makespan."""
    makespan = graph.state.makespan
    first, last = graph.nodes[move.first], graph.nodes[move.last]
    through = max(first.end + first.tail - first.duration, last.end + last.tail - last.duration)
    rise: float = estimate(shop, graph, move) - makespan
    if through < makespan * (1 - 1e-9):
        rise = max(rise, 0.0)
    return rise + work_price * added_work(shop, graph, move)
