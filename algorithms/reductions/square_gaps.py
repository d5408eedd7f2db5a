"""The family behind Lemma 5.2: the complete DAG with w(i, j) = -(j - i)², and k = √n.

A best path to t cuts it into k nearly equal steps. Raising any edge of any best path by 1 keeps the
weights Monge and changes an answer, so an algorithm must read all Θ(n^1.5) of them.

The printed proof counts the paths with their longer edges first, "without loss of generality". But
paths can be chosen to share edges, and then O(n log n) serve. So this counts the edges of all best paths.
"""

from dataclasses import dataclass

import numpy as np

from capdp.algorithms.limits import require_memory
from capdp.algorithms.results import Array


@dataclass(frozen=True)
class SquareGaps:
    """Nodes 0..n-1, and paths of at most k >= 1 edges."""

    n: int
    k: int

    def instance(self) -> tuple[int, Array, int]:
        """Return n, the edges and k."""
        require_memory(32 * self.n**2, f"a complete graph on {self.n:,} nodes", "choose a smaller n")
        tails, heads = np.triu_indices(self.n, 1)
        return self.n, np.column_stack((tails, heads, -((heads - tails) ** 2))), self.k

    def decode(self, values: Array) -> Array:
        """Return, for each t, the least sum of squares of k whole numbers that add up to t."""
        return -np.asarray(values)

    def least_squares(self) -> Array:
        """Solve that problem directly: the parts differ by at most 1."""
        short, longer = np.divmod(np.arange(self.n), self.k)
        return (self.k - longer) * short**2 + longer * (short + 1) ** 2

    def needed_edges_by_formula(self) -> int:
        """Count the edges of best paths, which take steps of x and x + 1 in any order."""
        edges: set[tuple[int, int]] = set()
        for short in range((self.n - 1) // self.k + 1):
            most_long = min(self.k - 1, self.n - 1 - short * self.k)
            for long_before in range(most_long + 1):
                for steps_before in range(long_before, self.k):
                    tail = steps_before * short + long_before
                    if short:
                        edges.add((tail, tail + short))
                    if long_before < most_long:
                        edges.add((tail, tail + short + 1))
        return len(edges)

    def needed_edges_by_dp(self) -> int:
        """Count the edges that some round of the O(kn²) DP finds tight on the way to an answer."""
        require_memory(32 * self.n**2, f"a complete graph on {self.n:,} nodes", "choose a smaller n")
        gaps = np.arange(self.n) - np.arange(self.n)[:, None]
        cost = np.where(gaps >= 0, gaps**2, self.n**2)  # a gap of 0 leaves an edge unused
        least = [cost[0]]
        for _ in range(self.k - 1):
            least.append((least[-1][:, None] + cost).min(axis=0))
        needed, wanted = np.zeros((self.n, self.n), dtype=bool), np.ones(self.n, dtype=bool)
        for done in range(self.k - 1, 0, -1):
            tight = (least[done - 1][:, None] + cost == least[done]) & wanted
            needed, wanted = needed | tight, tight.any(axis=1)
        needed[0] |= wanted
        return int(np.triu(needed, 1).sum())
