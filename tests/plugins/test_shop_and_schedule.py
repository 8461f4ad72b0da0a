"""What a plug-in can read: the shop as arrays, and the last schedule with its critical path."""

import subprocess
import sys
from dataclasses import replace
from itertools import pairwise

import numba
import numpy as np
import pytest

import lsbench
from lsbench import Instance, Job, Machine, Operation, Schedule, Setups, Task
from tests.support.rays import ROOT
from tests.support.shops import featured_shop, random_shop

INF = np.inf
# A returns to M1. Its lot has 10 units, and B's two given sublots take 1 + 2 on M2.
SHOP = Instance(
    "by hand",
    [Machine("M1"), Machine("M2")],
    [
        Job("A", [Operation({"M1": 2}), Operation({"M2": 3, "M1": 4})], size=10, max_sublots=2),
        Job("B", [Operation({"M2": [1, 2]})], sublots=2),
    ],
    {"M1": Setups([("A", 2), ("A", 1)], [5, 6], [[0, 7], [8, 1]])},
)


def read_all(run):
    run.evaluate_jobs(np.arange(run.jobs))
    arrays = run.times, run.setups, run.setup_index, run.due
    return [array.copy() for array in arrays], run.last_schedule(), run.critical_path(0)


@numba.njit
def compiled_read_all(run):
    run.evaluate_jobs(np.arange(run.jobs))
    arrays = run.times.copy(), run.setups.copy(), run.setup_index.copy(), run.due.copy()
    return arrays, run.last_schedule(), run.critical_path(0)


def seen_by(function, shop):
    seen = []
    lsbench.solve(shop, lambda run, rng: seen.append(function(run)), evaluations=100)
    return seen[0]


@pytest.mark.parametrize(
    "reader", [read_all, pytest.param(compiled_read_all, marks=pytest.mark.slow)]
)
def test_the_arrays_and_the_path_by_hand(reader):
    (times, setups, index, due), table, path = seen_by(reader, SHOP)
    assert times.tolist() == [[[20, INF], [40, 30]], [[INF, 3], [0, 0]]]
    first, second = index[0, :, 0]
    assert (first, second, index[1, 0, 1], index[1, 0, 0]) == (0, 2, 1, -1)
    assert setups[0, [first, second, -1]][:, [first, second]].tolist() == [[1, 8], [7, 0], [6, 5]]
    assert not setups[1].any()
    assert due.tolist() == [INF, INF]
    # M1: setup 6, five units, setup 1, five units. M2 then has 15 for each sublot, and B follows.
    assert table["end"].tolist() == [16, 31, 27, 46, 47, 49]
    assert table["before"].tolist() == [-1, -1, 0, 1, 3, 4]
    assert path.tolist() == [0, 1, 3]


_PATH_FIRST = """
import numba, numpy as np
from tests.plugins.test_shop_and_schedule import SHOP, seen_by

@numba.njit
def ends_on_the_path(run):
    run.evaluate_jobs(np.arange(run.jobs))
    path = run.critical_path(0)
    return run.last_schedule()[path]

print(seen_by(ends_on_the_path, SHOP)["end"].tolist())
"""


@pytest.mark.slow
def test_compiled_code_may_ask_for_the_path_before_the_schedule(tmp_path, monkeypatch):
    """A new process and cache, so that the kernel for the path is the first to be compiled."""
    monkeypatch.setenv("LSBENCH_CACHE_DIR", str(tmp_path))
    ends = subprocess.check_output([sys.executable, "-c", _PATH_FIRST], cwd=ROOT, text=True)
    assert ends == "[16.0, 31.0, 46.0]\n"


def read_features(run):
    run.evaluate_jobs(np.arange(run.jobs))
    return run.release.copy(), run.due.copy(), run.weight.copy(), run.transport.copy()


@pytest.mark.parametrize(
    "reader", [read_features, pytest.param(numba.njit(read_features), marks=pytest.mark.slow)]
)
def test_dates_weights_and_transport_as_arrays(reader):
    jobs = [replace(SHOP.jobs[0], release=4, weight=2.5), replace(SHOP.jobs[1], due=-3)]
    seen = seen_by(reader, replace(SHOP, jobs=jobs, transport={"M1": {"M2": 7}}))
    assert [array.tolist() for array in seen] == [[4, 0], [INF, -3], [2.5, 1], [[0, 7], [0, 0]]]
    assert seen_by(reader, SHOP)[3].tolist() == [[0, 0], [0, 0]]


