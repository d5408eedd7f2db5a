"""Unbounded knapsack for every capacity in O(M² log M + T) (Chan and He).

An optimum that avoids the k densest items is light, since they can together make up any large multiple of their
common divisor, at no loss. So entry j needs only the ⌈3M²/j⌉ densest, and those counts add up to M² log M + T.
"""

import math

from capdp.algorithms.compiled import at, kernel
from capdp.algorithms.knapsack.greedy import density_order
from capdp.algorithms.results import Array, Counted
from capdp.algorithms.unbounded.bellman import empty_table

REACH = 3  # times M²


@kernel
def _fill(weights: Array, values: Array, table: Array, reach: int) -> int:
    ops = 0
    for j in range(1, len(table)):
        best = table[j - 1]
        for item in range(min(len(weights), (reach + j - 1) // j)):
            if weights[item] <= j:
                best = max(best, table[at(j - weights[item])] + values[item])
            ops += 1
        table[j] = best
    return ops


def densest_few_profile(weights: Array, values: Array, capacity: int, reach: float = REACH) -> Counted[Array]:
    """Takes the best item of each weight, by rising weight."""
    table, order = empty_table(weights, values, capacity), density_order(weights, values)
    heaviest = int(weights.max(initial=1))
    return Counted(table, _fill(weights[order], values[order], table, min(2**62, math.ceil(reach * heaviest**2))))
