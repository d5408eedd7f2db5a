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


# The best gain for each budget 0..limit, from the listed classes alone.
Profile: TypeAlias = Callable[[Classes, Array, int], Counted[Array]]


@kernel
def _radix_sort(words: Array, spare: Array, low: int, high: int) -> tuple[Array, Array, int]:
    """Sort stably by the bits from `low` up to `high`. Return the sorted array, the other, and the words moved."""
    slots, ops = np.empty(257, np.int64), 0
    for shift in range(low, high, 8):
        for digit in range(257):
            slots[digit] = 0
        for index in range(len(words)):
            slots[at((words[index] >> shift) & 255) + at(1)] += 1
        for digit in range(256):
            slots[digit + 1] += slots[digit]
        for index in range(len(words)):
            own = at((words[index] >> shift) & 255)
            spare[at(slots[own])] = words[index]
            slots[own] += 1
            ops += 1
        words, spare = spare, words
    return words, spare, ops


def _sort_by(keys: Array, key_bits: int) -> tuple[Array, Array, int]:
    """Return the keys sorted, their former positions, and the work. It overwrites them.

    Each position travels in the low bits of its key, so the sort never looks anything up at a random place.
    """
    position_bits = len(keys).bit_length()
    keys <<= position_bits
    keys |= (spare := np.arange(len(keys)))
    words, spare, ops = _radix_sort(keys, spare, position_bits, position_bits + key_bits)
    np.bitwise_and(words, (1 << position_bits) - 1, out=spare)
    words >>= position_bits
    return words, spare, ops


def group(sizes: Array, gains: Array) -> Counted[Classes]:
    """Return the classes by rising size. Gains are all of one sign."""
    if not sizes.size:
        return Counted(singletons(sizes, gains), 0)
    least, most = extremes(gains)
    size_bits, gain_bits = extremes(sizes)[1].bit_length(), (most - least).bit_length()
    room = 63 - len(sizes).bit_length()
    if size_bits + gain_bits <= room:
        keys = sizes << gain_bits
        keys += most  # in place, here and below, since fresh memory costs as much as the sort
        keys -= gains
        keys, order, ops = _sort_by(keys, size_bits + gain_bits)
        gains = keys & ((1 << gain_bits) - 1)
        np.subtract(most, gains, out=gains)
        sizes = np.right_shift(keys, gain_bits, out=keys)
    else:  # sort by as many bits at a time as a word has room for, the least significant first
        order, ops = np.arange(len(sizes)), 0
        for column, bits in (most - gains, gain_bits), (sizes, size_bits):
            for shift in range(0, bits, room):
                _, moved, more = _sort_by((column[order] >> shift) & ((1 << room) - 1), min(room, bits - shift))
                order, ops = order[moved], ops + more
        sizes, gains = sizes[order], gains[order]
    starts = np.concatenate(([0], np.flatnonzero(sizes[1:] != sizes[:-1]) + 1, [len(sizes)]))
    return Counted(Classes(sizes[starts[:-1]], starts, order, gains), ops)


def singletons(sizes: Array, gains: Array) -> Classes:
    """Make each item a class of its own, in the order given."""
    return Classes(sizes, np.arange(len(sizes) + 1), np.arange(len(sizes)), gains)
