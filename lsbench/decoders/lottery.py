"""Gives each of many items the same small chance, at a cost only for the items that win.

The number of winners is drawn from its binomial distribution, and then that many distinct items.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lsbench.decoders.kernel import Floats, Indices, indices, inlined
from lsbench.decoders.stream import Stream, bits, uniform

_HALF = np.uint64(32)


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
def count_winners(stream: Stream, lottery: Lottery) -> int:
    """Open a draw. Its winners come from `draw_winner`, for each turn from 0 up to this count."""
    drawn = uniform(stream)
    count = 0
    while lottery.at_most[np.uint64(count)] <= drawn:
        count += 1
    return count


@inlined
def draw_winner(stream: Stream, lottery: Lottery, turn: int) -> tuple[int, float]:
    """An item that has not yet won in this draw, and from the spare bits a number in [0, 1)."""
    items, drawn, first = lottery.items, bits(stream), np.uint64(turn)
    place = first + ((drawn >> _HALF) * (np.uint64(len(items)) - first) >> _HALF)
    winner = items[place]
    items[place], items[first] = items[first], winner
    return winner, float(np.uint32(drawn)) * 2.0**-32
