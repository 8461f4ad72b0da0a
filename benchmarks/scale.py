"""The default solver on ten times the operations of hffs-10d, through the command line.

python benchmarks/scale.py
"""

import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

LIMITS = (0.1, 1, 5)


def lsbench(*arguments: object) -> str:
    command = [sys.executable, "-m", "lsbench", *map(str, arguments)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        shop = Path(folder, "shop.json")
        lsbench("generate", "hffs-10d", "--set", "jobs=250", "--out", shop)
        lsbench("solve", shop, "--evaluations", 200)  # fills the cache of kernels
        print(
            "| Limit | Searched | Whole command | Makespan | Peak memory |\n|--:|--:|--:|--:|--:|"
        )
        for limit in LIMITS:
            began = time.perf_counter()
            result = json.loads(lsbench("solve", shop, "--seconds", limit, "--json"))
            whole = time.perf_counter() - began
            peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
            megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
            print(
                f"| {limit} s | {result['seconds']:.2f} s | {whole:.1f} s "
                f"| {result['objective']:.0f} | {megabytes:.0f} MB |"
            )


if __name__ == "__main__":
    main()
