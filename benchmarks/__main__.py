"""Print the speed ratios as a Markdown table: `python -m benchmarks [profile] [paths] [kmeans] [solve]`.

Rivals run in turn, after a warm-up, and must agree. Each time is the median of its rounds.
"""

import statistics
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from algorithms import (
    knapsack_profile,
    maxplus_convolve,
    monge_values_to_all,
    separated_subsequence,
    solve_knapsack,
    solve_unbounded,
)
from benchmarks.baselines import numpy_bellman, numpy_separated
from examples.kmeans import kmeans
from harness.problems.registry import PROBLEMS


def instance(problem: str, generator: str, **parameters: Any) -> Any:
    return PROBLEMS[problem].generators[generator].make(np.random.default_rng(0), **parameters).arguments


def race(*rivals: Callable[[], Any], rounds: int = 3) -> list[float]:
    answers = [rival() for rival in rivals]
    for answer in answers[1:]:
        close = (
            np.isclose(answer, answers[0], rtol=1e-7) if isinstance(answer, float) else answer == answers[0]
        )
        if not np.all(close):
            sys.exit(f"the rivals disagree: {answers}")
    samples: list[list[float]] = [[] for _ in rivals]
    for _ in range(rounds):
        for rival, own in zip(rivals, samples, strict=True):
            start = time.perf_counter()
            rival()
            own.append(time.perf_counter() - start)
    return [statistics.median(own) for own in samples]


def row(job: str, ours: float, rival: str = "", theirs: float | None = None) -> None:
    against = f"{rival} | {1000 * theirs:,.1f} | {theirs / ours:.2f}×" if theirs else " | | "
    print(f"| {job} | {1000 * ours:,.1f} | {against} |", flush=True)


def profile() -> None:
    few = instance("knapsack", "workload", name="few-weights")
    methods = "bellman", "smawk", "auto"
    baseline, *ours = race(
        partial(numpy_bellman, *few), *(partial(knapsack_profile, *few, m) for m in methods)
    )
    for method, seconds in zip(methods, ours, strict=True):
        row(f"few-weights profile, `{method}`", seconds, "NumPy Bellman", baseline)
    for method in methods:
        items, table = race(
            lambda m=method: solve_knapsack(*few, m).value,  # type: ignore[misc]
            lambda m=method: knapsack_profile(*few, m)[-1],  # type: ignore[misc]
        )
        row(f"few-weights items, `{method}`", items, "its own profile", table)
    for each in 1, 3, 10, 30, 100, 300, 1000:
        arguments = instance("knapsack", "distinct_weights", n=100 * each, D=100, M=100, T=100_000)
        bellman, smawk, auto = race(*(partial(knapsack_profile, *arguments, m) for m in methods), rounds=5)
        best = "`bellman`" if bellman < smawk else "`smawk`"
        row(f"profile, {each} per weight, `auto`", auto, best, min(bellman, smawk))
    row(
        "concave convolution, 2¹⁹ entries",
        *race(partial(maxplus_convolve, *instance("convolution", "concave", n=2**19))),
    )


def paths() -> None:
    spaced = instance("separated", "uniform", n=10**6, k=1000, gap=50)
    baseline, auto, lagrangian = race(
        partial(numpy_separated, *spaced),
        lambda: separated_subsequence(*spaced).value,
        lambda: separated_subsequence(*spaced, method="lagrangian").value,
    )
    row("Δ-separated, `auto`", auto, "NumPy DP", baseline)
    row("Δ-separated, `lagrangian`", lagrangian, "NumPy DP", baseline)
    band = instance("monge_to_all", "band", n=32_000, k=32_000 // 3)
    dp, parametric = race(*(partial(monge_values_to_all, *band, method) for method in ("dp", "parametric")))
    row("Lemma 5.3 on a band, `parametric`", parametric, "our compiled `dp`", dp)


def clustering() -> None:
    import fast1dkmeans

    def cost(cluster: Callable[..., Any], points: Any) -> float:
        labels = cluster(points, 1000)
        means = np.bincount(labels, points) / np.maximum(1, np.bincount(labels))
        return float(((points - means[labels]) ** 2).sum())

    rng = np.random.default_rng(0)
    for shape, points in ("uniform", rng.random(10**6)), ("normal", rng.normal(size=10**6)):
        theirs, ours = race(partial(cost, fast1dkmeans.cluster, points), partial(cost, kmeans, points))
        row(f"1-D k-means, {shape} points", ours, "`fast1dkmeans`", theirs)


def solve() -> None:
    for name in "few-weights", "strongly-correlated", "off-residue", "spanner", "exponential-groups":
        arguments = instance("knapsack", "workload", name=name)
        row(f"{name}, `auto`", *race(partial(solve_knapsack, *arguments), rounds=9))
    row(
        "unbounded-hard, `auto`",
        *race(partial(solve_unbounded, *instance("unbounded", "unbounded_hard")), rounds=9),
    )


if __name__ == "__main__":
    groups = {"profile": profile, "paths": paths, "kmeans": clustering, "solve": solve}
    if stray := set(sys.argv[1:]) - set(groups):
        sys.exit(f"no benchmark is called {stray.pop()}; choose from {', '.join(groups)}")
    print("| Job | ms | Rival | ms | Rival ÷ ours |\n|---|--:|---|--:|--:|")
    for group in sys.argv[1:] or groups:
        groups[group]()
