"""Runs a program so that neither it nor any child of it outlives its run."""

import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from subprocess import DEVNULL, PIPE
from typing import Any

import psutil

_PYTHON = (sys.executable, "-I", "-S")
_LAUNCH = Path(__file__).with_name("launch.py")
# Its input ends when this process does, even by SIGKILL, when no handler of ours could run.
_GUARD = "import os, sys; group = int(input()); sys.stdin.read(); os.killpg(group, 9)"


def run_process(
    words: Sequence[str], folder: Path, log: Path, deadline: float | None, stop: threading.Event
) -> str | None:
    """What went wrong, if anything. Being stopped on request is not wrong."""
    guard, launch = [*_PYTHON, "-c", _GUARD], [*_PYTHON, str(_LAUNCH), *words]
    with (
        log.open("wb") as stderr,
        subprocess.Popen(guard, stdin=PIPE, stderr=DEVNULL, start_new_session=True) as guarding,
    ):
        try:
            # The new process tells the guard its group, as this one may be killed before it could.
            streams: Any = {"stdin": DEVNULL, "stdout": guarding.stdin, "stderr": stderr}
            process = subprocess.Popen(launch, cwd=folder, start_new_session=True, **streams)
        except (OSError, ValueError) as error:
            return f"cannot start {Path(words[0]).name}: {getattr(error, 'strerror', error)}"
        try:
            return _outcome(process, deadline, stop)
        finally:
            _kill_family(process)
            guarding.kill()


def _outcome(
    process: "subprocess.Popen[bytes]", deadline: float | None, stop: threading.Event
) -> str | None:
    began = time.monotonic()
    while not stop.is_set():
        with suppress(subprocess.TimeoutExpired):
            if (status := process.wait(0.02)) < 0:
                return f"it was ended by signal {-status} ({signal.strsignal(-status)})"
            return f"it exited with status {status}" if status else None
        if deadline and time.monotonic() - began > deadline:
            return f"it was far over its time limit, and was killed after {deadline:g} s"
    return None


def _kill_family(process: "subprocess.Popen[bytes]") -> None:
    children = []
    if process.poll() is None:
        with suppress(psutil.Error):  # some may have left its group
            children = psutil.Process(process.pid).children(recursive=True)
    with suppress(OSError):
        os.killpg(process.pid, signal.SIGKILL)
    for child in children:
        with suppress(psutil.Error):
            child.kill()
    process.wait()
