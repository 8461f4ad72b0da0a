"""The default solver. It chooses its searches by an instance's features, and needs no tuning."""

from dataclasses import dataclass

from lsbench.algorithms.auto.search import Auto
from lsbench.algorithms.interface import Heuristic
from lsbench.algorithms.parameters import Topology


@dataclass(frozen=True)
class Parameters:
    topology: Topology = "ring"


ALGORITHM = Heuristic(
    name="auto",
    parameters=Parameters,
    start=lambda instance, _, rng: Auto(instance, rng),
    fills_workers=True,
)
