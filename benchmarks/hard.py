"""Time `auto` on Jooken, Leyman and De Causmaecker's hard knapsacks.

`python -m benchmarks.hard FOLDER` runs a copy of their public set, or any folder of knapsack files. With a number in
place of the folder, or nothing, it generates 60 instances of their family from that seed.
"""

import argparse
import resource
import statistics
import sys
import time
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from capdp import solve_knapsack
from capdp.harness.core.errors import InputError
from capdp.harness.problems.knapsack_generators import jooken
from capdp.harness.readers.instances.formats import read_instances

QUICK = 10  # seconds
_MAXRSS_BYTES = 1 if sys.platform == "darwin" else 1024


def generated(seed: int) -> Iterator[tuple[str, Any]]:
    rng = np.random.default_rng(seed)
    for capacity, groups, _ in product((10**6, 10**8, 10**10), (2, 6, 10, 14), range(5)):
        n, s = int(rng.choice([400, 600, 800, 1000, 1200])), int(rng.choice([100, 200, 300]))
        f, eps = float(rng.choice([0.1, 0.2, 0.3])), float(rng.choice([0, 1e-5, 1e-4, 1e-3, 1e-2, 0.1]))
        yield (
            f"n_{n}_c_{capacity}_g_{groups}_f_{f}_eps_{eps}_s_{s}",
            jooken(rng, n, capacity, groups, f, eps, s).arguments,
        )


def stored(folder: Path) -> Iterator[tuple[str, Any]]:
    """The public set has a folder for each instance, in which `test.in` stands beside its answer and its time."""
    if not folder.is_dir():
        sys.exit(f"{folder} is not a folder")
    files = sorted(folder.rglob("*.in")) or sorted(filter(Path.is_file, folder.iterdir()))
    for file in files:
        try:
            for instance in read_instances(file):
                if instance.capacity is None or instance.unbounded or instance.copies:
                    raise InputError(f"{file}: this is not a 0/1 knapsack with a capacity")
                yield str(file.relative_to(folder)), (instance.weights, instance.values, instance.capacity)
        except InputError as error:
            print(f"skipped {error}", file=sys.stderr)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", nargs="?", default="0", metavar="FOLDER | SEED")
    parser.add_argument("--seconds", type=float, default=60, help="the limit for each instance (default: 60)")
    options = parser.parse_args()
    is_seed = options.source.isdigit() and not Path(options.source).is_dir()
    instances = generated(int(options.source)) if is_seed else stored(Path(options.source))

    solve_knapsack(*jooken(np.random.default_rng(0), 400, 10**10, 10).arguments)  # compiles the searches
    print("| Instance | Value | Gap to the bound | Method | Seconds |\n|---|--:|--:|---|--:|")
    times, proven = [], []
    for name, (weights, values, capacity) in instances:
        start = time.perf_counter()
        found = solve_knapsack(weights, values, capacity, seconds=options.seconds)
        times.append(time.perf_counter() - start)
        if found.optimal:
            proven.append(times[-1])
        gap = found.bound - found.value  # type: ignore[operator]
        print(f"| {name} | {found.value} | {gap} | {found.method} | {times[-1]:.2f} |", flush=True)
    if not times:
        sys.exit(f"{options.source} holds no knapsack files")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * _MAXRSS_BYTES
    print(
        f"\nSolved {len(proven)} of {len(times)}, and {sum(seconds <= QUICK for seconds in proven)} within {QUICK} s. "
        f"The median took {statistics.median(times):.2f} s and the slowest {max(times):.2f} s. "
        f"The process peaked at {peak / 10**9:.2f} GB."
    )


if __name__ == "__main__":
    main()
