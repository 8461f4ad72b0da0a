"""Estimation of distribution algorithm: Pan and Ruiz, 2012, sections 4 and 5."""

from lsbench.algorithms.eda.search import Parameters, start
from lsbench.algorithms.interface import Heuristic
from lsbench.algorithms.orders.search import declines

ALGORITHM = Heuristic(name="eda", parameters=Parameters, start=start, declines=declines)
