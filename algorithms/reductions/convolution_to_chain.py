"""Three-way convolution as a best chain (Lemma 4.2) and as an increasing subsequence (Lemma 4.6).

Each sequence becomes a spine a_0 -> ... -> a_k of reward M, with a leaf a_i' of reward T + x_i - M·i.
A best chain climbs to one leaf on each of three spines in turn.

Departures from the printed proof: the chain has exactly k + 6 nodes, as "at most" would admit index
sums below k; it is worth 3T + 3M + x + y + z; and M is positive and covers all three sequences.
"""

from dataclasses import dataclass

import numpy as np

from capdp.algorithms.limits import require_int64
from capdp.algorithms.reductions.three_way import ThreeWay
from capdp.algorithms.results import Array


@dataclass(frozen=True, eq=False)
class ConvolutionAsChain:
    """Node 2i of each block of 2k + 2 is on the spine, and node 2i + 1 is its leaf."""

    source: ThreeWay

    @property
    def _scales(self) -> tuple[int, int]:
        step = 3 * max(1, self.source.largest)
        return step, 10 * step * self.source.k

    def _rewards(self) -> Array:
        step, bonus = self._scales
        require_int64(4 * bonus, "the reward of a chain")
        rewards = np.full((3, self.source.k + 1, 2), step, dtype=np.int64)
        rewards[:, :, 1] = bonus + np.array(self.source) - step * np.arange(self.source.k + 1)
        return rewards.ravel()

    def instance(self) -> tuple[Array, Array, int]:
        """Return rewards, O(k) edges whose closure is the order, and the number of nodes to choose."""
        block = 2 * self.source.k + 2
        spine = np.arange(0, 3 * block, 2)
        inner, leaves = spine[(spine + 2) % block > 0], spine[spine < 2 * block] + 1
        tails = np.concatenate((spine, inner, leaves))
        heads = np.concatenate((spine + 1, inner + 2, (leaves // block + 1) * block))
        return self._rewards(), np.column_stack((tails, heads)), self.source.k + 6

    def as_subsequence(self) -> tuple[Array, Array, int]:
        """Return keys, weights and length. Key order and position together give the same partial order."""
        block, index = 2 * self.source.k + 2, np.arange(self.source.k + 1)
        keys = np.column_stack((index, block - 1 - index)).ravel()
        return np.concatenate([keys + block * part for part in range(3)]), self._rewards(), self.source.k + 6

    def decode_value(self, value: int) -> int:
        return value - 3 * sum(self._scales)

    def decode(self, chain: Array) -> list[int]:
        """Return the indices (i, j, l) of the chain's leaves."""
        return (chain[chain % 2 == 1] // 2 % (self.source.k + 1)).tolist()
