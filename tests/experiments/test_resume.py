"""The real command, with a Ray of its own or a cluster of two nodes, broken off part way."""

import os
import signal
import socket
import subprocess
import tempfile
from contextlib import ExitStack
from pathlib import Path

import pandas as pd
import pytest

from lsbench.experiments.tables import read_runs
from lsbench.parallel.session import private_settings
from lsbench.resources import INSTANCES
from tests.support.command import lsbench
from tests.support.rays import closed_port, family, is_alive, kill, started, stored_runs, wait_until

pytestmark = pytest.mark.slow

RUNS = 60
SWEEP = [
    *("run", "experiment=compare", f"files={INSTANCES / 'fjsp-case2.json'}", "algorithms=genetic"),
    *("islands=1,4", "replicates=30", "budget.evaluations=80000"),
]


def results(folder):
    runs = read_runs(folder, details=True)
    return runs[["id", "seed", "status", "objective", "evaluations", "schedule"]]


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    folder = tmp_path_factory.mktemp("unbroken")
    assert lsbench(*SWEEP, f"output={folder}").returncode == 0
    return results(folder)


@pytest.mark.parametrize("blow", [signal.SIGKILL, signal.SIGINT, signal.SIGTERM])
def test_a_sweep_that_is_killed_leaves_no_process_and_resumes(unbroken, tmp_path, blow):
    with started("lsbench", *SWEEP, f"output={tmp_path}") as driver:
        wait_until(lambda: stored_runs(tmp_path))
        processes = family(driver)
        try:
            # A terminal sends Ctrl-C to the whole group.
            (os.killpg if blow == signal.SIGINT else os.kill)(driver.pid, blow)
            assert "Traceback" not in driver.communicate(timeout=120)[1]
            wait_until(lambda: not any(map(is_alive, processes)), seconds=60)
        finally:
            kill(processes)
    kept = stored_runs(tmp_path)
    assert 0 < kept < RUNS
    resumed = lsbench(*SWEEP, f"output={tmp_path}")
    assert f"{RUNS - kept} to do" in resumed.stderr
    pd.testing.assert_frame_equal(results(tmp_path), unbroken)


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def hosts_a_busy_worker(node):
    return any("Worker.call" in " ".join(p.cmdline()) for p in family(node) if is_alive(p))


def test_a_sweep_that_loses_a_node_ends_with_the_same_runs(unbroken, tmp_path):
    with ExitStack() as stack:
        home = Path(stack.enter_context(tempfile.TemporaryDirectory(dir="/tmp")))
        environment = os.environ | private_settings(home) | {"RAY_AUTH_MODE": "token"}
        port = closed_port()

        def node(*options):
            command = "ray.scripts.scripts", "start", "--block", "--num-cpus=1", *options
            ports = "--min-worker-port=0", "--max-worker-port=0", "--dashboard-agent-listen-port=0"
            small = f"--object-store-memory={100 * 2**20}"
            quiet = {"env": environment, "stderr": subprocess.DEVNULL}
            return stack.enter_context(started(*command, *ports, small, **quiet))

        head = node("--head", f"--port={port}", "--include-dashboard=false", f"--temp-dir={home}")
        wait_until(lambda: listens(port) and "raylet" in [p.name() for p in family(head)])
        second = node(f"--address=127.0.0.1:{port}")
        wait_until(lambda: "raylet" in [p.name() for p in family(second)])

        joining = f"cluster.address=127.0.0.1:{port}", "workers=2", f"output={tmp_path}"
        driver = stack.enter_context(started("lsbench", *SWEEP, *joining, env=environment))
        wait_until(lambda: stored_runs(tmp_path) and hosts_a_busy_worker(second))
        kill(family(second))
        messages = driver.communicate(timeout=600)[1]
        assert driver.returncode == 0, messages
        assert "A worker was lost" in messages
        assert head.poll() is None
    pd.testing.assert_frame_equal(results(tmp_path), unbroken)
