"""NEH (Nawaz, Enscore and Ham): insert the jobs one by one, the longest first, each where best."""

import numpy as np

from lsbench.algorithms.interface import Heuristic
from lsbench.algorithms.orders.desk import Desk, run_errands
from lsbench.algorithms.orders.search import OrderSearch, declines, neh_desk
from lsbench.algorithms.parameters import NoParameters
from lsbench.decoders.first_available import Line, line_of
from lsbench.decoders.kernel import kernel
from lsbench.shop.instance import Instance


class _Construction(OrderSearch):
    @property
    def finished(self) -> bool:
        return self.evaluations > 0 and bool(self.desk.state.placed == len(self.desk.order))


@kernel
def _construct(desk: Desk, line: Line, _: None) -> None:
    run_errands(desk, line)


def _start(instance: Instance, _: NoParameters, rng: np.random.Generator) -> OrderSearch:
    line = line_of(instance)
    return _Construction(instance, line, neh_desk(line, rng), _construct, None)


ALGORITHM = Heuristic(name="neh", parameters=NoParameters, start=_start, declines=declines)
