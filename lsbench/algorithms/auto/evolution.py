"""Builds good solutions and breeds them, improving each on the disjunctive graph.

Every phase has a natural length and a share of the time that is left, and ends at the shorter. So
a large shop spends its run on one solution, and a small one on thousands.
"""

import math
from collections.abc import Sequence

import numpy as np

from lsbench.algorithms.auto.population import Member, Population, member_in, relink
from lsbench.algorithms.auto.sublot_list import anneal_list, K
from lsbench.algorithms.graph.annealing import Heat
from lsbench.algorithms.graph.course import Course, Steps
from lsbench.algorithms.graph.start import greedy_start
from lsbench.algorithms.graph.tabu import Rules
from lsbench.algorithms.graph.walker import Walker
from lsbench.algorithms.interface import Migrant
from lsbench.algorithms.sizing import best_sizes
from lsbench.decoders.dispatch import Dispatch
from lsbench.shop.instance import Instance

_ROUNDS = 20
K.update(pop=16, init=.3, initf=.6, pat=4, patf=20, wp=.5, wpj=2, ts=.5, apart=.2, T0=.015, T1=.07, awp=.4, ats=.3, an=300, lp=1, ca=.5)


class Evolution(Course):
    def __init__(self, instance: Instance, rng: np.random.Generator) -> None:
        super().__init__(instance)
        self._rng = rng
        self._walker = Walker(self, rng)
        self._population = Population()
        self._rounds = 0
        self._arrival: Dispatch | None = None
        self._streams_through_stages = instance.stages > 0 and instance.tasks > len(self.shop.lag)

    def adopt(self, objective: float, dispatch: Dispatch) -> None:
        """Take in a solution from elsewhere, to be improved next if it is the best so far."""
        if objective < self.objective:
            self._arrival = dispatch
            self.offer(objective, lambda: dispatch)

    def steps(self) -> Steps[None]:
        population, walker = self._population, self._walker
        founding = 0 if self._arrival else K['initf'] if self._streams_through_stages else K['init']
        took = 0.0
        while len(population) < K['pop'] and self.progress + took < founding:
            begun = self.progress
            yield from self._construct()
            population.found((yield from self._improve()))
            took = self.progress - begun
        self.P, self.kids = len(population), 0
        while True:
            self.kids += 1
            child, self._arrival = self._arrival, None
            if child is None:
                child = relink(self.shop, walker.graph, *population.parents(self._rng), self._rng)
            yield from walker.begin(child)
            population.admit((yield from self._improve()), K['apart'] * (1 - self.progress))

    def _construct(self) -> Steps[None]:
        walker = self._walker
        start = greedy_start(self.instance, self.shop, self._rng)
        yield from walker.begin(start)
        if self.instance.stages and not self.instance.contiguous:
            listed = yield from anneal_list(self, start, walker.task_time, walker.stream)
            # If that took most of the run, there is time to improve the best island's only.
            yield from walker.begin(self.best() if self.progress > 0.5 and not self._population else listed)

    def _improve(self) -> Steps[Member]:
        instance, walker, rng = self.instance, self._walker, self._rng
        tasks, machines = walker.tasks_in_use, len(instance.machines)
        has_estimates = not (instance.contiguous or self.shop.sums_completions)
        if not has_estimates or (self._streams_through_stages and (len(self._population) == 0 or rng.random() < K['ca'])):
            hot = math.exp(rng.uniform(math.log(K['T0']), math.log(K['T1'] if instance.stages else .3)))
            heat = Heat(hot * walker.task_time, K['awp'] / machines, K['ats'] * walker.can_resize)
            yield from walker.anneal(heat, 0.002 / hot, K['an'] * tasks, 0.5)
        price = K['wpj'] if instance.setups and not instance.stages else K['wp']
        rules = Rules(6, 16, price * 2 * rng.random() / machines, K['ts'] * walker.can_resize)
        yield from walker.tabu_search(rules, (K['patf'] if instance.stages else K['pat']) * tasks, 0.9)
        affordable = 60 * tasks < self.horizon - self.evaluations and self.progress > 0.01
        if walker.can_resize and K['lp'] and affordable and walker.objective < 1.003 * self.objective:
            yield from walker.begin(best_sizes(instance, self.shop, walker.best(), iterations=2 * tasks))
        walker.return_to_best()
        return member_in(walker.graph)

    def next_migration(self, horizon: int) -> int:
        return horizon * (self._rounds + 1) // _ROUNDS

    def emigrants(self) -> list[Migrant]:
        return [Migrant(self.objective, tuple(self.best()))]

    def immigrate(self, migrants: Sequence[Migrant]) -> None:
        self._rounds += 1
        for objective, genes in migrants:
            self.adopt(objective, Dispatch(*map(np.copy, genes)))
