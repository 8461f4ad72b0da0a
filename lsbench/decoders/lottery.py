"""Gives each of many items the same small chance, at a cost only for the items that win.

The number of winners is drawn from its binomial distribution, and then that many distinct items.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lsbench.decoders.kernel import Floats, Indices, indices, inlined
from lsbench.decoders.stream import Stream, below, uniform


class Lottery(NamedTuple):
    items: Indices
    # The chance of at most 0, 1, 2... winners.
    at_most: Floats


def new_lottery(items: ArrayLike, chance: float) -> Lottery:
    entered = indices(items)
    count = len(entered)
    if chance in (0, 1):
        return Lottery(entered, (np.arange(count + 1) >= chance * count).astype(np.float64))
    winners = np.arange(count)
    log_ratios = np.log((count - winners) / (winners + 1)) + np.log(chance) - np.log1p(-chance)
    log_odds = np.concatenate([[0.0], np.cumsum(log_ratios)])
    running = np.cumsum(np.exp(log_odds - log_odds.max()))
    return Lottery(entered, running / running[-1])


@inlined
def draw_outcome(stream: Stream, at_most: Floats) -> int:
    """A whole number from a cumulative distribution that ends in 1. Small ones come fastest."""
    drawn = uniform(stream)
    outcome = 0
    while at_most[outcome] <= drawn:
        outcome += 1
    return outcome


@inlined
def draw_winners(stream: Stream, lottery: Lottery) -> int:
    """Move this draw's winners to the front of `items`, and say how many they are."""
    items = lottery.items
    count = draw_outcome(stream, lottery.at_most)
    for place in range(count):
        other = np.uint64(place + below(stream, len(items) - place))
        items[place], items[other] = items[other], items[place]
    return count
