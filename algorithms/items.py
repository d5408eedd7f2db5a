"""A knapsack instance as exact integers, for the 0/1 and the unbounded problem alike."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from capdp.algorithms.inputs import Numbers, Scaled, exact, fraction
from capdp.algorithms.limits import exact_dot
from capdp.algorithms.results import INT_MAX, Array, Chosen, Number, Packing

MOST_COPIES = 10**18


@dataclass(frozen=True, eq=False)
class Items:
    weights: Scaled
    values: Scaled
    capacity: int  # in the scaled unit of the weights
    copies: Array | None = None  # of each item, if not 1

    @property
    def available(self) -> Array:
        return np.ones(len(self.weights.integers), dtype=np.int64) if self.copies is None else self.copies

    @cached_property
    def weightless(self) -> Array:
        """Positions of the items that add value and no weight."""
        free = np.flatnonzero(self.weights.integers == 0)
        return free[self.values.integers[free] > 0]

    @property
    def contested(self) -> Array:
        """Positions of the items that fit, add value and take room: all that an algorithm sees."""
        weights = self.weights.integers
        fit = weights <= min(self.capacity, INT_MAX)
        if self.copies is not None:
            fit &= self.copies > 0
        return np.flatnonzero(fit & (weights > 0) & (self.values.integers > 0))

    @property
    def free_value(self) -> int:
        free = self.weightless
        return exact_dot(self.available[free], self.values.integers[free]) if free.size else 0

    def packing(self, contested: Array, chosen: Chosen, gap: int = 0) -> Packing:
        """`gap` is how much more, in the scaled unit, the best packing may be worth."""
        counts = np.zeros(len(self.weights.integers), dtype=np.int64)
        counts[contested] = chosen.counts
        counts[self.weightless] = 1 if self.copies is None else self.copies[self.weightless]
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
    if sizes.size and sizes.min() < 0:
        index = int(sizes.argmin())
        raise ValueError(f"weights[{index}] is negative: {scaled_weights.restore(int(sizes[index]))}")
    room = fraction("capacity", capacity)
    if room < 0:
        raise ValueError(f"capacity is negative: {capacity}")
    return Items(
        scaled_weights,
        scaled_values,
        math.floor(room * scaled_weights.scale),
        None if copies is None else _read_copies(copies, len(sizes)),
    )
