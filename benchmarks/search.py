"""The search against random sampling with as many steps: `python -m benchmarks.search`."""

from collections.abc import Callable
from functools import partial
from typing import Any

import capdp
from capdp.harness.problems.knapsack_generators import bounded_weights
from examples import worst_cases

STEPS, SIZE = 1000, 256


def _resample(rng: Any, *_: Any, make: Callable[[Any], Any]) -> Any:
    return make(rng)


def _row(name: str, function: Any, generator: Any, make: Callable[[Any], Any], **keys: Any) -> None:
    factors = []
    for search in {"mutation": partial(_resample, make=make)}, {}:
        rows = capdp.measure(function, generator, search=search | {"steps": STEPS}, **keys).frame
        factors.append(f"{(rows.ops / rows.random_ops).median():.1f}×")
    print(f"| {name} | {' | '.join(factors)} |", flush=True)


if __name__ == "__main__":
    print("| Program | Random sampling | The search |\n|---|--:|--:|")
    for function in worst_cases.quicksort, worst_cases.distinct, worst_cases.merge_sort:
        make: Callable[[Any], Any] = partial(worst_cases.numbers, n=SIZE)
        _row(f"`{function.__name__}`", function, worst_cases.numbers, make, grid={"n": SIZE})
    grid = {"n": SIZE, "M": 32, "T": 2048}
    for method in "core", "smawk":
        make = partial(bounded_weights, n=SIZE, M=grid["M"], T=grid["T"])
        _row(f"`{method}`", method, "bounded_weights", make, problem="knapsack", grid=grid)
