"""The papers' exact models, on HiGHS."""

from lsbench.algorithms.interface import Solver
from lsbench.algorithms.milp.choice import declines
from lsbench.algorithms.milp.solver import Parameters, solve

ALGORITHM = Solver(name="milp", parameters=Parameters, declines=declines, solve=solve)
