"""(max,+) convolution of any two sequences by the quadratic loop."""

import numpy as np

from capdp.algorithms.compiled import inlined, kernel
from capdp.algorithms.results import INT_MIN, Array, Counted

_TILE = 2048  # entries of the result that stay in the first-level cache


@inlined
def raise_to(target: Array, source: Array, shift: int) -> None:
    """Set target = max(target, source + shift). Separate slices indexed from 0 let this vectorise."""
    for index in range(len(target)):
        target[index] = max(target[index], target.dtype.type(source[index] + shift))


@kernel
def convolve_range(a: Array, b: Array, first: int, stop: int) -> tuple[Array, int]:
    """Return entries first..stop-1 of a ⊕ b, and the number of pairs added."""
    result = np.empty(stop - first, np.int64)
    result[:] = INT_MIN
    ops = 0
    for tile in range(first, stop, _TILE):
        end = min(tile + _TILE, stop)
        for j in range(max(0, tile - len(a) + 1), min(len(b), end)):
            low, high = max(tile, j), min(end, j + len(a))
            raise_to(result[low - first : high - first], a[low - j : high - j], b[j])
            ops += high - low
    return result, ops


def naive_convolve(a: Array, b: Array) -> Counted[Array]:
    """Return a ⊕ b in O(mn) time."""
    if len(a) < len(b):
        a, b = b, a
    return Counted(*convolve_range(a, b, 0, len(a) + len(b) - 1))
