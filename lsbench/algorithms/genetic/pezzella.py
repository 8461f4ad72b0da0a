"""The first population, Section 3.3: the rules of Pezzella et al., with each sublot as a job."""

import math
from typing import NamedTuple

import numpy as np

from lsbench.decoders.genes import Genes, Tasks
from lsbench.decoders.kernel import Flags, Floats, Indices, Ints, fill, indices, inlined, subroutine
from lsbench.decoders.stream import Stream, exponential, shuffle, uniform
from lsbench.decoders.tables import Shop

RANDOM_SUBLOT, MOST_WORK_LEFT, MOST_OPERATIONS_LEFT = range(3)

_CHEAPEST_FIRST_SHARE = 0.1
_RANDOM_SUBLOT_SHARE = 0.2
_MOST_WORK_LEFT_SHARE = 0.4


class Workspace(NamedTuple):
    # By machine. Its choices are a heap in `queued`, from `first_queued` to `queue_stop`.
    load: Floats
    machine_rank: Indices
    first_queued: Ints
    queue_stop: Ints
    # By choice.
    queued: Indices
    queued_time: Floats
    # By task.
    assigned: Flags
    # By sublot. `waiting` is a heap under `priority`.
    waiting: Indices
    priority: Floats
    next_task: Ints


def new_workspace(shop: Shop, tasks: Tasks) -> Workspace:
    machines, sublots = len(shop.release), len(shop.job_of)
    per_machine = np.bincount(tasks.choices["machine"], minlength=machines)
    return Workspace(
        load=np.zeros(machines),
        machine_rank=indices(range(machines)),
        first_queued=np.cumsum(per_machine) - per_machine,
        queue_stop=np.zeros(machines, np.int64),
        queued=np.zeros(len(tasks.choices), np.uint32),
        queued_time=np.zeros(len(tasks.choices)),
        assigned=np.zeros(len(tasks.sublot_of), np.bool_),
        waiting=indices(range(sublots)),
        priority=np.zeros(sublots),
        next_task=np.zeros(sublots, np.int64),
    )


@inlined
def construct(
    stream: Stream, tasks: Tasks, sizes: Floats, order: Genes, assignment: Genes, work: Workspace
) -> None:
    """Assign and order the tasks by rules drawn in Pezzella's proportions."""
    if uniform(stream) < _CHEAPEST_FIRST_SHARE:
        assign_cheapest_first(tasks, sizes, assignment, work)
    else:
        assign_in_random_order(stream, tasks, sizes, assignment, work)
    drawn = uniform(stream)
    rule = int(drawn >= _RANDOM_SUBLOT_SHARE) + int(
        drawn >= _RANDOM_SUBLOT_SHARE + _MOST_WORK_LEFT_SHARE
    )
    sequence(stream, tasks, sizes, assignment, rule, order, work)


@subroutine
def assign_cheapest_first(tasks: Tasks, sizes: Floats, assignment: Genes, work: Workspace) -> None:
    """Rule 1: of all choices left, fix the one with the least time plus load, again and again."""
    fill(work.load, 0.0)
    fill(work.assigned, False)
    _queue_choices(tasks, sizes, work)
    for _ in range(len(assignment)):
        least, cheapest = math.inf, 0
        for machine in range(len(work.load)):
            first = work.first_queued[machine]
            while (
                work.queue_stop[machine] > first
                and work.assigned[tasks.choices[work.queued[first]].task]
            ):
                stop = work.queue_stop[machine]
                _pop(work.queued_time[first:stop], work.queued[first:stop])
                work.queue_stop[machine] -= 1
            cost = (
                work.load[machine] + work.queued_time[first]
                if work.queue_stop[machine] > first
                else math.inf
            )
            if cost < least:
                least, cheapest = cost, machine
        choice = work.queued[work.first_queued[cheapest]]
        task = tasks.choices[choice].task
        assignment[task] = choice - tasks.first_choice[task]
        work.assigned[task] = True
        work.load[cheapest] = least


