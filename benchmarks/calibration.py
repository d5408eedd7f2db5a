"""How often each verdict comes out on simulated costs: `python -m benchmarks.calibration [RUNS]`."""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from typing import NamedTuple

import numpy as np

from capdp.harness.analysis.growth.judge import judge
from capdp.harness.config.schema import Claim
from capdp.harness.core.formulas import parse
from capdp.harness.core.metrics import OPS, SECONDS
from capdp.harness.core.series import Series, plain_series


class Case(NamedTuple):
    """A cost, a true bound, and the factor by which it is multiplied to make the bound too low."""

    cost: str
    bound: str
    excess: str
    grid: dict[str, list[int]]
    exact: bool = False
    caches: float = 1  # the most that two cache steps may multiply a time by
    noise: float = 1  # times the usual scatter


def _doubling(first: int, last: int, step: int = 1) -> list[int]:
    return [2**power for power in range(first, last + 1, step)]


_WIDE, _NARROW = {"n": _doubling(8, 19)}, {"n": _doubling(8, 13)}
_PAIR = {"n": _doubling(8, 20, 2), "m": _doubling(8, 20, 2)}
_PRODUCT = {"T": _doubling(12, 18), "D": _doubling(3, 8)}

CASES = {
    "counts, n, 12 sizes": Case("n", "n", "log(n)", _WIDE, True),
    "counts, n, 6 sizes": Case("n", "n", "log(n)", _NARROW, True),
    "counts, n, 6 sizes, tenfold noise": Case("n", "n", "log(n)", _NARROW, True, noise=10),
    "counts, n·log n − 3n": Case("n * log(n) - 3 * n", "n * log(n)", "log(n)", _WIDE, True),
    "counts, T·D": Case("T * D", "T * D", "log(D)", _PRODUCT, True),
    "counts, 30n + m": Case("30 * n + m", "n + m", "log(n)", _PAIR, True),
    "times, n, 12 sizes": Case("n", "n", "n^0.25", _WIDE),
    "times, the same": Case("n", "n", "sqrt(n)", _WIDE),
    "times, n, 6 sizes": Case("n", "n", "n", _NARROW),
    "times, n, 6 sizes, triple noise": Case("n", "n", "n^0.25", _NARROW, noise=3),
    "times, n, 5 sizes, tenfold noise": Case("n", "n", "n", {"n": _doubling(8, 12)}, noise=10),
    "times, T·D": Case("T * D", "T * D", "D", _PRODUCT),
    "times, 30n + m": Case("30 * n + m", "n + m", "sqrt(n)", _PAIR),
    "times, n, caches up to 3×": Case("n", "n", "sqrt(n)", _WIDE, caches=3),
    "times, n, caches up to 30×": Case("n", "n", "sqrt(n)", _WIDE, caches=30),
    "times, 30n + m, caches up to 10×": Case("30 * n + m", "n + m", "sqrt(n)", _PAIR, caches=10),
}


def simulated(case: Case, too_low: bool, seed: int) -> Series:
    """Three seeds a point, and an overhead of 0.1 to 10 times the least cost.

    Counts scatter by 2 %. Times scatter by 10 %, and 3 % of them are 2 to 10 times too slow. Each cache step
    falls at a random size, and takes some two doublings.
    """
    rng, points = np.random.default_rng(seed), np.array(list(product(*case.grid.values())), dtype=float)
    columns, rows = dict(zip(case.grid, np.repeat(points, 3, axis=0).T, strict=True)), 3 * len(points)
    footprint = np.log2(sum(columns.values()))
    cost = parse(case.cost).values(columns, rows) * (parse(case.excess).values(columns, rows) if too_low else 1)
    for edge in rng.uniform(footprint.min(), footprint.max(), 2):
        cost = cost * case.caches ** (rng.uniform(0, 0.5) / (1 + np.exp(2 * (edge - footprint))))
    cost = (cost + 10 ** rng.uniform(-1, 1) * cost.min()) * rng.lognormal(
        0, case.noise * (0.02 if case.exact else 0.1), rows
    )
    if not case.exact:
        cost *= np.where(rng.random(rows) < 0.03, rng.uniform(2, 10, rows), 1)
    return plain_series(OPS if case.exact else SECONDS, columns, cost)


def simulate(case: Case, too_low: bool, seed: int) -> str:
    return str(judge(simulated(case, too_low, seed), Claim(bound=case.bound)).verdict)


def _row(name: str, runs: int) -> str:
    true, low = (Counter(simulate(CASES[name], too_low, seed) for seed in range(runs)) for too_low in (False, True))
    shares = true["tight"] + true["holds"], true["refuted"], low["refuted"], low["tight"] + low["holds"]
    return f"| {name} | {CASES[name].excess} | " + " | ".join(f"{100 * share / runs:.1f}" for share in shares) + " |"


if __name__ == "__main__":
    print("| Cost | Too low by | True: passed % | True: refuted % | Too low: refuted % | Too low: passed % |")
    print("|---|---|--:|--:|--:|--:|")
    with ProcessPoolExecutor() as pool:
        for line in pool.map(_row, CASES, [int(sys.argv[1]) if sys.argv[1:] else 1000] * len(CASES)):
            print(line, flush=True)
