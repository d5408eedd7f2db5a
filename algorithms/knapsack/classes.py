"""Group items by size, best first: line 2 of Algorithm 1, whose cost Theorem 3.1 leaves out.

"Size" is what indexes the table and "gain" is what it holds: weight and value, unless the roles are
swapped. A radix sort groups n items in O(n) for each byte of the largest size and gain.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from algorithms.compiled import kernel
from algorithms.results import Array, Counted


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
def _radix_sort(order: Array, keys: Array, largest: int) -> tuple[Array, int]:
    """Sort `order` stably by keys in 0..largest, and count the items moved."""
    spare = np.empty(len(order), np.int64)
    slots = np.empty(257, np.int64)
    shift = ops = 0
    while shift < 64 and largest >> shift:
        slots[:] = 0
        for key in keys:
            slots[((key >> shift) & 255) + 1] += 1
        for digit in range(256):
            slots[digit + 1] += slots[digit]
        for item in order:
            digit = (keys[item] >> shift) & 255
            spare[slots[digit]] = item
            slots[digit] += 1
            ops += 1
        order, spare = spare, order
        shift += 8
    return order, ops


def group(sizes: Array, gains: Array) -> Counted[Classes]:
    """Return the classes by rising size. Gains are all of one sign."""
    if not sizes.size:
        return Counted(singletons(sizes, gains), 0)
    shortfall = gains.max() - gains
    order, by_gain = _radix_sort(np.arange(len(sizes)), shortfall, shortfall.max())
    order, by_size = _radix_sort(order, sizes, sizes.max())
    ordered = sizes[order]
    starts = np.concatenate(([0], np.flatnonzero(ordered[1:] != ordered[:-1]) + 1, [len(sizes)]))
    return Counted(Classes(ordered[starts[:-1]], starts, order, gains[order]), by_gain + by_size)


def singletons(sizes: Array, gains: Array) -> Classes:
    """Make each item a class of its own, in the order given."""
    return Classes(sizes, np.arange(len(sizes) + 1), np.arange(len(sizes)), gains)
