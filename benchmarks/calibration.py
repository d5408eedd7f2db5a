"""How often each verdict comes out on simulated timings: `python -m benchmarks.calibration [RUNS]`."""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from itertools import product

import numpy as np

from harness.analysis.verdict import Sample, judge_bound
from harness.formulas import parse

# Each grid's bound, the parameter in which a false bound is too low, the sizes, and the seeds.
GRIDS: dict[str, tuple[str, str, dict[str, list[int]], int]] = {
    "T × D × n (7 × 4 × 4), 3 seeds": (
        "T * D",
        "D",
        {"T": [2**i for i in range(12, 19)], "D": [8, 16, 32, 64], "n": [2000, 4000, 8000, 16000]},
        3,
    ),
    "T × D (7 × 5), 3 seeds": (
        "T * D",
        "D",
        {"T": [2**i for i in range(12, 19)], "D": [8, 16, 32, 64, 128]},
        3,
    ),
    "M (8 sizes), 5 seeds": ("M^2", "M", {"M": [2**i for i in range(5, 13)]}, 5),
    "n (12 sizes), 3 seeds": ("n", "n", {"n": [2**i for i in range(8, 20)]}, 3),
    "n (6 sizes), 3 seeds": ("n", "n", {"n": [2**i for i in range(8, 14)]}, 3),
}


def simulate(grid: str, excess: float, overhead: float, seed: int) -> str:
    """Noise is 10 %, and 3 % of the rows are 2 to 10 times too slow. Overhead is in smallest costs."""
    bound, low_in, sizes, seeds = GRIDS[grid]
    rng, points = np.random.default_rng(seed), np.array(list(product(*sizes.values())), dtype=float)
    columns = dict(zip(sizes, np.repeat(points, seeds, axis=0).T, strict=True))
    rows = len(points) * seeds
    work = parse(bound).values(columns, rows) * columns[low_in] ** excess
    cost = (work + overhead * work.min()) * rng.lognormal(0, 0.1, rows)
    cost *= np.where(rng.random(rows) < 0.03, rng.uniform(2, 10, rows), 1)
    sample = Sample(columns, cost, list(sizes), np.arange(rows) // seeds, np.zeros(rows, dtype=bool), False)
    return judge_bound(sample, parse(bound)).verdict


def _row(grid: str, overhead: float, runs: int) -> str:
    true, false = (Counter(simulate(grid, excess, overhead, seed) for seed in range(runs)) for excess in (0, 0.25))
    shares = true["tight"], true["refuted"], false["refuted"], false["tight"] + false["holds"]
    return f"| {grid} | {overhead}× | " + " | ".join(f"{100 * share / runs:.1f}" for share in shares) + " |"


if __name__ == "__main__":
    print("| Grid | Overhead | True: tight % | True: refuted % | Too low: refuted % | Too low: passed % |")
    print("|---|--:|--:|--:|--:|--:|")
    cells = [(grid, overhead, int(sys.argv[1]) if sys.argv[1:] else 1000) for grid in GRIDS for overhead in (0, 1, 10)]
    with ProcessPoolExecutor() as pool:
        for line in pool.map(_row, *zip(*cells, strict=True)):
            print(line, flush=True)
