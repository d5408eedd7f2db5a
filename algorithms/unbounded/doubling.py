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
from capdp.algorithms.convolution.naive import convolve_range
from capdp.algorithms.limits import require_int64, require_memory
from capdp.algorithms.results import Array, Chosen, Counted
from capdp.algorithms.unbounded.bellman import bellman_counts, bellman_table, trace_table
from capdp.algorithms.unbounded.densest import value_bound


class Level(NamedTuple):
    """One doubling: entry s of `doubled` is entry `first` + s of `extended` ⊕ `extended`."""

    extended: Array
    first: int
    doubled: Array


class Ladder(NamedTuple):
    table: Array  # a[0..c] for the lowest c; its last M + 1 entries are the first window
    span: int  # M
    levels: list[Level]
    top: list[int]  # a[T - M..T]


def window_ends(end: int, span: int) -> list[int]:
    """Return ⌈end/2^i⌉ for falling i, starting from the first that is at most 2·span."""
    ends = [end]
    while ends[-1] > 2 * span:
        ends.append((ends[-1] + 1) // 2)
    require_memory(32 * span * (len(ends) + 2), f"{len(ends)} windows of {span:,} entries", "use method='auto'")
    return ends[::-1]


def climb(table: Array, span: int, ends: list[int]) -> Counted[Ladder]:
    """Lines 5 to 7 of Algorithm 2. `table` is a[0..ends[0]], and holds at least span + 1 entries."""
    small, window = table[: span + 1], table[-span - 1 :]
    levels, offset, ops = [], 0, 0
    for end, next_end in pairwise(ends):
        offset = 2 * (offset + int(window[0]))
        window = window - window[0]
        beyond, extending = convolve_range(window, small, span + 1, span + 1 + span // 2)
        extended = np.concatenate((window, beyond))
        first = span + next_end - 2 * end
        doubled, squaring = convolve_range(extended, window, first, first + span + 1)  # lesser half <= end
        levels.append(Level(extended, first, doubled))
        window, ops = doubled, ops + extending + squaring
    return Counted(Ladder(table, span, levels, [offset + entry for entry in window.tolist()]), ops)


@kernel
def _halve(level: Level, small: Array, wanted: Array, copies: Array) -> tuple[Array, int]:
    """Pass the copies wanted of each entry of a doubled window down to the window below, and to `small`."""
    extended, span = level.extended, len(small) - 1
    below = np.zeros(len(extended), np.int64)
    ops = 0
    for entry in range(span + 1):
        if wanted[entry]:
            total = level.first + entry
            half = total // 2
            while extended[half] + extended[total - half] != level.doubled[entry]:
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
    return below[: span + 1], ops


def descend(ladder: Ladder, sizes: Array, gains: Array, entry: int) -> Counted[Array]:
    """Return the item counts behind one entry of the top window, in O(M²) per level at worst."""
    span, ops = ladder.span, 0
    wanted, copies = np.zeros(span + 1, dtype=np.int64), np.zeros(len(ladder.table), dtype=np.int64)
    wanted[entry] = 1
    for level in reversed(ladder.levels):
        wanted, more = _halve(level, ladder.table[: span + 1], wanted, copies)
        ops += more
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
