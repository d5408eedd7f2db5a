"""Shortest paths from 0 over the residues of a modulus, in O(modulus) for each item (Böcker and Lipták).

An item leads from every residue r to r + size, at a loss that is not negative. Its edges form cycles, and two
laps settle each. A shortest path repeats no residue, so it has fewer items than the modulus.
"""

import math

import numpy as np

from capdp.algorithms.compiled import at, kernel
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
            carried, lap = least[residue], modulus // cycles
            for taken in range(1, 2 * lap):
                residue += step - (modulus if residue + step >= modulus else 0)
                carried += loss
                ops += 1
                if carried < least[at(residue)]:
                    least[at(residue)], last[at(residue)] = carried, item
                elif taken < lap:
                    carried = least[at(residue)]
                else:  # from here the second lap would repeat the first
                    break
    return least, last, ops


@kernel
def add_path(counts: Array, sizes: Array, last: Array, end: int) -> None:
    while end:
        counts[last[end]] += 1
        end = (end - sizes[last[end]]) % len(last)
