"""Unbounded knapsack: reduce, then run whichever method the instance's sizes make cheapest.

A method that often ends early goes first, for a share of what the cheapest sure one would cost.
"""

import math
from contextlib import suppress

import numpy as np

from capdp.algorithms.compiled import kernel
from capdp.algorithms.knapsack.copies import in_bundles
from capdp.algorithms.knapsack.tuned.auto import auto_items
from capdp.algorithms.knapsack.tuned.turns import OutOfWorkError
from capdp.algorithms.limits import exact_sum, fits_in_memory, require_int64
from capdp.algorithms.products import product_below
from capdp.algorithms.results import INT_MAX, Array, Chosen
from capdp.algorithms.unbounded.bellman import bellman_counts
from capdp.algorithms.unbounded.by_value import by_value_counts
from capdp.algorithms.unbounded.densest import densest, value_bound
from capdp.algorithms.unbounded.residue import as_losses, lightest_paths, shortest_path, top_up
from capdp.algorithms.unbounded.steinitz import certain_copies, steinitz_counts

# Costs are in pairs added by the vectorised loop.
_SCALAR_STEP = 12
_CORE_STATE = 40
_WINDOWS_SET_UP = 100_000


@kernel
def _useful(weights: Array, values: Array, best: int, capacity: int) -> Array:
    """Mark the items that no lighter one matches, nor copies of the densest, and that lose less than
    filling the knapsack with the densest alone."""
    keep = np.zeros(len(weights), np.bool_)
    unit, worth = weights[best], values[best]
    richest = 0
    for item in range(len(weights)):
        weight, value = weights[item], values[item]
        keep[item] = (
            value > richest
            and product_below(weight // unit, worth, value, 1)
            and product_below(weight - capacity % unit, worth, value, unit)
        )
        richest = max(richest, value)
    keep[best] = True
    return keep


def _as_zero_one(weights: Array, values: Array, best: int, capacity: int, limit: int) -> Chosen:
    """Offer each item in bundles of 1, 2, 4, ... copies, as many as its loss allows. Needs no table."""
    unit, worth = int(weights[best]), int(values[best])
    gap = worth * (capacity % unit)
    most = []
    for weight, value in zip(weights.tolist(), values.tolist(), strict=True):
        loss = worth * weight - unit * value
        most.append(min(capacity // weight, unit // math.gcd(unit, weight) - 1, gap // loss if loss else unit))
    others = sum(count * weight for count, weight in zip(most, weights.tolist(), strict=True))
    certain = max(0, (capacity - others) // unit)
    capacity -= certain * unit
    most[best] = capacity // unit
    owners, bundles = in_bundles(np.array(most, dtype=np.int64))
    require_int64(value_bound(weights, values, capacity), "the best value")
    require_int64(exact_sum(bundles * values[owners]), "the value of all the items that might be packed")
    taken, ops, method = auto_items(bundles * weights[owners], bundles * values[owners], capacity, limit)
    counts = np.zeros(len(weights), dtype=np.int64)
    np.add.at(counts, owners, taken * bundles)
    counts[best] += certain
    return Chosen(counts, ops, method)


def _windows_cost(span: int, end: int) -> int:
    if not fits_in_memory(2048 * span):
        return INT_MAX
    return 2 * span * span * (end // span).bit_length() + _WINDOWS_SET_UP


def _choose(weights: Array, values: Array, capacity: int) -> Chosen:
    best, count = densest(weights, values), len(weights)
    unit, heaviest, richest = int(weights[best]), int(weights[-1]), int(values.max())
    if count == 1:
        return Chosen(np.array([capacity // unit]), 1, "greedy")
    rest = capacity - certain_copies(weights, best, capacity) * unit
    holds = value_bound(weights, values, 6 * heaviest) <= INT_MAX
    tabulates = fits_in_memory(20 * capacity) and value_bound(weights, values, capacity) <= INT_MAX
    value_end = (min(richest, rest // unit) + 1) * richest
    cost, method = min(
        (count * capacity if tabulates else INT_MAX, bellman_counts),
        (_windows_cost(heaviest, rest) if holds else INT_MAX, steinitz_counts),
        (_windows_cost(richest, value_end) if 8 * heaviest <= INT_MAX else INT_MAX, by_value_counts),
        key=lambda option: option[0],
    )
    scalar = 3 * int(values[best]) * heaviest <= INT_MAX and fits_in_memory(16 * unit)
    round_robin = 2 * _SCALAR_STEP * count * unit if scalar else INT_MAX
    cheapest, ops = min(cost, round_robin), 0

    if scalar and _SCALAR_STEP * capacity < cheapest and fits_in_memory(20 * capacity):
        counts, ops = lightest_paths(as_losses(weights, values, best, capacity), cheapest // _SCALAR_STEP)
        if counts is not None:
            return Chosen(top_up(counts, weights, best, capacity), ops, "residue")
    if cheapest >= INT_MAX:
        return _as_zero_one(weights, values, best, capacity, INT_MAX)
    if cheapest > 10**7 + 10**5 * count:  # more than making the bundles costs
        with suppress(OutOfWorkError, OverflowError, MemoryError):
            found = _as_zero_one(weights, values, best, capacity, cheapest // (4 * _CORE_STATE))
            return found._replace(ops=ops + found.ops)
    if round_robin < cost:
        counts, more = shortest_path(as_losses(weights, values, best, capacity))
        ops += more
        if counts is not None:
            return Chosen(top_up(counts, weights, best, capacity), ops, "residue")
    found = (
        method(weights, values, capacity) if cost < INT_MAX else _as_zero_one(weights, values, best, capacity, INT_MAX)
    )
    return found._replace(ops=ops + found.ops)


def auto_counts(weights: Array, values: Array, capacity: int) -> Chosen:
    useful = np.flatnonzero(_useful(weights, values, densest(weights, values), capacity))
    unit, worth = int(np.gcd.reduce(weights[useful])), int(np.gcd.reduce(values[useful]))
    found = _choose(weights[useful] // unit, values[useful] // worth, capacity // unit)
    counts = np.zeros(len(weights), dtype=np.int64)
    counts[useful] = found.counts
    return Chosen(counts, len(weights) + found.ops, found.method)
