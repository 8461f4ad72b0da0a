"""The commands of the README and the tutorial, as a reader would paste them."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.rays import ROOT

_SETS_UP = re.compile(r"(^|&&|-m)\s*(\S*/)?(git clone|make|pip)\b", re.MULTILINE)


def commands_of(page):
    text = (ROOT / page).read_text(encoding="utf-8")
    blocks = re.findall(r"^```sh\n(.*?)^```", text, re.DOTALL | re.MULTILINE)
    return [block for block in blocks if not _SETS_UP.search(block)]


def follow(page, folder):
    for name in ("benchmarks", "conf", "examples", "instances"):
        shutil.copytree(ROOT / name, folder / name)
    shutil.copy(ROOT / "run_experiments.py", folder)
    (folder / ".venv").symlink_to(sys.prefix)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    options = {"cwd": folder, "env": os.environ | {"PATH": path}, "timeout": 1800}
    assert commands_of(page), f"{page} has no commands"
    for block in commands_of(page):
        done = subprocess.run(["bash", "-ec", block], capture_output=True, text=True, **options)
        assert done.returncode == 0, block + done.stdout + done.stderr


@pytest.mark.slow
def test_the_readmes_commands_work(tmp_path):
    follow("README.md", tmp_path)


@pytest.mark.slow
def test_the_tutorial_ends_in_a_latex_table(tmp_path):
    follow("docs/tutorial.md", tmp_path)
    table = (tmp_path / "results" / "paper" / "tables" / "rpd.tex").read_text()
    assert all(word in table for word in (r"\toprule", "mine-tuned", "iterated-greedy"))
