"""Algorithm 1 as a (min,+) problem: the least cost of items whose sizes add up to at least u.

Gains are negated costs, so the (max,+) kernels serve unchanged.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from algorithms.convolution.concave import convolve_residues
from algorithms.knapsack.classes import Classes
from algorithms.results import Array, Counted

Step = Callable[[Array, Array, int, Array], int]  # adds one class to a table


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
        size = int(classes.sizes[index])
        totals = classes.totals(index, -(-limit // size))
        if (beyond := np.flatnonzero(totals < -ceiling)).size:  # the first comes before any sum wraps
            totals = totals[: beyond[0]]
        length = min(limit + 1, len(table) + (len(totals) - 1) * size)
        # The last item may overshoot u, so the table starts with the free sizes 1 - size .. -1.
        padded = np.empty(size - 1 + length, dtype=entry)
        padded[: size - 1] = 0
        padded[size - 1 : size - 1 + len(table)] = table
        padded[size - 1 + len(table) :] = -ceiling - 1
        table = np.empty_like(padded)
        ops += step(padded, table, size, totals.astype(entry))
        table = table[size - 1 :]
        table = table[: np.count_nonzero(table >= -ceiling)]
    return Counted(table, ops)
