"""The best k entries of a sequence, at least Δ apart, in O(n log(n·max|a|)) (Lemma 4.5).

The order "at least Δ later" has property P, so Lemma 4.3 applies. The paper's helper nodes are the
prefix maxima here. They are worth 0, not -inf, and neither pay the penalty nor count towards k.
"""

from functools import partial

import numpy as np

from capdp.algorithms.compiled import at, kernel
from capdp.algorithms.inputs import Numbers, exact, require_method, whole
from capdp.algorithms.limits import require_memory
from capdp.algorithms.paths.rewards import require_feasible, require_sums, search_rewards, selection
from capdp.algorithms.results import INT_MIN, Array, Counted, Selection

METHODS = ("auto", "dp", "lagrangian")


@kernel
def _by_rounds(values: Array, k: int, gap: int) -> tuple[Array, int]:
    """The O(nk) DP: after round j, best[i] is the best j + 1 picks up to i. One bit per cell finds them."""
    n = len(values)
    old, new = np.zeros(n, np.int64), np.zeros(n, np.int64)
    picked = np.zeros((k, n // 8 + 1), np.uint8)
    ops = 0
    for pick in range(k):
        best = INT_MIN
        for i in range(pick * gap, n):
            total = values[i] + (old[i - gap] if pick else 0)
            if total > best:
                best = total
                picked[pick, i >> 3] |= 1 << (i & 7)
            new[i] = best
        ops += n - pick * gap
        old, new = new, old
    indices, i = np.empty(k, np.int64), n - 1
    for pick in range(k - 1, -1, -1):
        while not picked[pick, i >> 3] >> (i & 7) & 1:
            i -= 1
        indices[pick] = i
        i -= gap
    return indices, ops


@kernel
def _sweep(values: Array, gap: int, picked: Array, penalty: int) -> tuple[Array, int]:
    """Return the fewest best picks under a penalty. A tie keeps the earlier pick, which never has more."""
    earlier = np.zeros(gap, np.int64)  # the prefix maxima of the last Δ positions
    best = slot = ops = 0
    for i in range(len(values)):
        total = earlier[at(slot)] + (values[i] - penalty)
        picked[i] = total > best
        best = max(best, total)
        earlier[at(slot)] = best
        slot = slot + 1 if slot + 1 < gap else 0
        ops += 1
    indices = np.empty(len(values) // gap + 1, np.int64)
    i, first = len(values) - 1, len(indices)
    while i >= 0:
        if picked[at(i)]:
            first -= 1
            indices[first] = i
            i -= gap
        else:
            i -= 1
    return indices[first:], ops


def _by_penalty(values: Array, k: int, gap: int, longest: int, eager: bool) -> Counted[Array]:
    def joins(long: Array, j: int, short: Array, i: int) -> bool:
        return bool(long[j - 1] + gap <= short[i])

    sweep = partial(_sweep, values, gap, np.empty(len(values), dtype=np.bool_))
    return search_rewards(sweep, joins, values, k, longest, eager=eager)


def separated_subsequence(values: Numbers, k: int, gap: int, method: str = "auto") -> Selection:
    """Return exactly k entries of greatest sum whose indices differ by at least `gap`.

    `dp` takes O(nk) time and nk bits. `lagrangian` and `auto` take O(n log(n·max|value|)).
    """
    require_method(method, METHODS)
    rewards, k, gap = exact("values", values), whole("k", k), whole("gap", gap, 1)
    numbers = rewards.integers
    gap = min(gap, max(1, len(numbers)))
    longest = -(-len(numbers) // gap)
    require_feasible(k, longest)
    require_sums(numbers, k)
    if k and (method == "lagrangian" or (method == "auto" and k > 8)):
        try:
            return selection(rewards, _by_penalty(numbers, k, gap, longest, method == "auto"), "lagrangian")
        except OverflowError:
            if method != "auto":
                raise
    require_memory(k * len(numbers) // 8, "the DP's table of picks", "use method='lagrangian'")
    return selection(rewards, Counted(*_by_rounds(numbers, k, gap)), "dp" if method == "auto" else method)
