"""0/1 knapsack in O(nV²), whatever the weights and the capacity (Corollary 3.5).

Algorithm 1 with the roles swapped gives the least weight for each value. The answer is the largest
value whose least weight is at most T; the printed proof says the smallest.
"""

from functools import partial

from capdp.algorithms.convolution.concave import convolve_residues
from capdp.algorithms.knapsack.classes import group
from capdp.algorithms.knapsack.cover import Step, cover_profile
from capdp.algorithms.knapsack.recover import recover, require_table
from capdp.algorithms.limits import exact_sum, require_int64
from capdp.algorithms.results import Array, Chosen


def by_value_items(weights: Array, values: Array, capacity: int, step: Step = convolve_residues) -> Chosen:
    total = exact_sum(values)
    require_table(2 * total + 1, "by_value suits small values only, so use method='auto'")
    capacity = min(capacity, exact_sum(weights))
    require_int64(2 * capacity + 1, "twice the capacity")
    classes, grouping = group(values, -weights)
    profile = partial(cover_profile, ceiling=capacity, step=step)
    affordable, ops = profile(classes, classes.everything, total)
    counts, more = recover(profile, classes, len(affordable) - 1, cover=True)
    return Chosen(counts, grouping + ops + more, "by_value")
