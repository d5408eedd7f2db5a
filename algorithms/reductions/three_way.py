"""Three-way convolution, the source problem: the greatest x[i] + y[j] + z[l] with i + j + l = k."""

from typing import NamedTuple

from capdp.algorithms.convolution.api import maxplus_convolve
from capdp.algorithms.limits import largest_magnitude
from capdp.algorithms.results import Array


class ThreeWay(NamedTuple):
    """Three integer sequences of length k + 1, with k >= 1."""

    x: Array
    y: Array
    z: Array

    @property
    def k(self) -> int:
        return len(self.x) - 1

    @property
    def largest(self) -> int:
        return max(map(largest_magnitude, self))

    def optimum(self) -> int:
        """Solve directly, by the quadratic loop."""
        pairs = maxplus_convolve(self.x, self.y, "naive")[: self.k + 1]
        return int(maxplus_convolve(pairs, self.z, "naive")[self.k])

    def worth(self, indices: list[int]) -> int:
        """Return the value of a solution (i, j, l), or raise ValueError if it is not one."""
        if len(indices) != 3 or sum(indices) != self.k or min(indices) < 0:
            raise ValueError(f"{indices[:6]} is not three indices that add up to {self.k}")
        return sum(int(sequence[index]) for sequence, index in zip(self, indices, strict=True))
