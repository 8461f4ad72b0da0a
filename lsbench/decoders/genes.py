"""The decoder of the job shop paper's chromosomes: Section 3.4 of Defersha and Chen.

The paper's gene (j, s, o, m) is kept in two parts. An *order* lists the tasks (j, s, o), which are
numbered sublot by sublot along each route. An *assignment* gives each task its machine, as a place
among the task's eligible machines.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lsbench.decoders.clocks import Clocks, objective, reset
from lsbench.decoders.dispatch import Dispatch
from lsbench.decoders.kernel import Floats, Indices, indices, kernel
from lsbench.decoders.tables import Shop, earliest_start

# Unsigned and as narrow as the shop allows, as a population has millions of them.
Genes: TypeAlias = NDArray[np.unsignedinteger[Any]]

_CHOICE = np.dtype(
    [(name, np.float64) for name in ("unit_time", "lag", "attached")]
    + [(name, np.uint32) for name in ("sublot", "machine", "setup_row", "setup_column")]
    + [("task", np.uint32), ("option", np.uint32)],
    align=True,
)


class Tasks(NamedTuple):
    """A *choice* is a task on one of its eligible machines, with all that timing it takes."""

    # By sublot.
    first_task: Indices
    # By task.
    sublot_of: Indices
    first_choice: Indices
    choices: NDArray[Any]


def tabulate_tasks(shop: Shop) -> Tasks:
    first_task, sublot_of, operation = _expand(shop.first_operation, shop.job_of)
    first_choice, task, option = _expand(shop.first_option, operation)
    sublot = sublot_of[task]
    within_job = sublot - shop.first_sublot[shop.job_of[sublot]]
    choices = np.zeros(len(task), _CHOICE)
    choices["task"], choices["option"], choices["sublot"] = task, option, sublot
    choices["unit_time"] = shop.unit_time[shop.first_time[option] + within_job]
    for name in ("lag", "attached"):
        choices[name] = getattr(shop, name)[operation[task]]
    for name in ("machine", "setup_row", "setup_column"):
        choices[name] = getattr(shop, name)[option]
    return Tasks(first_task, sublot_of, first_choice, choices)


def _expand(first_part: Indices, wholes: Indices) -> tuple[Indices, Indices, Indices]:
    """List the parts of each of `wholes`: where each whole starts, and each entry's whole and part."""
    counts = np.diff(first_part)[wholes]
    first = indices(np.insert(np.cumsum(counts), 0, 0))
    owner = indices(np.repeat(np.arange(len(wholes)), counts))
    return first, owner, indices(first_part[wholes[owner]] + np.arange(len(owner)) - first[owner])


@kernel
def fitness(
    shop: Shop, tasks: Tasks, sizes: Floats, order: Genes, assignment: Genes, clocks: Clocks
) -> float:
    """The objective when the tasks start as early as they can, in their order."""
    # Empty sublots are dropped first, and by arithmetic: a branch would often be mispredicted.
    steps = np.uint64(0)
    for task in order:
        clocks.chosen[steps] = tasks.first_choice[task] + assignment[task]
        steps += np.uint64(sizes[tasks.sublot_of[task]] > 0.0)
    reset(shop, clocks)
    for step in range(steps):
        choice = tasks.choices[clocks.chosen[step]]
        machine, sublot = choice.machine, choice.sublot
        setup = shop.setup[clocks.last_row[machine] + choice.setup_column]
        arrival = clocks.ready[sublot] + choice.lag
        start = earliest_start(clocks.free[machine], arrival, setup, choice.attached)
        end = start + sizes[sublot] * choice.unit_time
        clocks.last_row[machine] = choice.setup_row
        clocks.free[machine] = clocks.ready[sublot] = end
    return objective(shop, clocks.ready)


def genes_dispatch(tasks: Tasks, sizes: Floats, order: Genes, assignment: Genes) -> Dispatch:
    """The steps that `fitness` takes."""
    chosen = tasks.choices[tasks.first_choice[order] + assignment[order]]
    return Dispatch(sizes.copy(), indices(chosen["sublot"]), indices(chosen["option"]))
