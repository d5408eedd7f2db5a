"""Knapsack with copies of items, as a 0/1 knapsack whose size does not grow with their number.

No solution holds more than T/w items of weight w, so a table over capacities needs only that many of the best.
For one capacity, some optimum differs from the greedy solution in fewer than 2M items. So of each weight, only
the 2M worst packed copies and the 2M best unpacked ones are in doubt (Polak, Rohwedder and Węgrzycki).
"""

from typing import NamedTuple

import numpy as np

from capdp.algorithms.compiled import kernel
from capdp.algorithms.knapsack.classes import Classes, group
from capdp.algorithms.knapsack.greedy import density_order
from capdp.algorithms.limits import exact_dot, exact_sum, require_memory
from capdp.algorithms.results import INT_MAX, Array, Counted


class Doubt(NamedTuple):
    """Some optimum holds `certain` copies of each item, and some of `open` more, within the `room` left."""

    certain: Array
    open: Array
    room: int
    ops: int


@kernel
def _first_of_each_class(classes: Classes, copies: Array, most: Array) -> Array:
    kept = np.zeros(len(copies), np.int64)
    for index in range(len(most)):
        left = most[index]
        for item in classes.items[classes.starts[index] : classes.starts[index + 1]]:
            kept[item] = min(left, copies[item])
            left -= kept[item]
    return kept


def _best(weights: Array, gains: Array, copies: Array, room: int, most: int = INT_MAX) -> Counted[Array]:
    """Keep the best copies of each weight: no more than `most`, nor than fit the room."""
    classes, ops = group(weights, gains)
    fitting = np.array([min(most, room // size) for size in classes.sizes.tolist()], dtype=np.int64)
    return Counted(_first_of_each_class(classes, copies, fitting), ops + len(weights))


def that_fit(weights: Array, values: Array, copies: Array, capacity: int) -> Doubt:
    """Leaves at most T·(1 + ln D) copies."""
    kept, ops = _best(weights, values, copies, capacity)
    return Doubt(np.zeros_like(kept), kept, capacity, ops)


def near_greedy(weights: Array, values: Array, copies: Array, capacity: int, *, by_loss: bool = False) -> Doubt:
    """Leaves at most 4M² copies. `by_loss` also rules out those that the LP bound does."""
    order = density_order(weights, values)
    filled = np.cumsum(weights[order].astype(object) * copies[order].astype(object))
    if (split := int(np.count_nonzero(filled <= capacity))) == len(order):
        return Doubt(copies, np.zeros_like(copies), 0, len(order))
    packed, breaking = np.zeros_like(copies), order[split]
    packed[order[:split]] = copies[order[:split]]
    weight, value = int(weights[breaking]), int(values[breaking])
    packed[breaking], slack = divmod(capacity - (filled[split - 1] if split else 0), weight)
    flips = min(2 * int(weights.max()), INT_MAX)
    removable, ops = _best(weights, -values, packed, capacity, flips)
    addable, more = _best(weights, values, copies - packed, capacity, flips)
    if by_loss:  # each flip loses against the break item's density, and together they may lose only the slack's worth
        losses = np.abs(values.astype(object) * weight - weights.astype(object) * value)
        allowed = np.where(losses > 0, np.minimum(slack * value // np.maximum(losses, 1), flips), flips).astype(
            np.int64
        )
        removable, addable = np.minimum(removable, allowed), np.minimum(addable, allowed)
    room = slack + exact_dot(removable, weights)
    doubtful = np.minimum(removable + addable, room // weights if room <= INT_MAX else INT_MAX)
    return Doubt(packed - removable, doubtful, room, ops + more + len(order))


def one_by_one(copies: Array) -> tuple[Array, Array]:
    """Return the item that each 0/1 item stands for, and how many copies of it: here 1."""
    require_memory(80 * (total := exact_sum(copies)), f"a list of {total:,} copies", "use method='auto'")
    return np.repeat(np.arange(len(copies)), copies), np.ones(total, dtype=np.int64)


def in_bundles(copies: Array) -> tuple[Array, Array]:
    """As `one_by_one`, in bundles of 1, 2, 4, ... and the rest, which add up to every count."""
    owners, sizes, left = [np.arange(0)], [np.arange(0)], copies.copy()
    while (own := np.flatnonzero(left)).size:
        sizes.append(np.minimum(left[own], 1 << (len(sizes) - 1)))
        owners.append(own)
        left[own] -= sizes[-1]
    return np.concatenate(owners), np.concatenate(sizes)
