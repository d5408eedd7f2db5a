"""A partial order, given by any edges whose closure it is."""

from typing import NamedTuple

import numpy as np

from capdp.algorithms.compiled import kernel
from capdp.algorithms.inputs import Numbers
from capdp.algorithms.paths.edges import group_starts, read_edges
from capdp.algorithms.results import Array


class Order(NamedTuple):
    """Nodes renumbered by level, the length of the longest path into them.

    The edges into v come from tails[starts[v]:starts[v + 1]], and v was the caller's nodes[v].
    """

    nodes: Array
    levels: Array
    starts: Array
    tails: Array

    @property
    def height(self) -> int:
        return int(self.levels[-1]) + 1 if len(self.levels) else 0


@kernel
def _peel(starts: Array, heads: Array, waiting: Array) -> tuple[Array, Array]:
    """Kahn's algorithm, whose queue yields the nodes by level. `waiting` keeps the unreached in-edges."""
    queue, levels = np.empty(len(waiting), np.int64), np.zeros(len(waiting), np.int64)
    size = done = 0
    for node in range(len(waiting)):
        if not waiting[node]:
            queue[size] = node
            size += 1
    while done < size:
        for head in heads[starts[queue[done]] : starts[queue[done] + 1]]:
            waiting[head] -= 1
            if not waiting[head]:
                queue[size], levels[size] = head, levels[done] + 1
                size += 1
        done += 1
    return queue[:size], levels


def _cycle(tails: Array, heads: Array, waiting: Array) -> list[int]:
    stuck = waiting[tails] > 0
    before = dict(zip(heads[stuck].tolist(), tails[stuck].tolist(), strict=True))
    walk: dict[int, int] = {}
    node = int(waiting.argmax())
    while node not in walk:
        walk[node], node = len(walk), before[node]
    return [node, *list(walk)[walk[node] :][::-1]]


def read_order(n: int, edges: Numbers) -> Order:
    tails, heads = (column.integers for column in read_edges(edges, n, ("tail", "head")))
    waiting = np.bincount(heads, minlength=n)
    nodes, levels = _peel(group_starts(tails, n), heads[tails.argsort(kind="stable")], waiting)
    if len(nodes) < n:
        cycle = list(map(str, _cycle(tails, heads, waiting)))
        shown = cycle if len(cycle) < 20 else [*cycle[:9], "...", *cycle[-9:]]
        raise ValueError(f"the edges hold a cycle: {' -> '.join(shown)}")
    number = np.empty(n, dtype=np.int64)
    number[nodes] = np.arange(n)
    tails, heads = number[tails], number[heads]
    return Order(nodes, levels, group_starts(heads, n), tails[heads.argsort(kind="stable")])


@kernel
def reaches(order: Order, source: int, target: int) -> bool:
    """Is there a path of at least one edge? Takes O(m)."""
    if target <= source:
        return False
    seen = np.zeros(target - source + 1, np.bool_)
    seen[0] = True
    for node in range(source + 1, target + 1):
        for tail in order.tails[order.starts[node] : order.starts[node + 1]]:
            if tail >= source and seen[tail - source]:
                seen[node - source] = True
    return seen[target - source]
