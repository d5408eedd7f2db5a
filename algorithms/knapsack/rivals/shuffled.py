"""0/1 knapsack in Õ(n^1.5·M), by Bellman's programme on a band of weights (He and Xu).

Unless all items fit, an optimum weighs within M of T. In a random order, its part among the first i items weighs
about i·T/n: by Hoeffding's inequality for sampling without replacement, and a union bound over i, within
M + M·√(min(i, n − i)·ln(2n/δ)/2) of it. So only that band is filled.

This is the one inexact method. Its packing always fits, and is not optimal with probability at most δ. The order
is seeded by the instance, so a run repeats.
"""

import math
import zlib

import numpy as np

from capdp.algorithms.compiled import at, kernel
from capdp.algorithms.limits import exact_sum, require_memory
from capdp.algorithms.results import INT_MIN, Array, Chosen

FAILURE = 1e-12  # δ


@kernel
def _sweep(weights: Array, values: Array, lows: Array, highs: Array, table: Array, taken: Array, counts: Array) -> int:
    """table[t] is the best value of exactly the weight t, or negative. taken[i] has a bit for each t in i's band."""
    ops = 0
    for item in range(len(weights)):
        weight, value, low = weights[item], values[item], lows[item]
        word = 0
        for t in range(highs[item], low - 1, -1):
            held, gained = table[at(t)], table[at(t - weight)] + value
            table[at(t)] = max(held, gained)
            word = word << 1 | (gained > held)
            if (t - low) & 63 == 0:
                taken[item, at((t - low) >> 6)] = word
            ops += 1
    t = int(table.argmax())
    for item in range(len(weights) - 1, -1, -1):
        place = t - lows[item]
        if place >= 0 and t <= highs[item] and taken[item, place >> 6] >> (place & 63) & 1:
            counts[item] = 1
            t -= weights[item]
    return ops + len(table)


def shuffled_items(weights: Array, values: Array, capacity: int, failure: float = FAILURE) -> Chosen:
    n = len(weights)
    if exact_sum(weights) <= capacity:
        return Chosen(np.ones(n, dtype=np.int64), n, "shuffled")
    heaviest, seen = int(weights.max()), np.arange(1, n + 1)
    reach = heaviest * (1 + np.sqrt(np.minimum(seen, n - seen) * math.log(2 * n / failure) / 2))
    words = int(min(capacity, 2 * reach.max() + 2)) // 64 + 1
    require_memory(8 * (capacity + n * words), f"a band of {64 * n * words:,} bits", "use method='auto'")
    order = np.random.default_rng([zlib.crc32(weights.tobytes() + values.tobytes()), capacity]).permutation(n)
    middle = seen * (capacity / n)
    lows = np.maximum(weights[order], np.floor(middle - reach).astype(np.int64))
    highs = np.minimum(capacity, np.ceil(middle + reach).astype(np.int64))
    table, counts = np.full(capacity + 1, INT_MIN), np.zeros(n, dtype=np.int64)
    table[0] = 0
    ops = _sweep(weights[order], values[order], lows, highs, table, np.zeros((n, words), dtype=np.int64), counts)
    return Chosen(counts[order.argsort()], ops, "shuffled")
