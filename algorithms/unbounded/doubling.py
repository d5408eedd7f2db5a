"""Unbounded knapsack in O(M² log T) (Algorithm 2, Theorem 3.6).

A solution splits into two halves whose sizes differ by at most M. So the best values a[c - M..c] follow
from those around c/2 by one squaring, and log T windows lead from a small table to T.

Departures from the printed algorithm:
- A plain DP gives the first window. The printed squarings have no entry for weight 0, and lose solutions.
- A window is extended by M/2. Past that, line 6 is not exact, and the squaring does not need it.
- The windows end at ⌈T/2^i⌉, and each is stored less its first entry, so no sum grows with T.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from capdp.algorithms.compiled import kernel
from capdp.algorithms.convolution.naive import convolve_into
from capdp.algorithms.limits import require_int64, require_memory
from capdp.algorithms.results import Array, Chosen, Counted
from capdp.algorithms.unbounded.bellman import bellman_counts, bellman_table, trace_table
from capdp.algorithms.unbounded.densest import value_bound


class Levels(NamedTuple):
    """A row for each doubling. Entry s of `doubled` is entry `first` + s of `extended` ⊕ `extended`."""

    extended: Array
    first: Array
    doubled: Array


class Ladder(NamedTuple):
    table: Array  # a[0..c] for the lowest c; its last M + 1 entries are the first window
    span: int  # M
    levels: Levels
    top: Array  # a[T - M..T], less `offset`
    offset: int


def window_ends(end: int, span: int) -> list[int]:
    """Return ⌈end/2^i⌉ for falling i, starting from the first that is at most 2·span."""
    ends = [end]
    while ends[-1] > 2 * span:
        ends.append((ends[-1] + 1) // 2)
    require_memory(32 * span * (len(ends) + 2), f"{len(ends)} windows of {span:,} entries", "use method='auto'")
    return ends[::-1]


@kernel
def _double(small: Array, window: Array, levels: Levels) -> int:
    """Fill in the levels, from the first window up."""
    span, ops = len(small) - 1, 0
    for level in range(len(levels.first)):
        extended, first = levels.extended[level], levels.first[level]
        lower = extended[: span + 1]  # of two halves, the lesser lies within the window itself
        for entry in range(span + 1):
            lower[entry] = window[entry] - window[0]
        window = levels.doubled[level]
        ops += convolve_into(lower, small, span + 1, extended[span + 1 :])
        ops += convolve_into(extended, lower, first, window)
    return ops


def climb(table: Array, span: int, ends: list[int]) -> Counted[Ladder]:
    """Lines 5 to 7 of Algorithm 2. `table` is a[0..ends[0]], and holds at least span + 1 entries."""
    first = np.array([span + next_end - 2 * end for end, next_end in pairwise(ends)], dtype=np.int64)
    extended, doubled = (np.empty((len(first), width), np.int64) for width in (span + 1 + span // 2, span + 1))
    levels, window, offset = Levels(extended, first, doubled), table[-span - 1 :], 0
    ops = _double(table[: span + 1], window, levels)
    for taken_off in [window.item(0), *doubled[:, 0].tolist()][:-1]:
        offset = 2 * (offset + taken_off)
    return Counted(Ladder(table, span, levels, doubled[-1] if len(doubled) else window, offset), ops)


@kernel
def _halve(levels: Levels, small: Array, wanted: Array, copies: Array) -> int:
    """Pass the copies wanted of each entry of the top window down to the first window, in place, and to `small`."""
    span, ops = len(small) - 1, 0
    below = np.zeros(levels.extended.shape[1], np.int64)
    for level in range(len(levels.first) - 1, -1, -1):
        extended = levels.extended[level]
        for entry in range(span + 1):
            if wanted[entry]:
                total = levels.first[level] + entry
                half = total // 2
                while extended[half] + extended[total - half] != levels.doubled[level, entry]:
                    half -= 1
                    ops += 1
                below[half] += wanted[entry]
                below[total - half] += wanted[entry]
        for entry in range(span + 1, len(extended)):
            if below[entry]:
                part = span
                while extended[part] + small[entry - part] != extended[entry]:
                    part -= 1
                    ops += 1
                below[part] += below[entry]
                copies[entry - part] += below[entry]
                below[entry] = 0
        for entry in range(span + 1):
            wanted[entry], below[entry] = below[entry], 0
    return ops


def descend(ladder: Ladder, sizes: Array, gains: Array, entry: int) -> Counted[Array]:
    """Return the item counts behind one entry of the top window, in O(M²) per level at worst."""
    span = ladder.span
    wanted, copies = np.zeros(span + 1, dtype=np.int64), np.zeros(len(ladder.table), dtype=np.int64)
    wanted[entry] = 1
    ops = _halve(ladder.levels, ladder.table[: span + 1], wanted, copies)
    copies[-span - 1 :] += wanted
    counts = np.zeros(len(sizes), dtype=np.int64)
    return Counted(counts, ops + trace_table(sizes, gains, ladder.table, copies, counts))


def doubling_counts(weights: Array, values: Array, capacity: int) -> Chosen:
    span = int(weights[-1])
    ends = window_ends(capacity, span)
    if len(ends) == 1:  # the first window already holds T
        return bellman_counts(weights, values, capacity)._replace(method="doubling")
    require_int64(value_bound(weights, values, 6 * span), "the best value for six times the largest weight")
    table, filling = bellman_table(weights, values, ends[0])
    ladder, climbing = climb(table, span, ends)
    counts, descending = descend(ladder, weights, values, span)
    return Chosen(counts, filling + climbing + descending, "doubling")
