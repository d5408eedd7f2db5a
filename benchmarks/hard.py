"""How many of 60 instances of Jooken's family `auto` solves within 10 s: `python -m benchmarks.hard [SEED]`."""

import sys
import time
from itertools import product

import numpy as np

from capdp import solve_knapsack
from capdp.harness.problems.knapsack_generators import jooken

SECONDS, EACH = 10, 5

if __name__ == "__main__":
    rng = np.random.default_rng(int(sys.argv[1]) if sys.argv[1:] else 0)
    print("| T | Groups | Solved | Slowest, s |\n|--:|--:|--:|--:|")
    for capacity, groups in product((10**6, 10**8, 10**10), (2, 6, 10, 14)):
        solved, slowest = 0, 0.0
        for _ in range(EACH):
            n, s = int(rng.choice([400, 600, 800, 1000, 1200])), int(rng.choice([100, 200, 300]))
            f, eps = float(rng.choice([0.1, 0.2, 0.3])), float(rng.choice([0, 1e-5, 1e-4, 1e-3, 1e-2, 0.1]))
            weights, values, _ = jooken(rng, n, capacity, groups, f, eps, s).arguments
            start = time.perf_counter()
            solved += solve_knapsack(weights, values, capacity, seconds=SECONDS).optimal
            slowest = max(slowest, time.perf_counter() - start)
        print(f"| {capacity:.0e} | {groups} | {solved} of {EACH} | {slowest:.2f} |", flush=True)
