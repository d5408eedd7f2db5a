"""The checked entry points to 0/1 knapsack."""

import numpy as np

from algorithms.inputs import Numbers, require_method
from algorithms.items import read_items
from algorithms.knapsack.by_value import by_value_items
from algorithms.knapsack.proximity import proximity_items
from algorithms.knapsack.recover import require_table
from algorithms.knapsack.rivals.balancing import balancing_items
from algorithms.knapsack.rivals.bellman import bellman_items, bellman_profile
from algorithms.knapsack.rivals.core import core_items
from algorithms.knapsack.smawk import smawk_items, smawk_profile
from algorithms.knapsack.tuned.auto import auto_items
from algorithms.knapsack.tuned.profile import tuned_profile
from algorithms.limits import exact_sum, require_int64
from algorithms.results import Array, Counted, Number, Packing

PROFILE_METHODS = {"auto": tuned_profile, "bellman": bellman_profile, "smawk": smawk_profile}
METHODS = {
    "auto": auto_items,
    "bellman": bellman_items,
    "smawk": smawk_items,
    "by_value": by_value_items,
    "proximity": proximity_items,
    "balancing": balancing_items,
    "core": core_items,
}


def counted_profile(weights: Numbers, values: Numbers, capacity: Number, method: str = "auto") -> Counted[Array]:
    require_method(method, PROFILE_METHODS)
    items = read_items(weights, values, capacity)
    require_table(items.capacity + 1)
    contested = items.contested
    sizes, gains = items.weights.integers[contested], items.values.integers[contested]
    free = exact_sum(items.values.integers[items.weightless])
    require_int64(exact_sum(gains) + free, "the sum of the values")
    profile, ops = PROFILE_METHODS[method](sizes, gains, items.capacity)
    if free:
        profile += free
    return Counted(items.values.restore_all(np.ascontiguousarray(profile[:: items.weights.scale])), ops)


def knapsack_profile(weights: Numbers, values: Numbers, capacity: Number, method: str = "auto") -> Array:
    """Return the best total value for each whole capacity 0..T, taking each item at most once.

    `bellman` takes O(nT). `smawk` (Algorithm 1) and `auto` take O(TD) after grouping. Memory is O(T + n).
    Raises OverflowError if the values that could be packed add up past 2^63 - 1.
    """
    return counted_profile(weights, values, capacity, method).result


def solve_knapsack(weights: Numbers, values: Numbers, capacity: Number, method: str = "auto") -> Packing:
    """Return a most valuable set of items whose weight is at most the capacity.

    Methods: `bellman` O(nT), `smawk` O(TD), `by_value` O(nV²), `proximity` O(n + M³), `balancing`
    O(nMV), `core` (no table), and `auto`, which reduces the instance and then chooses.
    Raises OverflowError if the values that could be packed add up past 2^63 - 1.
    """
    require_method(method, METHODS)
    items = read_items(weights, values, capacity)
    contested = items.contested
    sizes, gains = items.weights.integers[contested], items.values.integers[contested]
    require_int64(exact_sum(gains), "the sum of the values")
    return items.packing(contested, METHODS[method](sizes, gains, items.capacity))
