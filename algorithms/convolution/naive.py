"""(max,+) convolution of any two sequences by the quadratic loop."""

import numpy as np

from capdp.algorithms.compiled import at, inlined, kernel
from capdp.algorithms.results import INT_MIN, Array, Counted

_TILE = 2048  # entries of the result that stay in the first-level cache


@inlined
def raise_to(target: Array, source: Array, shift: int) -> None:
    """Set target = max(target, source + shift). Separate slices indexed from 0 let this vectorise."""
    for index in range(len(target)):
        target[index] = max(target[index], target.dtype.type(source[index] + shift))


@kernel
def convolve_into(a: Array, b: Array, first: int, out: Array) -> int:
    """Fill `out` with the entries of a ⊕ b from `first` on, and return the number of pairs added."""
    stop, ops = first + len(out), 0
    for index in range(len(out)):
        out[index] = INT_MIN
    for tile in range(first, stop, _TILE):
        end = min(tile + _TILE, stop)
        for j in range(max(0, tile - len(a) + 1), min(len(b), end)):
            low, high = max(tile, j), min(end, j + len(a))
            # Unsigned indices in place of slices let this vectorise, with little to set up for each j.
            shift, target, source = b[j], at(low - first), at(low - j)
            for index in range(at(high - low)):
                out[target + index] = max(out[target + index], a[source + index] + shift)
            ops += high - low
    return ops


def naive_convolve(a: Array, b: Array) -> Counted[Array]:
    """Return a ⊕ b in O(mn) time."""
    if len(a) < len(b):
        a, b = b, a
    result = np.empty(len(a) + len(b) - 1, dtype=np.int64)
    return Counted(result, convolve_into(a, b, 0, result))
