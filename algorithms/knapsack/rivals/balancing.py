"""0/1 knapsack in O(nMV) by balancing (Pisinger, 1999), the result that Corollary 3.5 competes with.

From the greedy solution, add items while the weight fits and remove them while it does not. Some
optimum is reached that way, and the weight stays within M of T throughout. For one weight, only values
between the greedy solution's line and the LP bound matter: at most V of them.

A state (weight, value) records how many of the packed items it may still remove, and more is better.
That number only grows, so each state tries each removal once.
"""

from typing import NamedTuple

import numpy as np

from capdp.algorithms.compiled import at, inlined, kernel
from capdp.algorithms.knapsack.greedy import Exchange, Flips, improve_greedy
from capdp.algorithms.knapsack.rivals.trail import FLIP, PARENT, Trail
from capdp.algorithms.limits import require_int64, require_memory
from capdp.algorithms.results import Array, Chosen


class States(NamedTuple):
    """Three tables, by weight and value."""

    free: Array  # how many of the packed items the state may still remove, or -1 if it has not been reached
    tried: Array  # how many of those removals it has tried
    node: Array  # its node in the trail


@inlined
def _any_above(ours: Array, row: int, first: int, theirs: Array, their_row: int, their_first: int, span: int) -> bool:
    """Most rows have nothing to do, and this look at one vectorises."""
    above = False
    for step in range(span):
        above |= ours[at(row), at(first + step)] > theirs[at(their_row), at(their_first + step)]
    return above


@kernel
def _add(
    item: int, weight: int, value: int, floors: Array, free: Array, node: Array, trail: Array, used: int
) -> tuple[int, int]:
    """Offer one unpacked item to each state that fits. Rows go downwards, so none takes it twice."""
    rows, columns = free.shape
    ops = 0
    for row in range(rows // 2 - 1, -1, -1):
        shift = floors[row] + value - floors[row + weight]
        first, span = max(0, -shift), max(0, columns - abs(shift))
        ops += span
        if not _any_above(free, row, first, free, row + weight, first + shift, span):
            continue
        for column in range(first, first + span):
            if free[row, column] > free[row + weight, column + shift]:
                free[row + weight, column + shift] = free[row, column]
                trail[used, PARENT], trail[used, FLIP] = node[row, column], item
                node[row + weight, column + shift] = used
                used += 1
    return used, ops


@kernel
def _remove(
    weights: Array,
    values: Array,
    floors: Array,
    free: Array,
    tried: Array,
    node: Array,
    trail: Array,
    used: int,
) -> tuple[bool, int, int]:
    """Let each overweight state try its new removals, heaviest first. Stops early if the trail is full."""
    rows, columns = free.shape
    ops = 0
    for row in range(rows - 1, rows // 2 - 1, -1):
        for column in range(columns):
            ops += 1
            gain = floors[at(row)] + column
            for item in range(tried[at(row), at(column)], free[at(row), at(column)]):
                if used == len(trail):
                    return False, used, ops
                ops += 1
                tried[at(row), at(column)] = item + 1
                lighter = at(row - weights[at(item)])
                target = at(gain - values[at(item)] - floors[lighter])  # a negative one wraps past the columns
                if target < at(columns) and item > free[lighter, target]:
                    free[lighter, target] = item
                    trail[at(used), PARENT], trail[at(used), FLIP] = node[at(row), at(column)], item
                    node[lighter, target] = used
                    used += 1
    return True, used, ops


@kernel
def _advance(
    weights: Array, values: Array, floors: Array, states: States, trail: Array, used: int, item: int
) -> tuple[int, int, int]:
    """Settle the overweight states and add the next item, from `item` on, while the trail has room.

    Return the next item to add, the nodes used and the count. Once all is done, that item is past len(weights).
    """
    free, tried, node = states
    ops = 0
    while item <= len(weights):
        finished, used, more = _remove(weights, values, floors, free, tried, node, trail, used)
        ops += more
        if not finished or used + free.size > len(trail):
            break
        if item < len(weights):
            used, more = _add(item, weights[item], values[item], floors, free, node, trail, used)
            ops += more
        item += 1
    return item, used, ops


def _search(exchange: Exchange) -> Flips:
    weights, values, split, slack = exchange.weights, exchange.values, exchange.split, exchange.slack
    heaviest, break_weight, break_value = int(weights.max()), int(weights[split]), int(values[split])
    shape = 2 * heaviest, slack * break_value // break_weight + 1
    cells = shape[0] * shape[1]
    require_memory(64 * cells, f"a table of {cells:,} states", "balancing suits small M·V, so use method='auto'")
    require_int64(2 * heaviest * int(values.max()) + shape[1], "the largest weight times the largest value")
    # Row r is the weight T - M + 1 + r. Its column 0 is the least gain whose LP bound reaches zero.
    floors = -(np.arange(heaviest - 1, -heaviest - 1, -1) * break_value // break_weight)
    free = np.full(shape, -1, dtype=np.int32)
    tried, node = np.zeros(shape, dtype=np.int32), np.zeros(shape, dtype=np.int32)
    free[heaviest - 1 - slack, -floors[heaviest - 1 - slack]] = split
    trail, states, item, ops = Trail(), States(free, tried, node), split, 0
    while item <= len(weights):
        trail.make_room(node.ravel(), cells)
        item, trail.used, more = _advance(weights, values, floors, states, trail.nodes, trail.used, item)
        ops += more
    rows, columns = np.nonzero(free[:heaviest] >= 0)
    best = (floors[rows] + columns).argmax()
    return Flips(exchange.items[trail.flips(int(node[rows[best], columns[best]]))], ops, "balancing")


def balancing_items(weights: Array, values: Array, capacity: int) -> Chosen:
    return improve_greedy(weights, values, capacity, _search, "balancing")
