"""Unbounded knapsack in O(V² log V), whatever the weights and the capacity (Corollary 3.8).

If k copies of the densest item fit, the optimum lies between k and k + 1 times its value, and some
optimum holds at least k - V copies. Algorithm 2 with the roles swapped gives the least weight for each
value in that range. As in Corollary 3.7, the bare square would need Williams's convolution.
"""

import numpy as np

from capdp.algorithms.limits import require_int64
from capdp.algorithms.results import Array, Chosen
from capdp.algorithms.unbounded.bellman import fill_table
from capdp.algorithms.unbounded.densest import densest
from capdp.algorithms.unbounded.doubling import climb, descend, window_ends


def by_value_counts(weights: Array, values: Array, capacity: int) -> Chosen:
    best, span = densest(weights, values), int(values.max())
    best_weight, best_value = int(weights[best]), int(values[best])
    copies = max(0, capacity // best_weight - span)
    capacity -= copies * best_weight
    ends = window_ends(max(span, (capacity // best_weight + 1) * best_value), span)
    require_int64(8 * int(weights[-1]), "eight times the largest weight")

    # The table holds minus the least weight for a value of at least u. Only the lightest item of a value counts.
    sizes, lightest = np.unique(values, return_index=True)
    gains = -weights[lightest]
    table = np.full(ends[0] + 1, -4 * int(weights[-1]), dtype=np.int64)
    table[sizes] = gains
    table[0] = 0
    table[:] = np.maximum.accumulate(table[::-1])[::-1]  # one item may overshoot
    filling = fill_table(sizes, gains, table)

    ladder, climbing = climb(table, span, ends)
    entry = int(np.count_nonzero(ladder.top >= -capacity - ladder.offset)) - 1
    found, descending = descend(ladder, sizes, gains, entry)
    counts = np.zeros(len(weights), dtype=np.int64)
    counts[lightest] = found
    counts[best] += copies
    return Chosen(counts, len(weights) + filling + climbing + descending, "by_value")
