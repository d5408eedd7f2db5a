"""Unbounded knapsack in O(DT): Bellman's dynamic programme, and the first window of Algorithm 2."""

import numpy as np

from capdp.algorithms.compiled import kernel
from capdp.algorithms.convolution.naive import raise_to
from capdp.algorithms.limits import require_int64, require_memory
from capdp.algorithms.results import Array, Chosen, Counted
from capdp.algorithms.unbounded.densest import value_bound


@kernel
def fill_table(sizes: Array, gains: Array, table: Array) -> int:
    """Let every entry of the table build on any earlier one with any number of items."""
    ops = 0
    for item in range(len(sizes)):
        size, gain = sizes[item], gains[item]
        if size < 16:
            for t in range(size, len(table)):
                table[t] = max(table[t], table[t - size] + gain)
        else:  # a stretch of one item's size does not depend on itself, so it vectorises
            for start in range(size, len(table), size):
                raise_to(table[start : start + size], table[start - size : start], gain)
        ops += max(0, len(table) - size)
    return ops


@kernel
def trace_table(sizes: Array, gains: Array, table: Array, copies: Array, counts: Array) -> int:
    """Add to `counts` the items of copies[t] solutions for each entry t. A size past t leaves entry 0."""
    ops = 0
    for t in range(len(copies) - 1, 0, -1):
        if copies[t] and table[t]:
            for item in range(len(sizes)):
                ops += 1
                rest = max(0, t - sizes[item])
                if (sizes[item] <= t or gains[item] < 0) and table[rest] + gains[item] == table[t]:
                    counts[item] += copies[t]
                    copies[rest] += copies[t]
                    break
    return ops


def empty_table(weights: Array, values: Array, capacity: int) -> Array:
    require_memory(16 * capacity, f"a table of {capacity + 1:,} entries", "method='auto' needs no such table")
    require_int64(value_bound(weights, values, capacity), "the best value")
    return np.zeros(capacity + 1, dtype=np.int64)


def bellman_table(weights: Array, values: Array, capacity: int) -> Counted[Array]:
    """Return the best value for each capacity 0..T."""
    table = empty_table(weights, values, capacity)
    return Counted(table, fill_table(weights, values, table))


def bellman_counts(weights: Array, values: Array, capacity: int) -> Chosen:
    table, ops = bellman_table(weights, values, capacity)
    copies, counts = np.zeros(capacity + 1, dtype=np.int64), np.zeros(len(weights), dtype=np.int64)
    copies[capacity] = 1
    return Chosen(counts, ops + trace_table(weights, values, table, copies, counts), "bellman")
