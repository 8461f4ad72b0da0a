"""The ways in which genes can be read as a schedule. Which suits a shop is found by trial."""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Protocol

import numpy as np

from lsbench.algorithms.auto.line import general, lanes
from lsbench.algorithms.auto.line.walk import Genes, Heat, Walk
from lsbench.decoders.first_available import Line
from lsbench.decoders.kernel import Indices
from lsbench.decoders.vectors import LANES


class Plan(NamedTuple):
    objective: float
    queues: Indices  # by stage and place
    options: Indices  # by operation


class Reading(Protocol):
    # How many candidates it decodes at once.
    width: ClassVar[int]

    def anneal(self, walk: Walk, heat: Heat, evaluations: int) -> None: ...

    def plan(self, genes: Genes) -> Plan: ...


@dataclass
class _General:
    width: ClassVar[int] = 1
    yard: general.Yard

    def anneal(self, walk: Walk, heat: Heat, evaluations: int) -> None:
        general.anneal(self.yard, walk, heat, evaluations)

    def plan(self, genes: Genes) -> Plan:
        objective, floor = general.lay_out(self.yard, genes), self.yard.floor
        return Plan(objective, floor.queue[:-1].copy(), floor.option.copy())


@dataclass
class _Plain:
    """A mirrored line runs from the last stage to the first. Its makespans are the line's own."""

    width: ClassVar[int] = LANES
    yard: general.Yard
    lanes: lanes.Lanes
    mirrored: bool

    def anneal(self, walk: Walk, heat: Heat, evaluations: int) -> None:
        lanes.anneal(self.lanes, walk, heat, evaluations)

    def plan(self, genes: Genes) -> Plan:
        queues, ends = np.zeros(genes.bias.shape, dtype=np.uint32), np.zeros(genes.bias.shape)
        lanes.lay_out(self.lanes, genes, queues, ends)
        if self.mirrored:  # what ends last in the mirror starts first
            backwards = queues[::-1, ::-1]
            lateness = -np.take_along_axis(ends[::-1], backwards, axis=1)
            ranks = np.argsort(lateness, axis=1, kind="stable")
            queues = np.ascontiguousarray(np.take_along_axis(backwards, ranks, axis=1))
        return Plan(general.follow(self.yard, queues), queues, self.yard.floor.option.copy())


def readings_of(line: Line, job_time: float) -> list[Reading]:
    yard, sums = general.yard_of(line, 0.0), line.lots.shop.sums_completions
    if not line.is_plain:
        return [_General(yard), _General(yard._replace(spacing=job_time / 2))]
    times, machines = line.plain.times * line.plain.state.tick, line.plain.machines
    times = times[:, :, : np.diff(line.lots.shop.first_sublot).max()]
    forwards = _Plain(yard, lanes.lanes_of(times, machines, sums), mirrored=False)
    if sums:
        return [forwards]
    return [
        forwards,
        _Plain(yard, lanes.lanes_of(times[::-1, :, ::-1], machines[::-1], sums), True),
    ]
