"""Add one weight class to a table, trying in each tile only the window of counts that can be best there.

From above: the least best count at t is at most one more than at t − w. So once a count is past those of the entries
before a tile and improves nothing in it, no higher one can.

From below: a count q is too few at t if the next item gains more than the table rises from t − (q + 1)·w to t − q·w.
A profile is nearly concave, so the steepest rise from a tile onwards is a close bound on that.
"""

import numpy as np

from capdp.algorithms.compiled import at, inlined, kernel
from capdp.algorithms.results import INT_MIN, Array

_TILE = 1024
_FEW = 3  # counts, which cost less to try than to rule out


@inlined
def _steepest_rises(table: Array, size: int, tiles: int) -> Array:
    steepest, narrow = np.full(tiles + 1, INT_MIN), table.dtype.type
    for tile in range(tiles - 1, size // _TILE - 1, -1):
        start, end = max(tile * _TILE, size), min(tile * _TILE + _TILE, len(table))
        later, earlier = table[start:end], table[start - size : end - size]
        greatest = narrow(later[0] - earlier[0])
        for t in range(len(later)):
            greatest = max(greatest, narrow(later[t] - earlier[t]))
        steepest[tile] = max(steepest[tile + 1], greatest)
    return steepest


@inlined
def _fewest(steepest: Array, start: int, size: int, totals: Array, most: int) -> int:
    """Return a count that every entry from `start` on needs."""
    low, high = 0, min(most, len(totals) - 1, start // size)
    while low < high:
        count = (low + high + 1) // 2
        if totals[count] - totals[count - 1] > steepest[(start - (count - 1) * size) // _TILE]:
            low = count
        else:
            high = count - 1
    return low


@kernel
def convolve_windows(table: Array, out: Array, size: int, totals: Array, width: int) -> tuple[bool, int]:
    """Set out[t] = max of table[t - q·size] + totals[q], or give up if the windows average well over `width`.

    Returns whether it finished, and the entries evaluated.
    """
    tiles, narrow, ops = (len(table) + _TILE - 1) // _TILE, table.dtype.type, 0
    highest, steepest = np.zeros(tiles, np.int64), np.empty(0, np.int64)
    for tile in range(tiles):
        start, end = tile * _TILE, min(tile * _TILE + _TILE, len(table))
        before = max(highest[max(start - size, 0) // _TILE], highest[max(min(start, end - size) - 1, 0) // _TILE])
        if before > _FEW and not len(steepest):
            steepest = _steepest_rises(table, size, tiles)
        highest[tile] = fewest = _fewest(steepest, start, size, totals, before + 1) if before > _FEW else 0
        shift, gain = at(fewest * size), totals[fewest]
        for t in range(at(start), at(end)):
            out[t] = table[t - shift] + gain
        for count in range(fewest + 1, min(len(totals), (end - 1) // size + 1)):
            shift, gain, low, improved = at(count * size), totals[count], max(start, count * size), False
            for t in range(at(low), at(end)):
                value, held = narrow(table[t - shift] + gain), out[t]
                improved |= value > held
                out[t] = max(value, held)
            ops += end - low
            if ops > width * (end + len(table) // 8):
                return False, ops
            if improved:
                highest[tile] = count
            elif count > before:
                break
    if len(steepest):  # finding the rises read the table once more
        ops += len(table)
    return True, ops
