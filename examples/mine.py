"""Plug-ins for the built-in knapsack problem: a variant and a generator."""

from typing import Any

import numpy as np


def solve(weights: Any, values: Any, capacity: int) -> dict[str, int]:
    """Bellman's DP in NumPy. A bare value would do; `ops` lets the verdict rest on counts."""
    best, ops = np.zeros(capacity + 1, dtype=np.int64), 0
    for weight, value in zip(weights, values, strict=True):
        if weight <= capacity:
            best[weight:] = np.maximum(best[weight:], best[: len(best) - weight] + value)
            ops += len(best) - weight
    return {"value": int(best[-1]), "ops": ops}


def powers_of_two(rng: np.random.Generator, n: int, T: int) -> tuple[Any, Any, int]:
    return 2 ** rng.integers(0, 5, n), rng.integers(1, 1000, n), T
