"""Iterated greedy: Ruiz and Stützle, 2007."""

from dataclasses import dataclass
from typing import Annotated, NamedTuple

import numpy as np
from msgspec import Meta

from lsbench.algorithms.interface import Heuristic
from lsbench.algorithms.orders.desk import Desk, build, descend, run_errands
from lsbench.algorithms.orders.moves import remove_jobs
from lsbench.algorithms.orders.population import Population, keep, new_population, take
from lsbench.algorithms.orders.search import OrderSearch, declines, neh_desk
from lsbench.algorithms.parameters import Count
from lsbench.decoders.first_available import Line, line_of
from lsbench.decoders.kernel import kernel
from lsbench.decoders.lots import total_times
from lsbench.decoders.stream import exponential, shuffle
from lsbench.shop.instance import Instance


@dataclass(frozen=True)
class Parameters:
    removed: Count = 4
    # In tenths of the mean time of a job at a stage.
    temperature: Annotated[float, Meta(ge=0)] = 0.4


class Greedy(NamedTuple):
    current: Population
    removed: int
    temperature: float


@kernel
def _iterate(desk: Desk, line: Line, greedy: Greedy) -> None:
    current = greedy.current
    while run_errands(desk, line):
        worsening = desk.state.value - current.values[0]
        if worsening <= greedy.temperature * exponential(desk.stream):
            keep(desk, current, 0)
        take(desk, current, 0)
        remove_jobs(desk.stream, desk.order, greedy.removed)
        build(desk, len(desk.order) - greedy.removed)
        shuffle(desk.stream, desk.turns)
        descend(desk)


def _start(instance: Instance, parameters: Parameters, rng: np.random.Generator) -> OrderSearch:
    line, jobs = line_of(instance), len(instance.jobs)
    mean_time = float(total_times(line.lots).mean()) / instance.stages
    greedy = Greedy(
        current=new_population(1, jobs),
        removed=min(parameters.removed, jobs),
        temperature=parameters.temperature * mean_time / 10,
    )
    desk = neh_desk(line, rng)
    desk.state.patience = jobs  # a descent follows NEH
    rng.shuffle(desk.turns)
    return OrderSearch(instance, line, desk, _iterate, greedy)


ALGORITHM = Heuristic(
    name="iterated-greedy", parameters=Parameters, start=_start, declines=declines
)
