"""Unbounded knapsack in O(M² log M), whatever the capacity (Corollary 3.7).

Among any w items, some weigh a multiple of w together. With w the densest item's weight, copies of that
item replace them at no loss. So fewer than w other items are needed, and Algorithm 2 runs on a capacity
of at most M². The paper's bare M² needs Williams's convolution; with the quadratic loop, log M remains.
"""

from capdp.algorithms.results import Array, Chosen
from capdp.algorithms.unbounded.densest import densest
from capdp.algorithms.unbounded.doubling import doubling_counts


def certain_copies(weights: Array, best: int, capacity: int) -> int:
    """Return how many copies of the densest item some optimum is sure to hold."""
    return max(0, capacity // int(weights[best]) - int(weights[-1]))


def steinitz_counts(weights: Array, values: Array, capacity: int) -> Chosen:
    best = densest(weights, values)
    copies = certain_copies(weights, best, capacity)
    counts, ops, _ = doubling_counts(weights, values, capacity - copies * int(weights[best]))
    counts[best] += copies
    return Chosen(counts, ops + len(weights), "steinitz")
