"""The layouts that give a flow shop as a table of times."""

from lsbench.formats.classic.cursor import Cursor, Fit
from lsbench.formats.classic.shops import FlowShop
from lsbench.formats.limits import MOST_OPERATIONS, check_limit

_USUAL_MACHINES = 10  # in a stage, at most


def row_per_job(cursor: Cursor) -> FlowShop:
    jobs, stages = _header(cursor)
    return FlowShop(_table(cursor, "job", jobs, stages, stages), [1] * stages)


def row_per_stage(cursor: Cursor) -> FlowShop:
    jobs, stages = _header(cursor)
    return FlowShop(_turned_table(cursor, jobs, stages), [1] * stages)


def hybrid(cursor: Cursor) -> FlowShop:
    jobs, stages = _header(cursor)
    with cursor.record("the list of machines per stage"):
        counts = [cursor.count(f"machines in stage {stage + 1}") for stage in range(stages)]
    body = cursor.numbers.rows[cursor.numbers.row_at(cursor.position) :]
    outline = len(body), len(cursor.row.values)
    if outline == (jobs, 2 * stages):
        times = _paired_table(cursor, jobs, stages)
    elif outline == (stages, jobs) and jobs != stages:
        times = _turned_table(cursor, jobs, stages)
    else:
        times = _table(cursor, "job", jobs, stages, stages)
    if max(counts) > max(_USUAL_MACHINES, jobs // 2):
        cursor.doubt(f"a stage would have {max(counts)} machines, as if there is a job too many")
    return FlowShop(times, counts)


def _header(cursor: Cursor) -> tuple[int, int]:
    jobs, stages = cursor.header("stages")
    check_limit("operations", jobs * stages, MOST_OPERATIONS)
    return jobs, stages


def _table(cursor: Cursor, kind: str, rows: int, columns: int, stages: int) -> list[list[float]]:
    """Any numbers make a table, so only its lines can show that it is one."""
    start = cursor.position
    table = []
    for number in range(1, rows + 1):
        with cursor.record(f"{kind} {number}"):
            table.append(cursor.times(columns, f"{kind} {number}"))
    if cursor.fit == Fit.FLOWING:
        cursor.doubt("its rows do not start on lines of their own")
    elif _like_routes(cursor.numbers.values[start : start + 4 * stages], stages):
        cursor.doubt("it starts like a job shop, as if one has lost some lines")
    return table


def _turned_table(cursor: Cursor, jobs: int, stages: int) -> list[list[float]]:
    table = _table(cursor, "stage", stages, jobs, stages)
    return [list(times) for times in zip(*table, strict=True)]


def _paired_table(cursor: Cursor, jobs: int, stages: int) -> list[list[float]]:
    """Each time follows the number of its stage, from 0 or from 1."""
    first = int(cursor.row.values[0] != 0)
    table: list[list[float]] = [[] for _ in range(jobs)]
    for job, times in enumerate(table, 1):
        with cursor.record(f"job {job}"):
            for stage in range(first, first + stages):
                cursor.count(f"job {job}, stage number", stage, stage)
                times += cursor.times(1, f"job {job}")
    return table


def _like_routes(values: list[float], machines: int) -> bool:
    """Whether these are two jobs of "machine time" pairs, each visiting every machine."""
    first, second = sorted(values[: 2 * machines : 2]), sorted(values[2 * machines :: 2])
    numberings = list(range(machines)), list(range(1, machines + 1))
    return machines > 3 and first == second and first in numberings
