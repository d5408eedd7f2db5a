"""The best chain of k nodes in a node-weighted order (Section 4.1).

The DP takes O(km) on any order. With property P, Lemma 4.3 takes O(m log(nM)). Neither forms the
closure: each node passes on the best chain among itself and its ancestors.
"""

from functools import partial

import numpy as np

from capdp.algorithms.compiled import at, kernel
from capdp.algorithms.inputs import Numbers, exact, require_method, whole
from capdp.algorithms.limits import require_memory
from capdp.algorithms.paths.order import Order, reaches, read_order
from capdp.algorithms.paths.property_p import find_witness
from capdp.algorithms.paths.rewards import require_feasible, require_sums, search_rewards, selection
from capdp.algorithms.results import INT_MIN, Array, Counted, Selection

METHODS = ("auto", "dp", "lagrangian")


@kernel
def _by_rounds(order: Order, rewards: Array, at_most: bool, before_end: Array) -> tuple[Array, int]:
    _, _, starts, tails = order
    k, n = before_end.shape
    # After round j: the best chain of j + 1 nodes strictly before v, and before or at v, with their last nodes.
    before = np.zeros(n, np.int64)
    upto, upto_end = np.empty(n, np.int64), np.empty(n, np.int32)
    best = length = end = ops = 0
    for j in range(k):
        best = best if at_most else INT_MIN
        for node in range(n):
            own = INT_MIN if before[node] == INT_MIN else before[node] + rewards[node]
            passed, source = INT_MIN, node
            for edge in range(starts[node], starts[node + 1]):
                tail = tails[at(edge)]
                if upto[at(tail)] > passed:
                    passed, source = upto[at(tail)], tail
            ops += 1 + starts[node + 1] - starts[node]
            before[node], before_end[j, node] = passed, upto_end[source]
            upto[node], upto_end[node] = max(own, passed), node if own > passed else upto_end[source]
            if own > best:
                best, length, end = own, j + 1, node
    chain = np.empty(length, np.int64)
    for j in range(length - 1, -1, -1):
        chain[j] = end
        end = before_end[j - 1, end]
    return chain, ops


@kernel
def _sweep(order: Order, rewards: Array, penalty: int) -> tuple[Array, int]:
    """Return a shortest best chain under a penalty."""
    _, _, starts, tails = order
    n = len(rewards)
    # The best chain before or at each node; slot n is the empty chain.
    worth, length = np.zeros(n + 1, np.int64), np.zeros(n + 1, np.int64)
    end, previous = np.empty(n + 1, np.int64), np.empty(n, np.int64)
    best = end[n] = n
    ops = 0
    for node in range(n):
        source = n
        for tail in tails[starts[node] : starts[node + 1]]:
            if (worth[tail], -length[tail]) > (worth[source], -length[source]):
                source = tail
        ops += 1 + starts[node + 1] - starts[node]
        worth[node], length[node], end[node] = worth[source], length[source], end[source]
        if rewards[node] > penalty:
            worth[node] += rewards[node] - penalty
            length[node], end[node], previous[node] = length[source] + 1, node, end[source]
            if (worth[node], -length[node]) > (worth[best], -length[best]):
                best = node
    chain = np.empty(length[best], np.int64)
    for j in range(len(chain) - 1, -1, -1):
        chain[j] = best
        best = previous[best]
    return chain, ops


def _by_penalty(order: Order, rewards: Array, k: int, at_most: bool, eager: bool) -> Counted[Array]:
    witness, testing = find_witness(order)
    if witness:
        a, b, c, v = witness
        raise ValueError(
            f"the order lacks property P: node {v} is unrelated to the chain {a} -> {b} -> {c}; use method='dp'"
        )
    if not k:
        return Counted(order.nodes[:0], testing)

    def joins(long: Array, j: int, short: Array, i: int) -> bool:
        return reaches(order, long[j - 1], short[i])

    sweep = partial(_sweep, order, rewards)
    chain, ops = search_rewards(sweep, joins, rewards, k, order.height, at_most=at_most, eager=eager)
    return Counted(chain, testing + ops)


def best_chain(rewards: Numbers, edges: Numbers, k: int, method: str = "auto", *, at_most: bool = False) -> Selection:
    """Return exactly k nodes of greatest reward, each reaching the next along (tail, head) edges.

    With `at_most`, any number up to k, perhaps none. `dp` takes O(km) time and O(kn) memory.
    `lagrangian` takes O(m log(nM)) after testing property P, and raises ValueError if that fails.
    """
    require_method(method, METHODS)
    scaled, k = exact("rewards", rewards), whole("k", k)
    order = read_order(len(scaled.integers), edges)
    k = min(k, order.height) if at_most else k
    require_feasible(k, order.height)
    require_sums(scaled.integers, k)
    numbers = scaled.integers[order.nodes]
    if method == "lagrangian" or (method == "auto" and k > 24):
        try:
            chain, ops = _by_penalty(order, numbers, k, at_most, method == "auto")
            return selection(scaled, Counted(order.nodes[chain], ops), "lagrangian")
        except (ValueError, OverflowError):
            if method != "auto":
                raise
    require_memory(4 * k * len(numbers), "the DP's table of predecessors", "choose a smaller k")
    predecessors = np.empty((k, len(numbers)), np.int32)  # NumPy asks for huge pages, which Numba does not
    chain, ops = _by_rounds(order, numbers, at_most, predecessors)
    return selection(scaled, Counted(order.nodes[chain], ops), "dp")
