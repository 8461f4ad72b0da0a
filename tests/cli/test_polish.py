import json

import pytest

from lsbench.formats.instance_json import write_instance
from lsbench.formats.schedule_file import read_schedule, write_schedule
from lsbench.shop.instance import Instance, Job, Machine, Operation
from lsbench.shop.schedule import Schedule, Task
from tests.support.command import lsbench


@pytest.fixture
def files(tmp_path):
    """One lot of 30 on two machines, in two sublots of 15."""
    job = Job("J", [Operation({"A": 1}), Operation({"B": 2})], size=30, max_sublots=2)
    write_instance(Instance("lot", [Machine("A"), Machine("B")], [job]), tmp_path / "lot.json")
    spans = [(1, 1, "A", 0, 15), (2, 1, "A", 15, 30), (1, 2, "B", 15, 45), (2, 2, "B", 45, 75)]
    tasks = [Task("J", *place, 15, start, start, end) for *place, start, end in spans]
    write_schedule(Schedule("lot", 75, tasks), tmp_path / "even.json")
    write_schedule(Schedule("lot", 75, tasks[1:]), tmp_path / "broken.json")
    return tmp_path


def test_equal_sublots_become_geometric(files):
    result = lsbench("polish", "lot.json", "even.json", "--out", "best.json", "--json", cwd=files)
    assert json.loads(result.stdout) == {"instance": "lot", "before": 75, "objective": 70}
    assert {task.size for task in read_schedule(files / "best.json").operations} == {10, 20}


def test_an_infeasible_schedule_is_bad_input(files):
    result = lsbench("polish", "lot.json", "broken.json", "--out", "best.json", cwd=files)
    assert result.returncode == 2
    assert "broken.json: expected a feasible schedule" in result.stderr
    assert not (files / "best.json").exists()
