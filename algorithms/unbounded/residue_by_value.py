"""Unbounded knapsack in O(V²) for T >= MV, by shortest paths over residues of the value. This reaches Corollary 3.8.

Let the densest item have weight w and value v, and let item i lose wᵢ·v − vᵢ·w against it. With copies of the
densest item, a set of others reaches the value X exactly when its own value is X modulo v, and
X·w + loss <= T·v. So each residue needs only its least loss.

Below that capacity the best path may be too heavy. The optimum is then under V², and paths are kept for each
value rather than each residue, in O(V³) at worst.
"""

import numpy as np

from capdp.algorithms.compiled import kernel
from capdp.algorithms.limits import exact_dot, require_int64, require_memory
from capdp.algorithms.results import Array, Chosen
from capdp.algorithms.unbounded.densest import densest
from capdp.algorithms.unbounded.residue import top_up
from capdp.algorithms.unbounded.round_robin import add_path, round_robin


@kernel
def _over_residues(weights: Array, values: Array, best: int, capacity: int, counts: Array) -> int:
    unit, modulus = weights[best], values[best]
    # A loss of w·v costs a whole copy of the densest item, which leaving the room unused does not.
    least, last, ops = round_robin(values, weights * modulus - values * unit, modulus, unit * modulus)
    # The densest item alone is less than v short of the optimum, so the gain over it is the residue itself.
    end = 0
    for residue in range(modulus):
        if residue * unit + least[residue] <= capacity % unit * modulus:
            end = residue
    add_path(counts, values, last, end)
    return ops + modulus


@kernel
def _over_values(weights: Array, values: Array, bound: int, capacity: int, counts: Array) -> int:
    lightest, last = np.empty(bound + 1, np.int64), np.empty(bound + 1, np.int64)
    lightest[:] = capacity + 1
    lightest[0] = end = ops = 0
    for item in range(len(values)):
        for value in range(values[item], bound + 1):
            if lightest[value - values[item]] + weights[item] < lightest[value]:
                lightest[value], last[value] = lightest[value - values[item]] + weights[item], item
                end = max(end, value)
            ops += 1
    add_path(counts, values, last, end)
    return ops


def residue_by_value_counts(weights: Array, values: Array, capacity: int) -> Chosen:
    require_int64(3 * int(weights[-1]) * int(values.max()), "the largest weight times the largest value")
    counts = np.zeros(len(weights), dtype=np.int64)
    values, lightest = np.unique(values, return_index=True)  # weights rise, and only the lightest of a value counts
    weights, found = weights[lightest], counts[lightest]
    best = densest(weights, values)
    require_memory(16 * int(values[best]), f"a table of {values[best]:,} residues", "use method='auto'")
    ops = _over_residues(weights, values, best, capacity, found)
    if exact_dot(found, weights) > capacity:
        bound, found[:] = capacity * int(values[best]) // int(weights[best]), 0
        require_memory(16 * bound, f"a table of {bound:,} entries", "use method='auto'")
        ops += _over_values(weights, values, bound, capacity, found)
    counts[lightest] = top_up(found, weights, best, capacity)
    return Chosen(counts, len(counts) + ops, "residue_by_value")
