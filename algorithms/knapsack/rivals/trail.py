"""The flips behind each state of a search, as a tree that states with a common past share."""

from collections.abc import Callable

import numpy as np

from capdp.algorithms.compiled import kernel
from capdp.algorithms.limits import require_memory
from capdp.algorithms.results import Array

PARENT, FLIP = 0, 1
_NODE_BYTES = 12  # with its new number while the tree is compacted


def _require_free(size: int) -> None:
    require_memory(size, "the history of the search", "round the weights to a coarser unit")


@kernel
def _compact(nodes: Array, used: int, roots: Array) -> int:
    """Drop the nodes that no root descends from, and renumber the roots. Parents precede children."""
    number = np.zeros(used, np.int32)
    for root in roots:
        number[root] = 1
    for node in range(used - 1, 0, -1):
        if number[node]:
            number[nodes[node, PARENT]] = 1
    number[0], kept = 0, 1
    for node in range(1, used):
        if number[node]:
            nodes[kept, PARENT], nodes[kept, FLIP] = number[nodes[node, PARENT]], nodes[node, FLIP]
            number[node] = kept
            kept += 1
    for index in range(len(roots)):
        roots[index] = number[roots[index]]
    return kept


class Trail:
    """Node 0 is the greedy solution. Every other node flips one item of its parent."""

    def __init__(self) -> None:
        self.nodes = np.empty((1 << 13, 2), dtype=np.int32)
        self.used = 1

    @property
    def nbytes(self) -> int:
        return _NODE_BYTES * len(self.nodes)

    def make_room(self, roots: Array, room: int, require: Callable[[int], None] = _require_free) -> None:
        """Ensure room for that many new nodes. `roots`, all the nodes still wanted, are renumbered.

        `require` is told the bytes that growing would take, and raises MemoryError to refuse them.
        """
        if self.used + room <= len(self.nodes):
            return
        self.used = _compact(self.nodes, self.used, roots)
        if (size := 2 * (self.used + room)) > len(self.nodes):
            size = min(size * 3 // 2, 2**31 - 1)
            if size < self.used + room:
                raise MemoryError("the search has more than 2^31 partial solutions; round the weights")
            require(_NODE_BYTES * size)
            grown = np.empty((size, 2), dtype=np.int32)
            grown[: self.used] = self.nodes[: self.used]
            self.nodes = grown

    def flips(self, node: int) -> list[int]:
        found = []
        while node:
            found.append(self.nodes.item(node, FLIP))
            node = self.nodes.item(node, PARENT)
        return found