@inlined
def _queue_choices(tasks: Tasks, sizes: Floats, work: Workspace) -> None:
    for machine in range(len(work.load)):
        work.queue_stop[machine] = work.first_queued[machine]
    for number in range(len(tasks.choices)):
        choice = tasks.choices[number]
        place = work.queue_stop[choice.machine]
        work.queued[place], work.queued_time[place] = (
            number,
            sizes[choice.sublot] * choice.unit_time,
        )
        work.queue_stop[choice.machine] += 1
    for machine in range(len(work.load)):
        first, stop = work.first_queued[machine], work.queue_stop[machine]
        _heapify(work.queued_time[first:stop], work.queued[first:stop])


@subroutine
def assign_in_random_order(
    stream: Stream, tasks: Tasks, sizes: Floats, assignment: Genes, work: Workspace
) -> None:
    """Rule 2: shuffle sublots and machines, then give each task its least time plus load."""
    fill(work.load, 0.0)
    for sublot in range(len(sizes)):
        work.waiting[sublot] = sublot
    shuffle(stream, work.waiting)
    shuffle(stream, work.machine_rank)
    for sublot in work.waiting:
        for task in range(tasks.first_task[sublot], tasks.first_task[sublot + 1]):
            eligible = tasks.choices[tasks.first_choice[task] : tasks.first_choice[task + 1]]
            least, cheapest = math.inf, 0
            for place in range(len(eligible)):
                machine, rival = eligible[place].machine, eligible[cheapest].machine
                cost = work.load[machine] + sizes[sublot] * eligible[place].unit_time
                if cost == least and work.machine_rank[machine] < work.machine_rank[rival]:
                    cheapest = place
                if cost < least:
                    least, cheapest = cost, place
            assignment[task] = cheapest
            work.load[eligible[cheapest].machine] = least


@subroutine
def sequence(
    stream: Stream,
    tasks: Tasks,
    sizes: Floats,
    assignment: Genes,
    rule: int,
    order: Genes,
    work: Workspace,
) -> None:
    """Append the next task of the sublot that `rule` puts first, until none is left."""
    waiting, priority = work.waiting, work.priority
    for sublot in range(len(sizes)):
        waiting[sublot], work.next_task[sublot] = sublot, tasks.first_task[sublot]
        priority[sublot] = _priority(stream, tasks, sizes, assignment, rule, sublot, work, 0.0)
    _heapify(priority, waiting)
    for place in range(len(order)):
        sublot = np.int64(waiting[0])
        order[place] = work.next_task[sublot]
        work.next_task[sublot] += 1
        if work.next_task[sublot] == tasks.first_task[sublot + 1]:
            _pop(priority, waiting)
            priority, waiting = priority[:-1], waiting[:-1]
        else:
            priority[0] = _priority(
                stream, tasks, sizes, assignment, rule, sublot, work, priority[0]
            )
            _sink(priority, waiting, np.int64(0))


@inlined
def _priority(
    stream: Stream,
    tasks: Tasks,
    sizes: Floats,
    assignment: Genes,
    rule: int,
    sublot: int,
    work: Workspace,
    previous: float,
) -> float:
    """The sublot with the least goes next."""
    if rule == RANDOM_SUBLOT:
        # Exponential waits have no memory, so each waiting sublot is as likely to be next.
        return previous + exponential(stream)
    first, stop = work.next_task[sublot], np.int64(tasks.first_task[sublot + 1])
    if rule == MOST_OPERATIONS_LEFT:
        return float(uniform(stream) - (stop - first))
    unit_time = 0.0
    for task in range(first, stop):
        unit_time += tasks.choices[tasks.first_choice[task] + assignment[task]].unit_time
    return float(-sizes[sublot] * unit_time)


@inlined
def _heapify(keys: Floats, items: Indices) -> None:
    for place in range(len(keys) // 2 - 1, -1, -1):
        _sink(keys, items, place)


@inlined
def _pop(keys: Floats, items: Indices) -> None:
    """Drop the least entry of a heap, which then is one shorter."""
    keys[0], items[0] = keys[-1], items[-1]
    if len(keys) > 1:
        _sink(keys[:-1], items[:-1], np.int64(0))


@subroutine
def _sink(keys: Floats, items: Indices, place: int) -> None:
    key, item = keys[place], items[place]
    while 2 * place + 1 < len(keys):
        left = 2 * place + 1
        child = left + (keys[min(left + 1, len(keys) - 1)] < keys[left])
        if key <= keys[child]:
            break
        keys[place], items[place] = keys[child], items[child]
        place = child
    keys[place], items[place] = key, item
