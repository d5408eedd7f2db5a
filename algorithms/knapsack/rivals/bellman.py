"""0/1 knapsack for every capacity in O(nT): Bellman's dynamic programme, the baseline."""

import numpy as np

from capdp.algorithms.compiled import kernel
from capdp.algorithms.knapsack.classes import Classes, singletons
from capdp.algorithms.knapsack.recover import recover, require_table
from capdp.algorithms.results import Array, Chosen, Counted


@kernel
def _sweep(weights: Array, values: Array, listed: Array, capacity: int) -> tuple[Array, int]:
    old, new = np.zeros(capacity + 1, np.int64), np.zeros(capacity + 1, np.int64)
    ops = 0
    for item in listed:
        weight, value = min(weights[item], capacity + 1), values[item]
        for t in range(weight):
            new[t] = old[t]
        # Two buffers, and slices indexed from 0, let this loop vectorise.
        target, without = new[weight:], old[weight:]
        for t in range(len(target)):
            target[t] = max(without[t], old[t] + value)
        ops += weight + len(target)
        old, new = new, old
    return old, ops


def _profile(items: Classes, listed: Array, capacity: int) -> Counted[Array]:
    return Counted(*_sweep(items.sizes, items.gains, listed, capacity))


def bellman_profile(weights: Array, values: Array, capacity: int) -> Counted[Array]:
    """Return the best value for each capacity 0..T, in O(nT) time and O(T) memory."""
    return _profile(singletons(weights, values), np.arange(len(weights)), capacity)


def bellman_items(weights: Array, values: Array, capacity: int) -> Chosen:
    require_table(capacity + 1)
    return Chosen(*recover(_profile, singletons(weights, values), capacity), "bellman")
