"""The greedy solution, and a knapsack restated as an exchange with it.

Taken by falling value per weight (density), items fit up to the break item. Selection finds that
prefix in expected linear time, with no sort.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from capdp.algorithms.compiled import kernel
from capdp.algorithms.limits import exact_sum, require_int64
from capdp.algorithms.products import product_below
from capdp.algorithms.results import Array, Chosen, Counted


@dataclass(frozen=True, eq=False)
class Exchange:
    """Flip items to gain the most, adding at most `slack` to the weight.

    Those before `split` are packed and at least as dense as the break item, which stands at `split`
    and outweighs the slack. Those after it are unpacked and at most as dense.
    """

    items: Array  # positions in the original instance
    weights: Array
    values: Array
    split: int
    slack: int

    @cached_property
    def capacity(self) -> int:
        return int(self.weights[: self.split].sum()) + self.slack

    @cached_property
    def greedy(self) -> int:
        """The value of the packed items."""
        return int(self.values[: self.split].sum())

    @property
    def lp_bound(self) -> int:
        """No exchange gains more."""
        return self.slack * int(self.values[self.split]) // int(self.weights[self.split])

    def take(self, positions: Array) -> "Exchange":
        """Keep or reorder items. The packed ones must stay first, and then a break item."""
        kept = self.items[positions], self.weights[positions], self.values[positions]
        return Exchange(*kept, int(np.count_nonzero(positions < self.split)), self.slack)

    def signed(self, numbers: Array) -> Array:
        """Return what flipping each item adds to the sum of `numbers`."""
        return np.concatenate((-numbers[: self.split], numbers[self.split :]))


class Flips(NamedTuple):
    """The items, by original position, in which a solution differs from the greedy one."""

    items: Array
    ops: int
    method: str


@kernel
def partition_at_break(items: Array, weights: Array, values: Array, room: int) -> tuple[int, int, int]:
    """Reorder the arrays in place. Return the break item's position, the room left, and the count."""
    low, high, ops, seed = 0, len(items), 0, 1
    while low < high:
        seed = seed * 48271 % 2147483647
        pivot = low + seed % (high - low)
        pivot_weight, pivot_value = weights[pivot], values[pivot]
        # Bring the denser items forward without a branch. If they all fit, go on to the equally dense.
        denser = low
        for index in range(low, high):
            item, weight, value = items[index], weights[index], values[index]
            items[index], weights[index], values[index] = items[denser], weights[denser], values[denser]
            items[denser], weights[denser], values[denser] = item, weight, value
            denser += product_below(pivot_value, weight, value, pivot_weight)
        ops += high - low
        left, end = room, low
        while end < denser and weights[end] <= left:
            left -= weights[end]
            end += 1
        if end < denser:
            high = denser
            continue
        for index in range(denser, high):
            ops += 1
            if not product_below(values[index], pivot_weight, pivot_value, weights[index]):
                items[index], items[end] = items[end], items[index]
                weights[index], weights[end] = weights[end], weights[index]
                values[index], values[end] = values[end], values[index]
                if weights[end] > left:
                    return end, left, ops
                left -= weights[end]
                end += 1
        low, room = end, left
    return low, room, ops


@kernel
def _is_sorted(weights: Array, values: Array) -> bool:
    for index in range(1, len(weights)):
        if product_below(values[index - 1], weights[index], values[index], weights[index - 1]):
            return False
    return True


def density_order(weights: Array, values: Array, guess: Array | None = None) -> Array:
    """Sort exactly by falling density, ties as in `guess`. Floats do it unless two densities agree to 16 digits."""
    order = (-(values / weights)).argsort() if guess is None else guess
    if _is_sorted(weights[order], values[order]):
        return order
    densities = list(map(Fraction, values.tolist(), weights.tolist()))
    return np.array(sorted(order.tolist(), key=densities.__getitem__, reverse=True))


def by_density(exchange: Exchange) -> Exchange:
    """The break item keeps its place among those of its density."""
    split, rest = exchange.split, exchange.split + 1
    keys = -(exchange.values / exchange.weights)
    guess = np.concatenate((keys[:split].argsort(), [split], rest + keys[rest:].argsort()))
    return exchange.take(density_order(exchange.weights, exchange.values, guess))


def improve_greedy(
    weights: Array, values: Array, capacity: int, search: Callable[[Exchange], Flips], method: str
) -> Chosen:
    """Solve a knapsack by an exact `search` of its exchange. `method` names the case where all items fit."""
    if exact_sum(weights) <= capacity:
        return Chosen(np.ones(len(weights), dtype=np.int64), len(weights), method)
    require_int64(2 * capacity + 1, "twice the capacity")
    exchange, ops = greedy_exchange(weights, values, capacity)
    found = search(exchange)
    counts = np.zeros(len(weights), dtype=np.int64)
    counts[exchange.items[: exchange.split]] = 1
    counts[found.items] ^= 1
    return Chosen(counts, ops + found.ops, found.method)


def greedy_exchange(weights: Array, values: Array, capacity: int) -> Counted[Exchange]:
    fresh = Exchange(np.arange(len(weights)), weights.copy(), values.copy(), 0, capacity)
    split, slack, ops = partition_at_break(fresh.items, fresh.weights, fresh.values, capacity)
    return Counted(replace(fresh, split=split, slack=slack), ops)
