"""The real command line, in a process of its own."""

import subprocess
import sys


def lsbench(*arguments, timeout=600, **options):
    """Run `lsbench ARGUMENTS`. The result has `returncode`, `stdout` and `stderr`."""
    command = [sys.executable, "-m", "lsbench", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=timeout, **options)
