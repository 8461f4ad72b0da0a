"""The `Search` around a desk, and the NEH start that most searches share."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from lsbench.algorithms.orders.desk import Desk, new_desk
from lsbench.decoders.first_available import Line, schedule_order
from lsbench.decoders.kernel import Floats, Indices, indices
from lsbench.decoders.lots import total_times
from lsbench.shop.instance import Instance
from lsbench.shop.schedule import Schedule


def declines(instance: Instance) -> str | None:
    return None if instance.stages else "job shops"


def longest_first(times: Floats) -> Indices:
    return indices(np.argsort(-times, kind="stable"))


def neh_desk(line: Line, rng: np.random.Generator) -> Desk:
    """A desk whose first errand is NEH: insert the jobs one by one, the longest first."""
    return new_desk(longest_first(total_times(line.lots)), 1, rng)


@dataclass
class OrderSearch:
    """`kernel(desk, line, memory)` runs until `run_errands` tells it to pause."""

    instance: Instance
    line: Line
    desk: Desk
    kernel: Callable[[Desk, Line, Any], None]
    memory: Any

    @property
    def evaluations(self) -> int:
        return int(self.desk.state.evaluations)

    @property
    def objective(self) -> float:
        return float(self.desk.state.best_value)

    @property
    def finished(self) -> bool:
        return len(self.desk.order) == 1 and self.evaluations > 0

    def advance(self, until: int, horizon: int) -> None:
        self.desk.state.until = min(until, 1) if len(self.desk.order) == 1 else until
        self.kernel(self.desk, self.line, self.memory)

    def schedule(self) -> Schedule:
        return schedule_order(self.instance, self.line, self.desk.best)
