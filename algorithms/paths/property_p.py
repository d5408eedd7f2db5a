"""Property P: no chain of three has a fourth element unrelated to all of them (Lemma 4.4).

It holds exactly when the best reward of a chain of k nodes is concave in k for all rewards.

If it fails, it fails within two levels of the fourth element: under P, every node precedes all those
two levels above it. So 64 candidates at a time, one per bit, sweep only the levels near them. That
takes O(m) on an order of bounded width, and O(nm/64) at worst.
"""

import numpy as np

from capdp.algorithms.compiled import kernel
from capdp.algorithms.inputs import Numbers, whole
from capdp.algorithms.paths.order import Order, read_order
from capdp.algorithms.results import Array, Counted

Witness = tuple[int, int, int, int]


@kernel
def _find_witness(order: Order, level_starts: Array) -> tuple[Array, int]:
    _, levels, starts, tails = order
    n = len(levels)
    below, above = np.zeros(n, np.int64), np.zeros(n, np.int64)
    # Bit b of chains[j, v]: a chain of j + 1 nodes, all unrelated to candidate b, ends at v.
    chains = np.zeros((3, n), np.int64)
    ops = 0
    for block in range(0, n, 64):
        end = min(block + 64, n)
        low = level_starts[max(0, levels[block] - 2)]
        high = level_starts[min(len(level_starts) - 1, levels[end - 1] + 3)]
        for node in range(low, high):
            below[node] = above[node] = 1 << (node - block) if block <= node < end else 0
        for node in range(high - 1, low - 1, -1):
            for tail in tails[starts[node] : starts[node + 1]]:
                below[tail] |= below[node]
                ops += 1
        for node in range(low, high):
            one = two = 0
            for tail in tails[starts[node] : starts[node + 1]]:
                ops += 1
                if tail >= low:
                    above[node] |= above[tail]
                    one, two = one | chains[0, tail], two | chains[1, tail]
            unrelated = ~(below[node] | above[node] | -2 << (end - block - 1))
            chains[0, node], chains[1, node], chains[2, node] = unrelated, unrelated & one, unrelated & two
            if chains[2, node]:
                bit = 0
                while not chains[2, node] >> bit & 1:
                    bit += 1
                witness = np.empty(4, np.int64)
                witness[2], witness[3] = node, block + bit
                for place in range(1, -1, -1):
                    for tail in tails[starts[witness[place + 1]] : starts[witness[place + 1] + 1]]:
                        if tail >= low and chains[place, tail] >> bit & 1:
                            witness[place] = tail
                return witness, ops
    return np.empty(0, np.int64), ops


def find_witness(order: Order) -> Counted[Witness | None]:
    found, ops = _find_witness(order, np.searchsorted(order.levels, np.arange(order.height + 1)))
    return Counted(tuple(order.nodes[found].tolist()) or None, ops)


def property_p_witness(n: int, edges: Numbers) -> Witness | None:
    """Return None if the order on 0..n-1 has property P, or else (a, b, c, v): a chain, and a node
    unrelated to all of it."""
    return find_witness(read_order(whole("n", n), edges)).result


def concavity_breaking_rewards(n: int, witness: Witness) -> Array:
    """Return rewards whose best chains of 1, 2 and 3 nodes are worth 3, 4 and 6, which is not concave."""
    rewards = np.full(whole("n", n), -6, dtype=np.int64)  # low enough to stand for the paper's -inf
    if not witness or len(witness) != 4 or len(set(witness) & set(range(n))) != 4:
        raise ValueError(f"a witness is four different nodes in 0..{n - 1}, not {witness}")
    rewards[list(witness)] = 2, 2, 2, 3
    return rewards
