"""The two changes to sublot weights that Defersha's annealing and genetic algorithm share."""

from typing import NamedTuple

import numpy as np

from lsbench.decoders.kernel import Floats, inlined
from lsbench.decoders.lottery import Lottery, new_lottery
from lsbench.decoders.stream import Stream, another, below, uniform
from lsbench.decoders.tables import Shop


class WeightMoves(NamedTuple):
    # The sublots whose weight may step, and the jobs that may swap two weights.
    stepping: Lottery
    swapping: Lottery
    max_step: float


def new_weight_moves(shop: Shop, step: float, swap: float, max_step: float) -> WeightMoves:
    """Jobs that have no split to choose are left out, as their weights mean nothing."""
    splittable = (np.diff(shop.first_sublot) > 1) & ~shop.split_is_given
    return WeightMoves(
        stepping=new_lottery(np.flatnonzero(splittable[shop.job_of]), step),
        swapping=new_lottery(np.flatnonzero(splittable), swap),
        max_step=float(max_step),
    )


@inlined
def randomise_weights(stream: Stream, weights: Floats) -> None:
    for sublot in range(len(weights)):
        weights[sublot] = uniform(stream)


@inlined
def step_weight(stream: Stream, weights: Floats, sublot: int, max_step: float) -> None:
    """Step one weight up or down, and keep it within [0, 1]."""
    stepped = weights[sublot] + max_step * (2.0 * uniform(stream) - 1.0)
    weights[sublot] = min(1.0, max(0.0, stepped))


@inlined
def swap_weights(stream: Stream, shop: Shop, weights: Floats, job: int) -> None:
    """Swap the weights of two of a job's sublots."""
    own = weights[shop.first_sublot[job] : shop.first_sublot[job + 1]]
    one = below(stream, len(own))
    other = another(stream, len(own), one)
    own[one], own[other] = own[other], own[one]
