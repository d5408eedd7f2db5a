"""Shortest paths from 0 over the residues of a modulus, in O(modulus) for each item (Böcker and Lipták).

An item leads from every residue r to r + size, at a loss that is not negative. Its edges form cycles, and two
laps settle each. A shortest path repeats no residue, so it has fewer items than the modulus.
"""

import math

import numpy as np

from capdp.algorithms.compiled import kernel
from capdp.algorithms.results import Array


@kernel
def round_robin(sizes: Array, losses: Array, modulus: int, ceiling: int) -> tuple[Array, Array, int]:
    """Return each residue's least loss, or `ceiling` if none is lower, its path's last item, and the count."""
    least, last = np.empty(modulus, np.int64), np.empty(modulus, np.int64)
    least[:] = ceiling
    least[0] = ops = 0
    for item in range(len(sizes)):
        step, loss = sizes[item] % modulus, losses[item]
        cycles = math.gcd(step, modulus)
        for residue in range(cycles):
            carried = least[residue]
            for _ in range(2 * (modulus // cycles) - 1):
                residue += step - (modulus if residue + step >= modulus else 0)
                carried += loss
                if carried < least[residue]:
                    least[residue], last[residue] = carried, item
                else:
                    carried = least[residue]
                ops += 1
    return least, last, ops


@kernel
def add_path(counts: Array, sizes: Array, last: Array, end: int) -> None:
    while end:
        counts[last[end]] += 1
        end = (end - sizes[last[end]]) % len(last)
