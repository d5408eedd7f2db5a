"""Algorithm 1 as a (min,+) problem: the least cost of items whose sizes add up to at least u.

Gains are negated costs, so the (max,+) kernels serve unchanged.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from capdp.algorithms.compiled import kernel
from capdp.algorithms.convolution.concave import convolve_residues
from capdp.algorithms.knapsack.classes import Classes
from capdp.algorithms.results import Array, Counted

Step = Callable[[Array, Array, int, Array], int]  # adds one class to a table


@kernel
def _extend(table: Array, size: int, gains: Array, limit: int, ceiling: int) -> tuple[Array, Array]:
    """Return the table with room for one more class, and the totals of that class's items within the ceiling."""
    totals, count = np.zeros(min(len(gains), -(-limit // size)) + 1, table.dtype), 0
    while count + 1 < len(totals) and totals[count] + gains[count] >= -ceiling:
        totals[count + 1] = totals[count] + gains[count]
        count += 1
    # The last item may overshoot u, so the table starts with the free sizes 1 - size .. -1.
    padded = np.empty(size - 1 + min(limit + 1, len(table) + count * size), table.dtype)
    known = padded[size - 1 :]
    for u in range(len(table)):
        known[u] = table[u]
    padded[: size - 1] = 0
    known[len(table) :] = -ceiling - 1
    return padded, totals[: count + 1]


def cover_profile(
    classes: Classes,
    listed: Array,
    limit: int,
    *,
    ceiling: int,
    step: Step = convolve_residues,
    entry: Any = np.int64,
) -> Counted[Array]:
    """Return minus the least cost for u = 0..limit, stopping where it would pass `ceiling`.

    The `entry` type must hold -2·ceiling - 1, and no one item may cost more than the ceiling.
    """
    table, ops = np.zeros(1, dtype=entry), 0
    for index in listed:
        size, gains = int(classes.sizes[index]), classes.gains[classes.starts[index] : classes.starts[index + 1]]
        padded, totals = _extend(table, size, gains, limit, ceiling)
        table = np.empty_like(padded)
        ops += step(padded, table, size, totals)
        table = table[size - 1 :]
        table = table[: np.count_nonzero(table >= -ceiling)]
    return Counted(table, ops)
