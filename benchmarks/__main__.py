"""Print the speed ratios as a Markdown table: `python -m benchmarks [profile] [paths] [solve] [kmeans]`.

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


def _value(solver: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    return solver(*arguments, **options).value


def _profile(arguments: Any, method: str) -> Any:
    weights, values, capacity = arguments
    return knapsack_profile(weights, values, capacity, method)


def _last(arguments: Any, method: str) -> Any:
    return _profile(arguments, method)[-1]


def race(*rivals: Callable[[], Any], rounds: int = 3) -> list[float]:
    answers = [rival() for rival in rivals]
    for answer in answers[1:]:
        close = np.isclose(answer, answers[0], rtol=1e-7) if isinstance(answer, float) else answer == answers[0]
        if not np.all(close):
            sys.exit(f"the rivals disagree: {answers}")
    samples: list[list[float]] = [[] for _ in rivals]
    for _ in range(rounds):
        for rival, own in zip(rivals, samples, strict=True):
            start = time.perf_counter()
            rival()
            own.append(time.perf_counter() - start)
    return [statistics.median(own) for own in samples]


def row(job: str, times: list[float], rival: str = "") -> None:
    """`times` holds ours, and then the rival's if there is one."""
    against = f"{rival} | {1000 * times[1]:,.1f} | {times[1] / times[0]:.2f}×" if rival else "| |"
    print(f"| {job} | {1000 * times[0]:,.1f} | {against} |", flush=True)


def profile() -> None:
    few = instance("knapsack", "workload", name="few-weights")
    methods = "bellman", "smawk", "auto"
    baseline, *ours = race(partial(numpy_bellman, *few), *(partial(_profile, few, m) for m in methods))
    for method, seconds in zip(methods, ours, strict=True):
        row(f"few-weights profile, `{method}`", [seconds, baseline], "NumPy Bellman")
    for method in methods:
        times = race(partial(_value, solve_knapsack, *few, method=method), partial(_last, few, method))
        row(f"few-weights items, `{method}`", times, "its own profile")
    for each in 1, 3, 10, 30, 100, 300, 1000:
        arguments = instance("knapsack", "distinct_weights", n=100 * each, D=100, M=100, T=100_000)
        bellman, smawk, auto = race(*(partial(_profile, arguments, m) for m in methods), rounds=5)
        row(
            f"profile, {each} per weight, `auto`",
            [auto, min(bellman, smawk)],
            "`bellman`" if bellman < smawk else "`smawk`",
        )
    sequences = instance("convolution", "concave", n=2**19)
    row("concave convolution, 2¹⁹ entries each", race(partial(maxplus_convolve, *sequences), rounds=9))


def paths() -> None:
    spaced, methods = instance("separated", "uniform", n=10**6, k=1000, gap=50), ("auto", "lagrangian")
    baseline, *ours = race(
        partial(numpy_separated, *spaced),
        *(partial(_value, separated_subsequence, *spaced, method=m) for m in methods),
    )
    for method, seconds in zip(methods, ours, strict=True):
        row(f"Δ-separated with indices, `{method}`", [seconds, baseline], "NumPy DP")
    n, edges, k = instance("monge_to_all", "band", n=32_000, k=32_000 // 3)
    times = race(*(partial(monge_values_to_all, n, edges, k, method) for method in ("parametric", "dp")))
    row("Lemma 5.3 on a band, `parametric`", times, "our compiled `dp`")


def clustering() -> None:
    """fast1dkmeans 0.1.2 can index out of bounds and crash, so this group runs last."""
    import fast1dkmeans

    points = np.random.default_rng(0).random(10**6)

    def cost(cluster: Callable[..., Any]) -> float:
        labels = cluster(points, 1000)
        means = np.bincount(labels, points) / np.maximum(1, np.bincount(labels))
        return float(((points - means[labels]) ** 2).sum())

    row("1-D k-means", race(partial(cost, kmeans), partial(cost, fast1dkmeans.cluster)), "`fast1dkmeans`")


def solve() -> None:
    for name in "few-weights", "strongly-correlated", "off-residue", "spanner", "exponential-groups":
        arguments = instance("knapsack", "workload", name=name)
        row(f"{name}, `auto`", race(partial(_value, solve_knapsack, *arguments), rounds=9))
    hard = instance("unbounded", "unbounded_hard")
    row("unbounded-hard, `auto`", race(partial(_value, solve_unbounded, *hard), rounds=9))


if __name__ == "__main__":
    groups = {"profile": profile, "paths": paths, "solve": solve, "kmeans": clustering}
    if stray := set(sys.argv[1:]) - set(groups):
        sys.exit(f"no benchmark is called {stray.pop()}; choose from {', '.join(groups)}")
    print("| Job | ms | Rival | ms | Rival ÷ ours |\n|---|--:|---|--:|--:|")
    for group in sys.argv[1:] or groups:
        groups[group]()
