"""The whole profile with a kernel picked for each weight class. O(TD) in the worst case.

A class costs O(T) whichever kernel it gets: the windows give way to the lanes, and the lanes to SMAWK, once
they have spent a fixed multiple of T.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from capdp.algorithms.compiled import inlined, kernel
from capdp.algorithms.convolution.concave import convolve_residues
from capdp.algorithms.knapsack.classes import Classes, group
from capdp.algorithms.knapsack.tuned.lanes import ROW_OVERHEAD, convolve_lanes
from capdp.algorithms.knapsack.tuned.windows import convolve_windows
from capdp.algorithms.limits import exact_sum
from capdp.algorithms.results import Array, Counted

# Costs per table entry, in units of one count of a window.
SMAWK_COST = 100
_LANES_COST = 24  # for wide rows
_LANES_BUDGET = 64
_FEW = 5  # items to a class, for which their order saves little
_BATCH = 1 << 22  # entries between two pauses


@inlined
def _add_one(table: Array, out: Array, size: int, gain: int) -> int:
    for t in range(size):
        out[t] = table[t]
    target, kept = out[size:], table[size:]
    for t in range(len(target)):
        target[t] = max(kept[t], table.dtype.type(table[t] + gain))
    return len(table)


@kernel
def _by_windows(table: Array, out: Array, size: int, totals: Array) -> tuple[bool, int]:
    """Add a class, or give up once another kernel would be cheaper. Return whether it finished, and the work."""
    if len(totals) == 2:
        return True, _add_one(table, out, min(size, len(table)), totals[1])
    lanes_cost = _LANES_COST * (size + ROW_OVERHEAD) // size
    return convolve_windows(table, out, size, totals, min(lanes_cost, SMAWK_COST))


def _by_fall_backs(table: Array, out: Array, size: int, totals: Array) -> int:
    """Add a class on which the windows gave up. This is Python, so that each kernel is compiled only when needed."""
    finished, ops = False, 0
    if _LANES_COST * (size + ROW_OVERHEAD) < SMAWK_COST * size:
        finished, ops = convolve_lanes(table, out, size, totals, min(_LANES_BUDGET, len(totals)) * len(table))
    if not finished and len(totals) <= SMAWK_COST:
        finished, spent = convolve_windows(table, out, size, totals, SMAWK_COST)
        ops += spent
    return ops if finished else ops + convolve_residues(table, out, size, totals)


def tuned_step(table: Array, out: Array, size: int, totals: Array) -> int:
    """Set out[t] = max of table[t - q·size] + totals[q] for concave totals that start at 0."""
    finished, ops = _by_windows(table, out, size, totals)
    return ops if finished else ops + _by_fall_backs(table, out, size, totals)


@kernel
def _sweep(
    classes: Classes, listed: Array, old: Array, new: Array, totals: Array, reach: int
) -> tuple[Array, Array, int, int, int, int]:
    """Add the listed classes, up to one on which the windows give up. Return the tables, the reach, the classes
    added, the length of that class's `totals` (or 0), and the work.

    Past `reach`, the weight added so far, the profile is flat, so it is filled in only on demand.
    """
    capacity, ops = len(old) - 1, 0
    for added in range(len(listed)):
        index = listed[added]
        weight, start = classes.sizes[index], classes.starts[index]
        count = min(classes.starts[index + 1] - start, capacity // weight)
        if count:
            for taken in range(count):
                totals[taken + 1] = totals[taken] + classes.gains[start + taken]
            stop = min(capacity, reach + count * weight) + 1
            old[reach + 1 : stop] = old[reach]
            reach = stop - 1
            finished, spent = _by_windows(old[:stop], new[:stop], weight, totals[: count + 1])
            ops += spent
            if not finished:
                return old, new, reach, added, count + 1, ops
            old, new = new, old
    return old, new, reach, len(listed), 0, ops


def narrowest_type(magnitude: int) -> Any:
    """32-bit entries double the lanes and halve the traffic."""
    return np.int32 if magnitude < 2**31 else np.int64


def tuned_classes(
    classes: Classes, listed: Array, capacity: int, entry: Any, pause: Callable[[], None] = lambda: None
) -> Counted[Array]:
    """Return the profile of the listed classes, in a table of the given integer type. `pause` is called often."""
    old, new = np.zeros(capacity + 1, dtype=entry), np.empty(capacity + 1, dtype=entry)
    totals = np.zeros(min(len(classes.gains), capacity) + 1, dtype=entry)
    if len(classes.gains) > _FEW * len(classes.sizes):  # the densest go first, and leave little for the others to do
        listed = listed[(-classes.gains[classes.starts[listed]] / classes.sizes[listed]).argsort(kind="stable")]
    reach, ops, batch = 0, 0, 1 + _BATCH // len(old)
    while len(listed):
        pause()
        old, new, reach, added, unfinished, spent = _sweep(classes, listed[:batch], old, new, totals, reach)
        listed, ops = listed[added:], ops + spent
        if unfinished:
            size = int(classes.sizes[listed[0]])
            ops += _by_fall_backs(old[: reach + 1], new[: reach + 1], size, totals[:unfinished])
            old, new, listed = new, old, listed[1:]
    old[reach + 1 :] = old[reach]
    return Counted(old, ops)


def tuned_profile(weights: Array, values: Array, capacity: int) -> Counted[Array]:
    """Return the best value for each capacity 0..T."""
    classes, grouping = group(weights, values)
    profile, ops = tuned_classes(classes, classes.everything, capacity, narrowest_type(exact_sum(values)))
    return Counted(profile.astype(np.int64, copy=False), grouping + ops)
