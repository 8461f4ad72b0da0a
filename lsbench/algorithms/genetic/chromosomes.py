"""The chromosomes of Section 3.1: sublot weights on the left, tasks and machines on the right."""

from typing import NamedTuple

import numpy as np

from lsbench.decoders.genes import Genes, Tasks
from lsbench.decoders.kernel import Floats, copy, inlined


class Chromosome(NamedTuple):
    weights: Floats
    order: Genes
    assignment: Genes


class Population(NamedTuple):
    """The parts of a `Chromosome`, with a row for each member."""

    weights: Floats
    order: Genes
    assignment: Genes


def new_chromosome(tasks: Tasks) -> Chromosome:
    count, most_machines = len(tasks.sublot_of), int(np.diff(tasks.first_choice).max())
    return Chromosome(
        weights=np.zeros(len(tasks.first_task) - 1),
        # Never under 16 bits, so that small and large shops share their compiled code.
        order=np.zeros(count, np.promote_types(np.min_scalar_type(count), np.uint16)),
        assignment=np.zeros(count, np.min_scalar_type(most_machines)),
    )


def new_population(like: Chromosome, size: int) -> Population:
    return Population(*(np.zeros((size, len(part)), part.dtype) for part in like))


@inlined
def member(population: Population, row: int) -> Chromosome:
    return Chromosome(population.weights[row], population.order[row], population.assignment[row])


@inlined
def copy_chromosome(source: Chromosome, target: Chromosome) -> None:
    copy(source.weights, target.weights)
    copy(source.order, target.order)
    copy(source.assignment, target.assignment)
