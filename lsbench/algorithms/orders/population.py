"""Orders with their values, and their way to and from the desk."""

import math
from typing import Annotated, NamedTuple

import numpy as np
from msgspec import Meta

from lsbench.algorithms.orders.desk import Desk
from lsbench.decoders.kernel import Floats, Indices, copy, inlined, subroutine

Size = Annotated[int, Meta(ge=4, le=10_000)]


class Population(NamedTuple):
    orders: Indices
    values: Floats


def new_population(size: int, jobs: int) -> Population:
    return Population(np.tile(np.arange(jobs, dtype=np.uint32), (size, 1)), np.full(size, math.inf))


@inlined
def take(desk: Desk, population: Population, member: int) -> None:
    """Put a copy of a member on the desk."""
    copy(population.orders[member], desk.order)
    desk.state.value = population.values[member]


@inlined
def keep(desk: Desk, population: Population, member: int) -> None:
    """Replace a member by the order on the desk."""
    copy(desk.order, population.orders[member])
    population.values[member] = desk.state.value


@subroutine
def rank(values: Floats, ranking: Indices) -> None:
    """A stable argsort. Counting has no branch to mispredict, so it beats sorting at these sizes."""
    for member in range(len(values)):
        value, earlier, later, ahead = values[member], values[:member], values[member:], 0
        for other in range(len(earlier)):
            ahead += earlier[other] <= value
        for other in range(len(later)):
            ahead += later[other] < value
        ranking[ahead] = member
