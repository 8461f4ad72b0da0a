"""Runs the graph's kernels as phases of a `Course`."""

import math

import numpy as np

from lsbench.algorithms.graph import annealing, tabu
from lsbench.algorithms.graph.course import Course, Steps
from lsbench.algorithms.graph.memory import Rules, new_tabu
from lsbench.algorithms.graph.structure import dispatch_in, load, new_graph, new_snapshot
from lsbench.decoders.dispatch import Dispatch
from lsbench.decoders.stream import new_stream


class Walker:
    """Each phase goes on from the best solution since the last `begin`."""

    def __init__(self, course: Course, rng: np.random.Generator) -> None:
        self._course, self._shop = course, course.shop
        self.graph = new_graph(course.shop, course.instance.contiguous)
        self.stream = new_stream(rng)
        self.snapshot = new_snapshot(self.graph)
        self._tabu = new_tabu(course.shop, self.graph, self.stream)
        self.can_resize = any(job.chooses_sizes for job in course.instance.jobs)

    @property
    def objective(self) -> float:
        return float(self.snapshot.state.objective)

    @property
    def task_time(self) -> float:
        """The mean time for which a task holds its machine: the shop's own unit of time."""
        return float(self.graph.state.work / self.graph.state.in_use)

    @property
    def tasks_in_use(self) -> int:
        return int(self.graph.state.in_use)

    def best(self) -> Dispatch:
        return dispatch_in(self._shop, self.snapshot)

    def begin(self, dispatch: Dispatch) -> Steps[None]:
        self.snapshot.state.objective = math.inf
        load(self._shop, self.graph, dispatch, self.snapshot)
        yield from self.count(1)

    def return_to_best(self) -> None:
        load(self._shop, self.graph, self.best(), self.snapshot)

    def count(self, evaluations: int) -> Steps[None]:
        """End a step whose results are in `snapshot`."""
        self._course.evaluations += evaluations
        if self.objective < self._course.objective:
            best = self.best()
            self._course.offer(self.objective, lambda: best)
        yield

    def anneal(
        self, hot: annealing.Heat, cold: float, most: float, share: float = 1.0
    ) -> Steps[None]:
        """Cool geometrically, to `cold` times the first temperature."""
        self.return_to_best()
        for evaluations, over in self._course.phase(most, share):
            heat = hot._replace(temperature=hot.temperature * cold**over)
            annealing.anneal(self._shop, self.graph, self.snapshot, self.stream, heat, evaluations)
            yield from self.count(evaluations)

    def tabu_search(self, rules: Rules, patience: int, share: float = 1.0) -> Steps[None]:
        """Search until `patience` evaluations in a row bring nothing."""
        self.return_to_best()
        idle = 0
        for evaluations, _ in self._course.phase(math.inf, share):
            before, evaluations = self.objective, min(evaluations, patience - idle)
            tabu.search(self._shop, self.graph, self.snapshot, self._tabu, rules, evaluations)
            yield from self.count(evaluations)
            idle = 0 if self.objective < before * (1 - 1e-5) else idle + evaluations
            if idle == patience:
                return
