"""Drop the items that no exchange better than a known one needs to flip.

At the break item's density, every flip loses something against the LP bound (Dembo and Hammer). A
better solution can afford only the gap between that bound and the best gain known.
"""

from dataclasses import replace

import numpy as np

from algorithms.compiled import kernel
from algorithms.knapsack.core import can_beat
from algorithms.knapsack.greedy import Exchange
from algorithms.limits import exact_sum
from algorithms.products import product_below
from algorithms.results import Array


@kernel
def _affordable(weights: Array, values: Array, split: int, slack: int, best: int) -> Array:
    keep = np.empty(len(weights), np.bool_)
    for item in range(len(weights)):
        sign = -1 if item < split else 1
        keep[item] = can_beat(
            best, sign * weights[item] - slack, sign * values[item], weights[split], values[split]
        )
    return keep


def drop_costly(exchange: Exchange, best: int) -> Exchange | None:
    """Drop items that alone lose more than the gap, and divide the weights by their gcd.

    Returns None if nothing can beat `best`.
    """
    keep = _affordable(exchange.weights, exchange.values, exchange.split, exchange.slack, best)
    if not keep[exchange.split]:
        return None
    exchange = exchange.take(np.flatnonzero(keep))
    unit = int(np.gcd.reduce(exchange.weights[:32]))
    if unit > 1 and (unit := int(np.gcd.reduce(exchange.weights))) > 1:
        return drop_costly(
            replace(exchange, weights=exchange.weights // unit, slack=exchange.slack // unit), best
        )
    return exchange


@kernel
def _spend_gap(
    weights: Array, values: Array, split: int, slack: int, best: int, sign: int, most: int
) -> tuple[int, int]:
    """Walk away from the break item on one side, whose densities drift ever further from it.

    Return how many items tie with it, and a bound, up to `most`, on the weight of the others that
    the gap can pay for.
    """
    item = split if sign > 0 else split - 1
    tied = weight = value = 0
    while 0 <= item < len(weights) and weight < most:
        if not can_beat(best, sign * weight - slack, sign * value, weights[split], values[split]):
            break
        ours = values[item], weights[split]
        theirs = values[split], weights[item]
        if product_below(*ours, *theirs) or product_below(*theirs, *ours):
            weight, value = weight + weights[item], value + values[item]
        else:
            tied += 1
        item += sign
    return tied, min(weight, most)


def removal_reach(exchange: Exchange, best: int) -> int:
    """Bound the weight removed by a best exchange with the fewest flips, if it beats `best`.

    Such an exchange adds more weight than it removes. It never both adds and removes m items from
    a set whose weights are at most m times their gcd, since some of each kind would weigh the same.
    That holds for all items, and for those tied with the break item, which the gap cannot limit.
    The exchange must be sorted by density.
    """
    weights, split = exchange.weights, exchange.split
    packed = exact_sum(weights[:split])
    instance = weights, exchange.values, split, exchange.slack, best
    tied_in, removed = _spend_gap(*instance, -1, packed)
    tied_out, added = _spend_gap(*instance, 1, max(packed, 1))
    tied = weights[split - tied_in : split + tied_out]
    heaviest, heaviest_tied = int(weights.max()), int(tied.max(initial=0))
    return min(
        packed,
        heaviest * (heaviest - 1),
        heaviest_tied * max(0, heaviest_tied // max(1, int(np.gcd.reduce(tied))) - 1) + max(removed, added),
        exact_sum(tied[:tied_in]) + removed,
        exact_sum(tied[tied_in:]) + added,
    )


@kernel
def _needed(
    weights: Array, values: Array, classes: Array, split: int, slack: int, best: int, reach: int
) -> Array:
    keep = np.zeros(len(weights), np.bool_)
    for sign in (-1, 1):
        class_weight, class_value = np.zeros(len(weights), np.int64), np.zeros(len(weights), np.int64)
        most = reach + slack if sign > 0 else reach
        item = split if sign > 0 else split - 1
        while 0 <= item < len(weights):
            own = classes[item]
            if weights[item] <= most - class_weight[own]:
                class_weight[own] += weights[item]
                class_value[own] += values[item]
                excess, gain = sign * class_weight[own] - slack, sign * class_value[own]
                keep[item] = can_beat(best, excess, gain, weights[split], values[split])
            item += sign
    keep[split] = True
    return keep


def drop_dominated(exchange: Exchange, best: int) -> Exchange:
    """Items of one weight flip nearest first, so each must fit the gap and the reach with those before it."""
    classes = np.unique(exchange.weights, return_inverse=True)[1]
    reach = removal_reach(exchange, best)
    keep = _needed(exchange.weights, exchange.values, classes, exchange.split, exchange.slack, best, reach)
    return exchange.take(np.flatnonzero(keep))
