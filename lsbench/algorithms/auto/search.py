import math, os
from collections.abc import Sequence

import numpy as np

from lsbench.algorithms.auto import sublot_list
from lsbench.algorithms.auto.population import Member, Population, member_in, relink
from lsbench.algorithms.graph.annealing import Heat
from lsbench.algorithms.graph.course import Course, Steps
from lsbench.algorithms.graph.start import greedy_start
from lsbench.algorithms.graph.tabu import Rules
from lsbench.algorithms.graph.walker import Walker
from lsbench.algorithms.interface import Migrant
from lsbench.algorithms.sizing import best_sizes
from lsbench.decoders.dispatch import Dispatch
from lsbench.shop.instance import Instance

K = dict(
    pop=8,
    init=0.3,
    pat=10,
    patH=1000,
    ten=6,
    spr=16,
    wp=0.5,
    ts=0.5,
    apart=0.2,
    way=0.5,
    T=0.03,
    Tj=0.2,
    awp=0.5,
    ats=0.3,
    an=200,
    ls=0.6,
    lT=0.25,
    lc=0.06,
    sp=0.3,
    th=0.1,
    ll=8,
    lp=1,
    ca=0,
    sl=0.0,
)


class Auto(Course):
    def __init__(self, instance: Instance, rng: np.random.Generator) -> None:
        super().__init__(instance)
        self._rng = rng
        self._walker = Walker(self, rng)
        self._rounds = 0
        self._arrivals: list[Dispatch] = []
        self._plain = not (
            self._walker.can_resize
            or instance.setups
            or instance.contiguous
            or self.shop.sums_completions
        )

    def steps(self) -> Steps[None]:
        population = Population()
        took = 0.0
        while not population or (len(population) < K["pop"] and self.progress + took < K["init"]):
            begun = self.progress
            yield from self._construct()
            population.found((yield from self._improve()))
            took = self.progress - begun
        self.kids = 0
        self.P = len(population)
        while True:
            self.kids += 1
            if self._arrivals:
                child = self._arrivals.pop()
            else:
                child = relink(
                    self.shop,
                    self._walker.graph,
                    *population.parents(self._rng),
                    K["way"],
                    self._rng,
                )
            yield from self._walker.begin(child)
            population.admit((yield from self._improve()), K["apart"] * (1 - self.progress))

    def _construct(self) -> Steps[None]:
        instance, shop, walker = self.instance, self.shop, self._walker
        start = greedy_start(instance, shop, self._rng)
        yield from walker.begin(start)
        if instance.stages and not instance.contiguous:
            search = sublot_list.new_search(
                shop, self._rng.permutation(len(instance.jobs)), start.sizes, K["th"], walker.stream
            )
            hot = K["lT"] * walker.task_time
            for evaluations, over in self.phase(K["ll"] * len(shop.job_of) ** 3, K["ls"]):
                heat = sublot_list.Heat(hot * K["lc"] ** over, 0.7 - 0.55 * over, K["sp"])
                sublot_list.anneal(shop, search, walker.snapshot, heat, evaluations)
                yield from walker.count(evaluations)

    def _improve(self) -> Steps[Member]:
        walker, machines = self._walker, len(self.instance.machines)
        walker.return_to_best()
        tasks = int(walker.graph.state.in_use)
        if not self._plain and self._rng.random() < K["ca"]:
            hot = K["T"] if self.instance.stages else K["Tj"]
            heat = Heat(hot * walker.task_time, K["awp"] / machines, K["ats"] * walker.can_resize)
            yield from walker.anneal(heat, 0.07, K["an"] * tasks, 0.5)
        rules = Rules(
            K["ten"],
            K["spr"],
            K["wp"] / machines,
            K["ts"] * walker.can_resize,
            K["sl"] * walker.task_time,
        )
        yield from walker.tabu_search(rules, K["pat"] * tasks, 0.9)
        if (
            walker.can_resize
            and K["lp"]
            and self.horizon - self.evaluations > 60 * tasks
            and walker.objective < 1.005 * self.objective
        ):
            yield from walker.begin(
                best_sizes(self.instance, self.shop, walker.best(), iterations=3 * tasks)
            )
        walker.return_to_best()
        return member_in(walker.graph)
