"""The promised Python surface. A change that fails here breaks users' notebooks."""

import inspect
import re
import subprocess
import sys
from dataclasses import replace

import pytest

import lsbench
from tests.support.rays import ROOT
from tests.support.shops import example

ARGUMENTS = {
    "Instance": "name machines jobs setups objective contiguous whole_units",
    "Job": "name operations size max_sublots sublots",
    "Machine": "name release stage",
    "Operation": "times lag attached",
    "Setups": "operations initial matrix",
    "Schedule": "instance objective operations",
    "Task": "job sublot operation machine size setup_start start end",
    "read_instance": "path format instance encoding",
    "write_instance": "instance path",
    "read_schedule": "path encoding",
    "write_schedule": "schedule path",
    "generate": "name seed config_dir settings",
    "solve": "instance algorithm seconds evaluations seed parameters workers islands backend",
    "check": "instance schedule",
    "draw": "instance schedule path",
    "run_experiment": "experiment instances algorithms report config",
    "read_runs": "folder details",
    "analyse": "runs factors pooled best_known alpha",
}
OTHERS = {"Analysis", "InputError", "Outcome", "PluginError", "Result", "Run"}
MANUAL = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")


def test_the_surface_is_pinned_and_documented():
    assert set(lsbench.__all__) == {*ARGUMENTS, *OTHERS}
    for name in lsbench.__all__:
        assert getattr(lsbench, name).__name__ == name
        assert f"`{name}" in MANUAL
    for name, arguments in ARGUMENTS.items():
        assert list(inspect.signature(getattr(lsbench, name)).parameters) == arguments.split()
    members = {*vars(lsbench.Run), *lsbench.Run.__annotations__}
    assert {name for name in members if name[0] != "_"} == {
        *("instance", "budget", "jobs", "sublots", "job_of", "steps", "choices"),
        *("progress", "evaluations", "best", "count", "submit"),
        *("evaluate_jobs", "evaluate_sublots", "evaluate_steps"),
    }


def test_importing_the_package_imports_nothing_else():
    script = "import sys, lsbench; print([m for m in sys.modules if m.startswith('lsbench.')])"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"


def test_the_manuals_first_example_works(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scope = {}
    exec(re.search(r"```python\n(.*?)```", MANUAL, re.DOTALL)[1], scope)
    # Two sublots of 5: the second leaves the saw at 10, and the lathe 5 later.
    assert scope["result"].objective == pytest.approx(15)
    assert (tmp_path / "gantt.svg").stat().st_size
    assert scope["figure"]._repr_png_().startswith(b"\x89PNG")


def test_wrong_arguments_are_explained():
    shop = example("hffs-pure")
    with pytest.raises(lsbench.InputError, match="read_instance"):
        lsbench.solve("shop.json")
    with pytest.raises(lsbench.InputError, match="got evaluations and seconds"):
        lsbench.solve(shop, seconds=1, evaluations=1)
    result = lsbench.solve(shop, lambda run, rng: run.evaluate_jobs([0, 1]))
    with pytest.raises(lsbench.InputError, match="expected a Schedule"):
        lsbench.draw(shop, result)
    with pytest.raises(lsbench.InputError, match="expected a feasible one"):
        lsbench.draw(shop, replace(result.schedule, objective=1))
