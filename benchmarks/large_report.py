"""Time `lsbench report` on a large table, and measure its peak memory.

    python benchmarks/large_report.py [--runs 100000] [--instances 1000] [--algorithms 10]

The target for 100,000 runs on 1,000 instances is 60 seconds and 1 GB. The exit status is 1 if
either is missed.
"""

import argparse
import csv
import random
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

MOST_SECONDS = 60
MOST_MEGABYTES = 1000


def write_runs(path: Path, instances: int, algorithms: int, replicates: int) -> None:
    rng = random.Random(1)
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["instance", "algorithm", "replicate", "objective", "seconds", "jobs"])
        for instance in range(instances):
            base, jobs = rng.uniform(500, 5000), 20 * (1 + instance % 6)
            for algorithm in range(algorithms):
                mean = base * (1 + 0.02 * algorithm / algorithms + rng.gauss(0, 0.005))
                for replicate in range(1, replicates + 1):
                    objective = round(mean * (1 + rng.gauss(0, 0.005)), 2)
                    names = f"shop-{instance}", f"search-{algorithm}"
                    writer.writerow([*names, replicate, objective, rng.uniform(1, 2), jobs])


def main() -> int:
    parser = argparse.ArgumentParser(description="Time `lsbench report` on a large table.")
    parser.add_argument("--runs", type=int, default=100_000)
    parser.add_argument("--instances", type=int, default=1000)
    parser.add_argument("--algorithms", type=int, default=10)
    options = parser.parse_args()
    cells = options.instances * options.algorithms
    replicates = max(options.runs // cells, 1)

    with tempfile.TemporaryDirectory() as folder:
        table, out = Path(folder, "runs.csv"), Path(folder, "report")
        write_runs(table, options.instances, options.algorithms, replicates)
        command = [sys.executable, "-m", "lsbench", "report", table, "--out", out]
        started = time.perf_counter()
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        seconds = time.perf_counter() - started
        page = (out / "report.html").stat().st_size / 1e6

    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    megabytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    print(
        f"{cells * replicates:,} runs of {options.algorithms} algorithms on "
        f"{options.instances:,} instances: {seconds:.1f} s "
        f"({usage.ru_utime + usage.ru_stime:.1f} s of CPU), {megabytes:.0f} MB at the peak, "
        f"a page of {page:.1f} MB"
    )
    return int(seconds > MOST_SECONDS or megabytes > MOST_MEGABYTES)


if __name__ == "__main__":
    sys.exit(main())