def evaluate(run, rng, encoding, partial):
    weights = rng.random(run.sublots) * (rng.random(run.sublots) < 0.8)
    if encoding == "steps":
        return run.evaluate_steps(rng.permutation(run.steps), weights=weights)
    order = rng.permutation(run.jobs if encoding == "jobs" else run.sublots)
    order = order[: (len(order) + 1) // 2] if partial else order
    if encoding == "jobs":
        return run.evaluate_jobs(order, partial)
    return run.evaluate_sublots(order, weights, partial)


def as_schedule(shop, table, objective):
    first = {job: table["sublot"][table["job"] == job].min() for job in table["job"]}
    tasks = [
        Task(
            shop.jobs[row["job"]].name,
            int(row["sublot"] - first[row["job"]]) + 1,
            int(row["operation"]) + 1,
            shop.machines[row["machine"]].name,
            *(float(row[name]) for name in ("size", "setup_start", "start", "end")),
        )
        for row in table[table["machine"] >= 0]
    ]
    return Schedule(shop.name, objective, tasks)


@pytest.mark.parametrize("encoding", ["jobs", "sublots", "steps"])
@pytest.mark.parametrize("seed", range(60))
def test_the_last_schedule_passes_the_check_and_its_path_has_no_slack(encoding, seed):
    shop = featured_shop(seed, jobs=4, sublots=1 if encoding == "sublots" and seed % 2 else 3)
    if encoding == "sublots" and seed % 2:
        shop = replace(shop, contiguous=False)
    elif encoding != "jobs":
        shop = featured_shop(seed, rule=None, contiguous=False)

    def look(run):
        rng = np.random.default_rng(seed)
        evaluate(run, rng, encoding, False)
        run.critical_path()  # nothing of this one may linger
        return evaluate(run, rng, encoding, False), run.last_schedule(), run.critical_path()

    value, table, path = seen_by(look, shop)
    assert lsbench.check(shop, as_schedule(shop, table, value)) == []
    assert table["end"][path[-1]] == table["end"].max()
    opening = table[path[0]]
    released = needed_at(shop, opening) == pytest.approx(shop.jobs[opening["job"]].release)
    first = opening["setup_start"] == pytest.approx(shop.machines[opening["machine"]].release)
    assert first or (released and opening["operation"] == 0)
    assert len(set(path)) == len(path)
    for cause, task in pairwise(path):
        assert holds_up(shop, table, cause, task)


def needed_at(shop, row):
    """When the sublot must have ended its operation before, if it needs no transport."""
    operation = shop.jobs[row["job"]].operations[row["operation"]]
    return row["setup_start" if operation.attached else "start"] - operation.lag


def departure(shop, source, target):
    machines = (shop.machines[row["machine"]].name for row in (source, target))
    return pytest.approx(needed_at(shop, target) - shop.travel(*machines))


def holds_up(shop, table, cause, task):
    """Whether a later start of `cause` would force a later start of `task`."""
    one, other = table[cause], table[task]
    blocks = shop.blocking and other["before"] == cause - 1 and one["operation"] > 0
    if blocks and other["setup_start"] == departure(shop, table[cause - 1], one):
        return True
    backwards = cause == task + 1 and shop.no_wait, one["before"] == task and shop.no_idle
    if any(backwards) and one["job"] == other["job"]:
        one, other, cause, task = other, one, task, cause
    by_route = task == cause + 1 and other["operation"] > 0
    on_machine = other["before"] == cause and other["setup_start"] == pytest.approx(one["end"])
    return on_machine or (by_route and one["end"] == departure(shop, one, other))


@pytest.mark.parametrize(
    ("rule", "value", "path"),
    [
        ("permutation", 11, [0, 1, 3, 5]),
        ("no_wait", 15, [0, 1, 3, 2, 4, 5]),
        ("blocking", 15, [0, 1, 3, 4, 5]),
    ],
)
def test_a_line_rule_holds_a_job_back_for_the_next_machine(rule, value, path):
    # B could end on M1 at 2, but M2 is busy until 10. So C, which needs only M1, waits as well.
    machines = [Machine("M1", stage=1), Machine("M2", stage=2)]
    times = {"A": (1, 9), "B": (1, 1), "C": (5, 0)}
    jobs = [Job(n, [Operation({"M1": a}), Operation({"M2": b})]) for n, (a, b) in times.items()]

    def look(run):
        return run.evaluate_jobs([0, 1, 2]), run.critical_path().tolist()

    assert seen_by(look, Instance("line", machines, jobs, **{rule: True})) == (value, path)


@pytest.mark.parametrize("encoding", ["jobs", "sublots"])
def test_a_partial_order_does_not_count_an_overdue_job_that_it_lacks(encoding):
    jobs = [Job(name, [Operation({"M": 2})], due=due) for name, due in {"A": 1, "B": -9}.items()]
    shop = Instance("overdue", [Machine("M")], jobs, objective="max_tardiness")
    assert seen_by(lambda run: getattr(run, f"evaluate_{encoding}")([0], partial=True), shop) == 1


def test_steps_are_refused_under_a_line_rule():
    line = Instance(
        "line", [Machine("M", stage=1)], [Job("J", [Operation({"M": 1})])], no_wait=True
    )
    with pytest.raises(lsbench.PluginError, match="one order of the jobs at every stage"):
        seen_by(lambda run: run.evaluate_steps(run.steps), line)


@pytest.mark.parametrize("encoding", ["jobs", "sublots"])
@pytest.mark.parametrize("seed", range(8))
def test_a_partial_order_shows_only_what_it_holds(encoding, seed):
    shop = random_shop(seed, jobs=4, contiguous=False, objective="makespan")

    def look(run):
        return evaluate(run, np.random.default_rng(seed), encoding, True), run.last_schedule()

    value, table = seen_by(look, shop)
    assert table["end"].max() == pytest.approx(value)
    assert (table["machine"] == -1).any()


def test_a_choice_from_the_last_schedule_gives_it_again():
    def again(run):
        steps = np.random.default_rng(1).permutation(run.steps)
        return run.evaluate_steps(steps), run.evaluate_steps(steps, run.last_schedule()["choice"])

    first, second = seen_by(again, random_shop(3, jobs=5, parallel=3, contiguous=False))
    assert first == second


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda run: run.last_schedule(), "no last schedule yet"),
        (lambda run: run.critical_path(2), "job is 2, expected one from 0 to 1"),
    ],
)
def test_a_wrong_request_is_explained(function, message):
    with pytest.raises(lsbench.PluginError, match=message):
        seen_by(function, SHOP)
