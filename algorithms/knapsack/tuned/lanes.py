"""Add one weight class to a table with the residues side by side in vector lanes.

Read the table as rows of w entries, so that a row holds every residue. Within one residue the best
source row never moves back. So divide and conquer over the rows: a row scans, for all residues at
once, from the least source of the row before it to the greatest source of the row after it.

Residues that disagree widen those ranges, so the worst case is not linear. Hence the budget.
"""

import numpy as np

from capdp.algorithms.compiled import at, kernel
from capdp.algorithms.results import Array

ROW_OVERHEAD = 16  # starting the scan of a row costs as much as this many entries


@kernel
def convolve_lanes(table: Array, out: Array, size: int, totals: Array, budget: int) -> tuple[bool, int]:
    """Set out[t] = max of table[t - q·size] + totals[q], or give up past the budget.

    Returns whether it finished, and the entries evaluated.
    """
    rows = (len(table) + size - 1) // size
    least, greatest = np.empty(rows, np.int64), np.empty(rows, np.int64)
    sources = np.empty(size, table.dtype)
    narrow = table.dtype.type
    ops, step = 0, 1
    while 2 * step <= rows:
        step *= 2
    while step:
        for row in range(step - 1, rows, 2 * step):
            first = max(least[row - step] if row >= step else 0, row - len(totals) + 1)
            last = min(greatest[row + step] if row + step < rows else row, row)
            lanes, target = at(min(size, len(table) - row * size)), at(row * size)
            budget -= (last - first + 1) * (size + ROW_OVERHEAD)
            if budget < 0:
                return False, ops
            origin, gain = at(first * size), totals[row - first]
            for lane in range(lanes):
                out[target + lane] = table[origin + lane] + gain
                sources[lane] = first
            for source in range(first + 1, last + 1):
                origin, gain = at(source * size), totals[row - source]
                for lane in range(lanes):
                    value, held = narrow(table[origin + lane] + gain), out[target + lane]
                    sources[lane] = max(sources[lane], narrow(source if value > held else 0))
                    out[target + lane] = max(value, held)
            ops += (last - first + 1) * min(size, len(table) - row * size)
            low, high = sources[0], sources[0]
            for lane in range(lanes):
                low, high = min(low, sources[lane]), max(high, sources[lane])
            least[row] = low
            greatest[row] = high if np.int64(lanes) == size else row  # a short row bounds only its own lanes
        step //= 2
    return True, ops
