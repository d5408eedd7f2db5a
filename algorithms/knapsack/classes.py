"""Group items by size, best first: line 2 of Algorithm 1, whose cost Theorem 3.1 leaves out.

"Size" is what indexes the table and "gain" is what it holds: weight and value, unless the roles are
swapped. A radix sort groups n items in O(n) for each byte of the largest size and gain.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from capdp.algorithms.compiled import at, kernel
from capdp.algorithms.limits import extremes
from capdp.algorithms.results import Array, Counted


class Classes(NamedTuple):
    """Class c has size sizes[c], and holds items[starts[c]:starts[c + 1]] by falling gain."""

    sizes: Array
    starts: Array
    items: Array
    gains: Array

    @property
    def everything(self) -> Array:
        return np.arange(len(self.sizes))

    def totals(self, index: int, most: int) -> Array:
        """Return the gain of the best 0, 1, ... items of one class, up to `most` of them."""
        start = int(self.starts[index])
        gains = self.gains[start : min(start + most, int(self.starts[index + 1]))]
        totals = np.zeros(len(gains) + 1, dtype=np.int64)
        gains.cumsum(out=totals[1:])
        return totals


# The best gain for each budget 0..limit, from the listed classes alone.
Profile: TypeAlias = Callable[[Classes, Array, int], Counted[Array]]


@kernel
def _radix_sort(
    keys: Array, largest: int, order: Array, spare_keys: Array, spare_order: Array
) -> tuple[Array, Array, int]:
    """Sort keys in 0..largest, stably, and `order` with them. Return both, and the items moved. It overwrites all."""
    slots = np.empty(257, np.int64)
    shift = ops = 0
    while shift < 64 and largest >> shift:
        for digit in range(257):
            slots[digit] = 0
        for key in keys:
            slots[((key >> shift) & 255) + 1] += 1
        for digit in range(256):
            slots[digit + 1] += slots[digit]
        for index, key in enumerate(keys):
            own = at((key >> shift) & 255)
            spare_keys[at(slots[own])], spare_order[at(slots[own])] = key, order[index]
            slots[own] += 1
            ops += 1
        keys, spare_keys, order, spare_order = spare_keys, keys, spare_order, order
        shift += 8
    return keys, order, ops


def group(sizes: Array, gains: Array) -> Counted[Classes]:
    """Return the classes by rising size. Gains are all of one sign."""
    if not sizes.size:
        return Counted(singletons(sizes, gains), 0)
    keys, order, spare_keys, spare_order = np.empty((4, len(sizes)), np.int64)  # one block costs fewer page faults
    least, most = extremes(gains)
    keys[:], order[:] = most - gains, np.arange(len(sizes))
    _, order[:], by_gain = _radix_sort(keys, most - least, order, spare_keys, spare_order)
    sizes.take(order, out=keys, mode="clip")
    ordered, order, by_size = _radix_sort(keys, extremes(sizes)[1], order, spare_keys, spare_order)
    starts = np.concatenate(([0], np.flatnonzero(ordered[1:] != ordered[:-1]) + 1, [len(sizes)]))
    return Counted(Classes(ordered[starts[:-1]], starts, order, gains[order]), by_gain + by_size)


def singletons(sizes: Array, gains: Array) -> Classes:
    """Make each item a class of its own, in the order given."""
    return Classes(sizes, np.arange(len(sizes) + 1), np.arange(len(sizes)), gains)
