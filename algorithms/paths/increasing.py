"""The heaviest subsequence of exactly k keys that never decrease, in O(nk log n) (Lemma 4.6).

Round j extends the best subsequences of j - 1 entries. A prefix-maximum (Fenwick) tree over the ranks
of the keys finds the best one that may come before each entry.
"""

import numpy as np

from capdp.algorithms.compiled import kernel
from capdp.algorithms.inputs import Numbers, exact, fraction, require_method, vector, whole
from capdp.algorithms.limits import require_memory
from capdp.algorithms.paths.rewards import require_feasible, require_sums, selection
from capdp.algorithms.results import INT_MIN, Array, Counted, Selection

METHODS = ("auto", "dp")


@kernel
def _by_rounds(ranks: Array, weights: Array, k: int) -> tuple[Array, int]:
    """Return the indices, or as many zeros as the longest subsequence has if that is below k."""
    n = len(ranks)
    old, new = np.empty(n, np.int64), np.empty(n, np.int64)
    tree, holder = np.empty(n + 1, np.int64), np.empty(n + 1, np.int32)
    previous = np.empty((k, n), np.int32)
    ops = last = 0
    for length in range(k):
        tree[:] = INT_MIN
        last = 0
        for i in range(n):
            best, node = INT_MIN if length else 0, ranks[i] + 1
            while node and length:
                if tree[node] > best:
                    best, previous[length, i] = tree[node], holder[node]
                node &= node - 1
                ops += 1
            new[i] = INT_MIN if best == INT_MIN else best + weights[i]
            last = i if new[i] > new[last] else last
            node = ranks[i] + 1
            while node <= n and length:
                if old[i] > tree[node]:
                    tree[node], holder[node] = old[i], i
                node += node & -node
                ops += 1
            ops += 1
        if not n or new[last] == INT_MIN:
            return np.zeros(length, np.int64), ops
        old, new = new, old
    indices = np.empty(k, np.int64)
    for length in range(k - 1, -1, -1):
        indices[length] = last
        last = previous[length, last]
    return indices, ops


def _ranks(keys: Numbers) -> Array:
    array = vector("keys", keys)
    if array.dtype.kind not in "biuf" or not np.isfinite(array).all():
        array = np.array([fraction(f"keys[{index}]", key) for index, key in enumerate(array)], dtype=object)
    return np.unique(array, return_inverse=True)[1]


def increasing_subsequence(keys: Numbers, weights: Numbers, k: int, method: str = "auto") -> Selection:
    """Return exactly k entries of greatest weight whose keys never decrease. Memory is O(nk)."""
    require_method(method, METHODS)
    ranks, rewards, k = _ranks(keys), exact("weights", weights), whole("k", k)
    if len(ranks) != len(rewards.integers):
        raise ValueError(f"there are {len(ranks)} keys but {len(rewards.integers)} weights")
    require_feasible(k, len(ranks))
    require_sums(rewards.integers, k)
    require_memory(4 * k * len(ranks), "the DP's table of predecessors", "choose a smaller k")
    found = Counted(*_by_rounds(ranks, rewards.integers, k))
    require_feasible(k, len(found.result))
    return selection(rewards, found, "dp")
