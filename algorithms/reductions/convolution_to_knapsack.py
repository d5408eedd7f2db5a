"""Three-way convolution as a knapsack with T, M and D in Θ(k), 0/1 or unbounded alike.

The paper cites such a construction without giving one. With L = 3k + 1, entry i of the three sequences
weighs 4L + i, 6L + i and 7L + i, and T = 17L + k. Value is mostly weight, so an optimum is full, and
only 4 + 6 + 7 makes 17.
"""

from dataclasses import dataclass

import numpy as np

from capdp.algorithms.limits import require_int64
from capdp.algorithms.reductions.three_way import ThreeWay
from capdp.algorithms.results import Array


@dataclass(frozen=True, eq=False)
class ConvolutionAsKnapsack:
    source: ThreeWay

    @property
    def _price(self) -> int:
        return 7 * self.source.largest + 1

    @property
    def _capacity(self) -> int:
        return 17 * (3 * self.source.k + 1) + self.source.k

    def instance(self) -> tuple[Array, Array, int]:
        """Return weights, values and capacity."""
        k = self.source.k
        require_int64(self._price * self._capacity, "the value of a full knapsack")
        weights = np.concatenate([kind * (3 * k + 1) + np.arange(k + 1) for kind in (4, 6, 7)])
        return weights, self._price * weights + np.concatenate(self.source), self._capacity

    def decode_value(self, value: int) -> int:
        return value - self._price * self._capacity

    def decode(self, counts: Array) -> list[int]:
        """Return the indices (i, j, l) that a packing stands for."""
        return (np.repeat(np.arange(len(counts)), counts) % (self.source.k + 1)).tolist()
