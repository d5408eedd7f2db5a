"""The NumPy code that a user would write without this library."""

import numpy as np

from capdp.algorithms.results import Array


def numpy_bellman(weights: Array, values: Array, capacity: int) -> Array:
    best = np.zeros(capacity + 1, dtype=np.int64)
    for weight, value in zip(weights.tolist(), values.tolist(), strict=True):
        np.maximum(best[weight:], best[:-weight] + value, out=best[weight:])
    return best


def numpy_separated(values: Array, k: int, gap: int) -> int:
    """The O(nk) DP, for the value alone."""
    best = np.maximum.accumulate(values)
    for pick in range(1, k):
        best = np.maximum.accumulate(best[:-gap] + values[pick * gap :])
    return int(best[-1])
