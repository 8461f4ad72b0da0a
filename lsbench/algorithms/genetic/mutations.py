"""The six mutations of Section 3.2.3."""

from typing import NamedTuple

import numpy as np

from lsbench.algorithms.genetic.chromosomes import Chromosome
from lsbench.algorithms.genetic.parameters import Parameters
from lsbench.algorithms.weight_moves import WeightMoves, new_weight_moves, step_weight, swap_weights
from lsbench.decoders.genes import Genes, Tasks
from lsbench.decoders.kernel import Floats, fill, inlined, relocate
from lsbench.decoders.lottery import Lottery, draw_winners, new_lottery
from lsbench.decoders.stream import Stream, another, below, uniform
from lsbench.decoders.sublots import split_lots
from lsbench.decoders.tables import Shop


class Mutations(NamedTuple):
    weights: WeightMoves
    degeneration_limit: float
    # The tasks that have more than one machine.
    reassigning: Lottery
    intelligent_assignment: float
    order_shift: float
    # Working space, by machine.
    workload: Floats


def new_mutations(shop: Shop, tasks: Tasks, parameters: Parameters) -> Mutations:
    flexible = np.flatnonzero(np.diff(tasks.first_choice) > 1)
    return Mutations(
        new_weight_moves(shop, parameters.size_step, parameters.size_swap, parameters.max_step),
        float(parameters.degeneration_limit),
        new_lottery(flexible, parameters.random_assignment),
        float(parameters.intelligent_assignment),
        float(parameters.order_shift),
        np.zeros(len(shop.release)),
    )


@inlined
def mutate(
    stream: Stream, shop: Shop, tasks: Tasks, mutations: Mutations, child: Chromosome, sizes: Floats
) -> None:
    """Give each mutation its chance, in the paper's order, and set the child's sublot `sizes`."""
    stepping, swapping, max_step = mutations.weights
    for sublot in stepping.items[: draw_winners(stream, stepping)]:
        step_weight(stream, child.weights, sublot, max_step)
    for job in swapping.items[: draw_winners(stream, swapping)]:
        swap_weights(stream, shop, child.weights, job)
    degenerate(shop, child.weights, mutations.degeneration_limit)
    split_lots(shop, child.weights, sizes)
    reassigning = mutations.reassigning
    for task in reassigning.items[: draw_winners(stream, reassigning)]:
        machines = np.int64(tasks.first_choice[task + 1] - tasks.first_choice[task])
        child.assignment[task] = another(stream, machines, np.int64(child.assignment[task]))
    if uniform(stream) < mutations.intelligent_assignment:
        relieve_busiest(stream, tasks, sizes, child.assignment, mutations.workload)
    if uniform(stream) < mutations.order_shift:
        shift_task(stream, tasks, child.order)


@inlined
def degenerate(shop: Shop, weights: Floats, limit: float) -> None:
    """SSD: empty every sublot that has less than the share `limit` of its job's weight."""
    for job in range(len(shop.lot_size)):
        first, stop = shop.first_sublot[job], shop.first_sublot[job + 1]
        total = 0.0
        for sublot in range(first, stop):
            total += weights[sublot]
        for sublot in range(first, stop):
            weights[sublot] *= weights[sublot] >= limit * total


@inlined
def relieve_busiest(
    stream: Stream, tasks: Tasks, sizes: Floats, assignment: Genes, workload: Floats
) -> None:
    """IOAM: a task of the busiest machine goes to the least busy one, if that is eligible."""
    fill(workload, 0.0)
    for task in range(len(assignment)):
        choice = tasks.choices[tasks.first_choice[task] + assignment[task]]
        workload[choice.machine] += sizes[choice.sublot] * choice.unit_time
    busiest = idlest = 0
    for machine in range(len(workload)):
        busiest = machine if workload[machine] > workload[busiest] else busiest
        idlest = machine if workload[machine] < workload[idlest] else idlest
    if busiest == idlest:
        return
    while True:  # ends, as the busiest machine has some work
        task = below(stream, len(assignment))
        eligible = tasks.choices[tasks.first_choice[task] : tasks.first_choice[task + 1]]
        if eligible[assignment[task]].machine == busiest and sizes[tasks.sublot_of[task]] > 0.0:
            break
    for place in range(len(eligible)):
        if eligible[place].machine == idlest:
            assignment[task] = place


@inlined
def shift_task(stream: Stream, tasks: Tasks, order: Genes) -> None:
    """OSSM: a task moves to another place between its sublot's previous and next tasks."""
    place = below(stream, len(order))
    sublot = tasks.sublot_of[order[place]]
    first, stop = place, place + 1
    while first > 0 and tasks.sublot_of[order[first - 1]] != sublot:
        first -= 1
    while stop < len(order) and tasks.sublot_of[order[stop]] != sublot:
        stop += 1
    relocate(order, place, first + another(stream, stop - first, place - first))
