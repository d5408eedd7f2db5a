"""Bound an exchange by how many items a solution can hold (after Martello, Pisinger and Toth).

For any μ >= 0, no solution of at most K items is worth more than μK plus the optimum with every value lowered by μ.
The same holds with μ <= 0 for those of at least K. The LP optimum has a fractional count, so both sides of it gain.
Where value is about weight plus a constant, or the weights are all alike, the right μ makes an easy knapsack whose
optimum has K items.
"""

from typing import NamedTuple

import numpy as np

from capdp.algorithms.compiled import kernel
from capdp.algorithms.knapsack.greedy import Exchange, partition_at_break
from capdp.algorithms.limits import exact_sum
from capdp.algorithms.results import INT_MAX, Array, Counted


class Shift(NamedTuple):
    price: int  # μ
    items: int  # K
    bound: float  # the LP's, on the gain, but for rounding


@kernel
def _relax(weights: Array, values: Array, capacity: int, price: int) -> tuple[float, float, int]:
    """Return the item count and the true value of the LP optimum with values lowered, and the work."""
    items, sizes, lowered = np.empty_like(weights), np.empty_like(weights), np.empty_like(weights)
    useful = 0
    for item in range(len(weights)):
        sizes[useful], lowered[useful] = weights[item], values[item] - price
        useful += 1 if values[item] > price else 0
    split, slack, ops = partition_at_break(items[:useful], sizes[:useful], lowered[:useful], capacity)
    value = float(lowered[:split].sum() + price * split)
    if split == useful:
        return float(split), value, ops
    part = slack / sizes[split]
    return split + part, value + part * (lowered[split] + price), ops


def _best_shift(exchange: Exchange, count: int, price: int) -> Counted[Shift]:
    """Find the μ between 0 and `price` with the least LP bound. Any μ is valid, so floats may choose it.

    Each LP optimum (count, value) is a tangent of a convex function of μ. Cut where two cross.
    """
    weights, values, split = exchange.weights, exchange.values, exchange.split
    part = exchange.slack / int(weights[split])
    inner, outer = (split + part, exchange.greedy + part * int(values[split])), None
    bounds, ops = {0: inner[1]}, 0
    while price not in bounds and (outer is None or min(bounds) < price < max(bounds)):
        held, value, more = _relax(weights, values, exchange.capacity, price)
        bounds[price], ops = value + price * (count - held), ops + more
        if outer is None or (held - count) * (inner[0] - count) <= 0:
            outer = held, value
        else:
            inner = held, value
        if (inner[0] - count) * (outer[0] - count) > 0 or inner[0] == outer[0]:
            break
        price = round((inner[1] - outer[1]) / (inner[0] - outer[0]))
    price = min(bounds, key=bounds.__getitem__)
    return Counted(Shift(price, count, bounds[price] - exchange.greedy), ops)


def find_shifts(exchange: Exchange, best: int) -> Counted[list[Shift]]:
    """Return a shift for each side on which a better solution may lie, the higher bound first."""
    weights, values, split = exchange.weights, exchange.values, exchange.split
    sides = []
    if exact_sum(np.partition(values, -split)[len(values) - split :]) > exchange.greedy + best:
        sides.append(_best_shift(exchange, split, int(values.max())))
    if exact_sum(np.partition(weights, split)[: split + 1]) <= exchange.capacity:
        steepest = min(int(values.max()) * int(weights.max()), (INT_MAX - exact_sum(values)) // len(values))
        sides.append(_best_shift(exchange, split + 1, -steepest))
    shifts = sorted((side.result for side in sides), key=lambda shift: -shift.bound)
    return Counted(shifts, len(weights) + sum(side.ops for side in sides))
