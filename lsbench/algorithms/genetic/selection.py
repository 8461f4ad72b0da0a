"""The k-way tournament of Section 3.2.1.

A tournament's winner is the best-ranked of k members. The distribution of that rank is known, so
one draw stands for the k that the tournament would take.
"""

import numpy as np

from lsbench.decoders.kernel import Floats, Indices, kernel
from lsbench.decoders.stream import Stream, uniform


def winning_ranks(population: int, factor: float) -> Floats:
    """The chance that the winner's rank is at most 0, 1, 2..., where 0 is the fittest."""
    entrants = max(1, round(factor * population))
    left = np.arange(population, entrants - 1, -1)
    return 1.0 - np.cumprod((left - entrants) / left)


@kernel
def hold_tournaments(stream: Stream, at_most: Floats, pool: Indices) -> None:
    """Fill the mating pool with ranks. They come in random order, so neighbours can be paired."""
    for place in range(len(pool)):
        drawn = uniform(stream)
        low, high = 0, 1
        while at_most[high - 1] <= drawn:
            low, high = high, min(2 * high, len(at_most))
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if at_most[middle - 1] <= drawn else (low, middle)
        pool[place] = low
