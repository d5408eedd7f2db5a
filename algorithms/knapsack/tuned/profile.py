"""The whole profile with a kernel picked for each weight class. O(TD) in the worst case.

A class costs O(T) whichever kernel it gets: the direct loop takes only a bounded number of items, and
the lanes give way to SMAWK once they have spent a fixed multiple of T.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from algorithms.compiled import kernel
from algorithms.convolution.concave import convolve_residues
from algorithms.convolution.naive import raise_to
from algorithms.knapsack.classes import Classes, group
from algorithms.knapsack.tuned.lanes import ROW_OVERHEAD, convolve_lanes
from algorithms.limits import exact_sum
from algorithms.results import Array, Counted

# Costs per table entry, in units of one item of the direct loop.
SMAWK_COST = 100
_LANES_COST = 24  # for wide rows
_LANES_BUDGET = 64
_TILE = 1024
_BATCH = 1 << 22  # entries between two pauses


@kernel
def _convolve_directly(table: Array, out: Array, size: int, totals: Array) -> int:
    """Try every number of items, a cache-sized tile at a time."""
    ops = 0
    for tile in range(0, len(table), _TILE):
        end = min(tile + _TILE, len(table))
        target, source = out[tile:end], table[tile:end]
        for t in range(len(target)):
            target[t] = source[t]
        for taken in range(1, min(len(totals), (end - 1) // size + 1)):
            shift = taken * size
            low = max(tile, shift)
            raise_to(out[low:end], table[low - shift : end - shift], totals[taken])
            ops += end - low
    return ops


@kernel
def _useful_items(table: Array, size: int, totals: Array) -> int:
    """An item can help only if it gains more than the table does over some stretch of its size."""
    later = table[size:]
    flattest = later[0] - table[0]
    for t in range(len(later)):
        flattest = min(flattest, later[t] - table[t])
    useful = len(totals) - 1
    while useful and totals[useful] - totals[useful - 1] <= flattest:
        useful -= 1
    return useful


@kernel
def tuned_step(table: Array, out: Array, size: int, totals: Array) -> int:
    """Set out[t] = max of table[t - q·size] + totals[q] for concave totals that start at 0."""
    ops = 0
    if len(totals) > 4 and size < len(table):
        totals = totals[: _useful_items(table, size, totals) + 1]
        ops += len(table) - size
    lanes_cost = _LANES_COST * (size + ROW_OVERHEAD) // size
    if len(totals) <= min(lanes_cost, SMAWK_COST):
        return ops + _convolve_directly(table, out, size, totals)
    if lanes_cost < SMAWK_COST:
        budget = min(_LANES_BUDGET, len(totals)) * len(table)
        finished, spent = convolve_lanes(table, out, size, totals, budget)
        ops += spent
        if finished:
            return ops
    if len(totals) <= SMAWK_COST:
        return ops + _convolve_directly(table, out, size, totals)
    return ops + convolve_residues(table, out, size, totals)


@kernel
def _sweep(
    classes: Classes, listed: Array, old: Array, new: Array, totals: Array, reach: int
) -> tuple[Array, Array, int, int]:
    """Past `reach`, the weight added so far, the profile is flat, so it is filled in only on demand."""
    capacity, ops = len(old) - 1, 0
    for index in listed:
        weight, start = classes.sizes[index], classes.starts[index]
        count = min(classes.starts[index + 1] - start, capacity // weight)
        if count:
            for taken in range(count):
                totals[taken + 1] = totals[taken] + classes.gains[start + taken]
            stop = min(capacity, reach + count * weight) + 1
            old[reach + 1 : stop] = old[reach]
            reach = stop - 1
            ops += tuned_step(old[:stop], new[:stop], weight, totals[: count + 1])
            old, new = new, old
    return old, new, reach, ops


def narrowest_type(magnitude: int) -> Any:
    """32-bit entries double the lanes and halve the traffic."""
    return np.int32 if magnitude < 2**31 else np.int64


def tuned_classes(
    classes: Classes, listed: Array, capacity: int, entry: Any, pause: Callable[[], None] = lambda: None
) -> Counted[Array]:
    """Return the profile of the listed classes, in a table of the given integer type. `pause` is called often."""
    old, new = np.zeros(capacity + 1, dtype=entry), np.empty(capacity + 1, dtype=entry)
    totals = np.zeros(min(len(classes.gains), capacity) + 1, dtype=entry)
    reach, ops, batch = 0, 0, 1 + _BATCH // len(old)
    for start in range(0, len(listed), batch):
        pause()
        old, new, reach, more = _sweep(classes, listed[start : start + batch], old, new, totals, reach)
        ops += more
    old[reach + 1 :] = old[reach]
    return Counted(old, ops)


def tuned_profile(weights: Array, values: Array, capacity: int) -> Counted[Array]:
    """Return the best value for each capacity 0..T. Light classes go first and make heavy ones useless."""
    classes, grouping = group(weights, values)
    profile, ops = tuned_classes(classes, classes.everything, capacity, narrowest_type(exact_sum(values)))
    return Counted(profile.astype(np.int64, copy=False), grouping + ops)
