"""0/1 knapsack for every capacity in O(TD) (Algorithm 1, Theorem 3.1).

The best q items of weight w fill capacity q·w, and their total is concave in q. The profile is the
(max,+) convolution of these D step-concave sequences. It never decreases, so Lemma 3.3's sliding
maximum would change nothing, and only the convolution of each residue remains.
"""

import numpy as np

from capdp.algorithms.compiled import inlined, kernel
from capdp.algorithms.convolution.concave import convolve_residues
from capdp.algorithms.knapsack.classes import Classes, group
from capdp.algorithms.knapsack.recover import recover, require_table
from capdp.algorithms.results import Array, Chosen, Counted


@inlined
def _totals(classes: Classes, index: int, most: int) -> Array:
    """Return the gain of the best 0, 1, ... items of one class, up to `most` of them."""
    start = classes.starts[index]
    totals = np.zeros(min(most, classes.starts[index + 1] - start) + 1, np.int64)
    for count in range(1, len(totals)):
        totals[count] = totals[count - 1] + classes.gains[start + count - 1]
    return totals


@kernel
def _convolve_each(classes: Classes, listed: Array, old: Array, new: Array) -> tuple[Array, int]:
    capacity, ops = len(old) - 1, 0
    for index in listed:
        weight = classes.sizes[index]
        ops += convolve_residues(old, new, weight, _totals(classes, index, capacity // weight))
        old, new = new, old
    return old, ops


def convolve_classes(classes: Classes, listed: Array, capacity: int) -> Counted[Array]:
    """Lines 6 to 10 of Algorithm 1, for the listed classes."""
    empty, spare = np.zeros(capacity + 1, dtype=np.int64), np.empty(capacity + 1, dtype=np.int64)
    return Counted(*_convolve_each(classes, listed, empty, spare))


def smawk_profile(weights: Array, values: Array, capacity: int) -> Counted[Array]:
    """Return the best value for each capacity 0..T, in O(TD) time after grouping and O(T + n) memory."""
    classes, grouping = group(weights, values)
    profile, ops = convolve_classes(classes, classes.everything, capacity)
    return Counted(profile, grouping + ops)


def smawk_items(weights: Array, values: Array, capacity: int) -> Chosen:
    require_table(capacity + 1)
    classes, grouping = group(weights, values)
    counts, ops = recover(convolve_classes, classes, capacity)
    return Chosen(counts, grouping + ops, "smawk")
