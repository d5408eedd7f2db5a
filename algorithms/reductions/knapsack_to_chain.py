"""Knapsack as a best chain of at most n + T nodes (Lemma 4.1).

Each item offers two ways on: one node of reward b, which leaves it out, or w + 1 nodes that share
b + v, which pack it. b is so large that a best chain takes one whole way for every item.

The budget counts rewarded nodes; the printed n + T edges are one too few. The paper's equal shares are
fractions, whose common denominator outgrows 64 bits. Here they are whole numbers within 1 of each other.
"""

from dataclasses import dataclass

import numpy as np

from capdp.algorithms.limits import require_int64
from capdp.algorithms.results import Array


@dataclass(frozen=True, eq=False)
class KnapsackAsChain:
    """Weights and values are positive integers."""

    weights: Array
    values: Array
    capacity: int

    @property
    def _base(self) -> int:
        """More than all the values together, and enough that every share exceeds every value."""
        return (len(self.weights) + int(self.weights.max()) + 1) * (int(self.values.max()) + 1)

    @property
    def _starts(self) -> Array:
        """Each item's nodes start with the one that leaves it out."""
        return np.concatenate(([0], np.cumsum(self.weights + 2)))

    def instance(self) -> tuple[Array, Array, int]:
        """Return rewards, edges, and the most nodes to choose."""
        require_int64(2 * self._base * len(self.weights), "the reward of a chain")
        rewards: list[int] = []
        edges: list[tuple[int, int]] = []
        for weight, value in zip(self.weights.tolist(), self.values.tolist(), strict=True):
            skip = len(rewards)
            share, extra = divmod(self._base + value, weight + 1)
            rewards += [self._base] + [share + (node < extra) for node in range(weight + 1)]
            edges += [(node, node + 1) for node in range(skip + 1, len(rewards) - 1)]
            edges += [(end, len(rewards) + way) for end in (skip, len(rewards) - 1) for way in (0, 1)]
        return np.array(rewards), np.array(edges[:-4]), len(self.weights) + self.capacity

    def decode_value(self, value: int) -> int:
        return value - len(self.weights) * self._base

    def decode(self, chain: Array) -> Array:
        """Return 1 for each item that the chain packs, and 0 for the rest."""
        return np.isin(self._starts[:-1] + 1, chain).astype(np.int64)
