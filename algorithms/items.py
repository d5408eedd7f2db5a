"""A knapsack instance as exact integers, for the 0/1 and the unbounded problem alike."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from capdp.algorithms.inputs import Numbers, Scaled, exact, fraction
from capdp.algorithms.limits import exact_dot, extremes
from capdp.algorithms.results import INT_MAX, Array, Chosen, Number, Packing

MOST_COPIES = 10**18
_NONE = np.arange(0)


class Items(NamedTuple):
    weights: Scaled
    values: Scaled
    capacity: int  # in the scaled unit of the weights
    copies: Array | None = None  # of each item, if not 1
    all_contested: bool = False  # known to be so, which spares a short call a third of its time

    @property
    def available(self) -> Array:
        return np.ones(len(self.weights.integers), dtype=np.int64) if self.copies is None else self.copies

    @property
    def weightless(self) -> Array:
        """Positions of the items that add value and no weight."""
        if self.all_contested:
            return _NONE
        free = np.flatnonzero(self.weights.integers == 0)
        return free[self.values.integers[free] > 0]

    @property
    def contested(self) -> Array:
        """Positions of the items that fit, add value and take room: all that an algorithm sees."""
        weights = self.weights.integers
        if self.all_contested:
            return np.arange(len(weights))
        fit = weights <= min(self.capacity, INT_MAX)
        if self.copies is not None:
            fit &= self.copies > 0
        return np.flatnonzero(fit & (weights > 0) & (self.values.integers > 0))

    @property
    def free_value(self) -> int:
        free = self.weightless
        return exact_dot(self.available[free], self.values.integers[free]) if free.size else 0

    def at(self, contested: Array) -> tuple[Array, Array]:
        """Return the weights and values of the contested items. They may be the caller's own arrays."""
        if self.all_contested:
            return self.weights.integers, self.values.integers
        return self.weights.integers[contested], self.values.integers[contested]

    def packing(self, positions: Array, chosen: Chosen, gap: int = 0) -> Packing:
        """`chosen` counts the items at `positions`. The best packing may be worth `gap` more, in the scaled unit."""
        counts = np.zeros(len(self.weights.integers), dtype=np.int64)
        counts[positions] = chosen.counts
        if (free := self.weightless).size:
            counts[free] = self.available[free]
        total = exact_dot(counts, self.values.integers)
        value, bound = self.values.restore(total), self.values.restore(total + gap)
        weight = self.weights.restore(exact_dot(counts, self.weights.integers))
        return Packing(value, weight, counts, chosen.method, int(chosen.ops), not gap, bound)


def _read_copies(copies: Numbers | int, count: int) -> Array:
    """One number stands for every item."""
    scaled = exact("copies", copies if isinstance(copies, Iterable) else [copies] * count)
    if len(scaled.integers) != count:
        raise ValueError(f"there are {count} weights but {len(scaled.integers)} numbers of copies")
    if (bad := np.flatnonzero((scaled.integers < 0) | (scaled.integers > MOST_COPIES))).size or scaled.scale > 1:
        index = bad[0] if scaled.scale == 1 else np.flatnonzero(scaled.integers % scaled.scale)[0]
        given = scaled.restore(int(scaled.integers[index]))
        raise ValueError(f"copies[{index}] must be a whole number from 0 to 10^18, not {given}")
    return scaled.integers


def read_items(weights: Numbers, values: Numbers, capacity: Number, copies: Numbers | int | None = None) -> Items:
    scaled_weights, scaled_values = exact("weights", weights), exact("values", values)
    sizes = scaled_weights.integers
    if len(sizes) != len(scaled_values.integers):
        raise ValueError(f"there are {len(sizes)} weights but {len(scaled_values.integers)} values")
    lightest, heaviest = extremes(sizes)
    if lightest < 0:
        raise ValueError(f"weights[{sizes.argmin()}] is negative: {scaled_weights.restore(lightest)}")
    exact_capacity = capacity if type(capacity) is int else fraction("capacity", capacity)
    if exact_capacity < 0:
        raise ValueError(f"capacity is negative: {capacity}")
    room = math.floor(exact_capacity * scaled_weights.scale)
    if copies is not None:
        return Items(scaled_weights, scaled_values, room, _read_copies(copies, len(sizes)))
    all_contested = lightest > 0 and heaviest <= room and extremes(scaled_values.integers)[0] > 0
    return Items(scaled_weights, scaled_values, room, None, all_contested)
