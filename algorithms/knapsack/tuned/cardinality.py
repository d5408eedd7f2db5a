"""An upper bound on the gain of an exchange from how many items a solution can hold (Martello and Toth).

If no solution has more than K items, then for any μ >= 0 none is worth more than μK plus the LP bound
with every value lowered by μ. The same holds with μ <= 0 if every better solution has at least K items.
This closes the gap that the plain LP bound leaves when value is weight plus or minus a constant.
"""

from fractions import Fraction

import numpy as np

from algorithms.knapsack.greedy import Exchange, greedy_exchange
from algorithms.limits import exact_sum
from algorithms.results import INT_MAX, Array, Counted


def _relax(weights: Array, values: Array, capacity: int, shift: int) -> Counted[tuple[Fraction, Fraction]]:
    """Return the item count and the value, before the shift, of the LP optimum with values lowered."""
    useful = np.flatnonzero(values > shift)
    greedy, ops = greedy_exchange(weights[useful], values[useful] - shift, capacity)
    count, value = Fraction(greedy.split), Fraction(int(greedy.values[: greedy.split].sum()))
    if greedy.split < len(useful):
        part = Fraction(greedy.slack, int(greedy.weights[greedy.split]))
        count, value = count + part, value + part * int(greedy.values[greedy.split])
    return Counted((count, value + shift * count), ops)


def gain_bound(exchange: Exchange, best: int) -> Counted[int]:
    """Return a gain that no exchange exceeds, or that `best` already reaches."""
    weights, values, split = exchange.weights, exchange.values, exchange.split
    capacity, greedy = int(weights[:split].sum()) + exchange.slack, int(values[:split].sum())
    fraction = Fraction(exchange.slack, int(weights[split]))
    inner = split + fraction, greedy + fraction * int(values[split])
    bound, ops = inner[1], 0
    steepest = min(int(values.max()) * int(weights.max()), (INT_MAX - exact_sum(values)) // len(values))
    limit = None
    if exact_sum(np.partition(weights, split)[: split + 1]) > capacity:
        limit, shift = split, int(values.max())
    elif exact_sum(np.sort(values)[len(values) - split :]) <= greedy + best:
        limit, shift = split + 1, -steepest
    if limit is not None:
        # Each LP optimum (count, value) is a tangent of a convex function of μ. Cut where two cross.
        outer, ops = _relax(weights, values, capacity, shift)
        tried = {0, shift}
        bound = min(bound, outer[1] + shift * (limit - outer[0]))
        while (inner[0] - limit) * (outer[0] - limit) <= 0 and inner[0] != outer[0]:
            crossing = round((inner[1] - outer[1]) / (inner[0] - outer[0]))
            if crossing in tried or not min(tried) < crossing < max(tried):
                break
            tried.add(crossing)
            point, more = _relax(weights, values, capacity, crossing)
            bound, ops = min(bound, point[1] + crossing * (limit - point[0])), ops + more
            inner, outer = (point, outer) if (point[0] - limit) * (inner[0] - limit) > 0 else (inner, point)
    unit = int(np.gcd.reduce(values))
    return Counted((bound - greedy) // unit * unit, ops)
