"""The plain genetic algorithm that the two-stage paper compares its hybrid with."""

from lsbench.algorithms.interface import Heuristic
from lsbench.algorithms.two_stage.decoder import declines
from lsbench.algorithms.two_stage.search import GeneticParameters, TwoStageSearch

ALGORITHM = Heuristic(
    name="two-stage-genetic", parameters=GeneticParameters, declines=declines, start=TwoStageSearch
)
