"""The two-stage paper's hybrid: a generation with no gain has its least fit individual annealed."""

from lsbench.algorithms.interface import Heuristic
from lsbench.algorithms.two_stage.decoder import declines
from lsbench.algorithms.two_stage.search import HybridParameters, TwoStageSearch

ALGORITHM = Heuristic(
    name="two-stage-annealing", parameters=HybridParameters, declines=declines, start=TwoStageSearch
)
