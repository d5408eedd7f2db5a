"""An edge-weighted DAG on 0..n-1, and what "Monge" must mean when edges are missing.

For all i < i' and j < j': if (i, j') and (i', j) are edges, then so are (i, j) and (i', j'), and
w(i, j) + w(i', j') >= w(i, j') + w(i', j). The paper asks this of adjacent rows and columns only, which
any DAG with enough isolated nodes passes.
"""

from typing import NamedTuple

import numpy as np

from capdp.algorithms.compiled import kernel
from capdp.algorithms.inputs import Numbers, Scaled, whole
from capdp.algorithms.limits import largest_magnitude, require_memory
from capdp.algorithms.paths.edges import group_starts, read_edges
from capdp.algorithms.results import Array


class Graph(NamedTuple):
    """The edges into v are starts[v]..starts[v + 1] - 1, by rising tail. Node 0 reaches every tail."""

    starts: Array
    tails: Array
    weights: Array
    fewest: Array  # edges on a shortest path from node 0; n where there is none


@kernel
def _fewest_edges(n: int, tails: Array, heads: Array) -> Array:
    fewest = np.empty(n, np.int64)
    fewest[:] = n
    fewest[0] = 0
    for edge in range(len(tails)):
        fewest[heads[edge]] = min(fewest[heads[edge]], fewest[tails[edge]] + 1)
    return fewest


def read_graph(n: int, edges: Numbers) -> tuple[Graph, Scaled]:
    """Keep the heaviest of parallel edges, and drop the nodes that node 0 cannot reach."""
    n = whole("n", n, 1)
    require_memory(128 * n, f"a graph of {n:,} nodes", "number the nodes without gaps")
    tail_column, head_column, scaled = read_edges(edges, n, ("tail", "head", "weight"))
    tails, heads, weights = tail_column.integers, head_column.integers, scaled.integers
    if (back := np.flatnonzero(tails >= heads)).size:
        raise ValueError(
            f"edge {back[0]} runs from {tails[back[0]]} to {heads[back[0]]}; number the nodes of an "
            "acyclic graph so that every edge leads to a higher one"
        )
    order = np.argsort(pairs := heads * n + tails, kind="stable")
    firsts = np.flatnonzero(np.diff(pairs[order], prepend=-1))
    tails, heads, weights = (
        tails[order[firsts]],
        heads[order[firsts]],
        np.maximum.reduceat(weights[order], firsts),
    )
    fewest = _fewest_edges(n, tails, heads)
    live = fewest[tails] < n
    return Graph(group_starts(heads[live], n), tails[live], weights[live], fewest), scaled


def find_violation(graph: Graph) -> tuple[int, int, int, int] | None:
    """Return (i, i', j, j') that break the condition, or None, in O(n + m).

    Among the rows and columns that hold an edge, each column must be one interval of rows, both ends
    must never move up, and adjacent rows and columns must meet the inequality.
    """
    starts, tails, weights, _ = graph
    if not tails.size:
        return None
    has_edge = np.bincount(tails) > 0
    rows, ranks = np.flatnonzero(has_edge), (has_edge.cumsum() - 1)[tails]
    columns = np.flatnonzero(np.diff(starts))
    column_of = np.repeat(np.arange(len(columns)), np.diff(starts)[columns])
    first, last = ranks[starts[columns]], ranks[starts[columns + 1] - 1]

    def witness(i: int, i2: int, j: int, j2: int) -> tuple[int, int, int, int]:
        return int(rows[i]), int(rows[i2]), int(columns[j]), int(columns[j2])

    if (holes := np.flatnonzero((np.diff(column_of) == 0) & (np.diff(ranks) > 1))).size:
        j, missing = column_of[holes[0]], ranks[holes[0]] + 1
        other = column_of[np.flatnonzero(ranks == missing)[0]]
        return witness(missing, last[j], j, other) if other > j else witness(first[j], missing, other, j)
    for ends in first, last:
        if (falls := np.flatnonzero(np.diff(ends) < 0)).size:
            return witness(ends[falls[0] + 1], ends[falls[0]], falls[0], falls[0] + 1)
    # An edge (i + 1, j) whose row i is in the next column too is the corner of a full block.
    corner = np.flatnonzero((column_of + 1 < len(columns)) & (ranks > np.append(first[1:], 0)[column_of]))
    j = column_of[corner]
    right = starts[columns[j + 1]] + ranks[corner] - first[j + 1]
    w = weights if largest_magnitude(weights) < 2**62 else weights.astype(object)
    if (bad := np.flatnonzero(w[corner - 1] + w[right] < w[corner] + w[right - 1])).size:
        return witness(ranks[corner[bad[0]]] - 1, ranks[corner[bad[0]]], j[bad[0]], j[bad[0]] + 1)
    return None


def violation_message(i: int, i2: int, j: int, j2: int) -> str:
    return (
        f"the weights are not Monge: ({i}, {j2}) and ({i2}, {j}) are edges, so ({i}, {j}) and ({i2}, {j2}) "
        "must be too, and weigh at least as much in total"
    )


def monge_witness(n: int, edges: Numbers) -> tuple[int, int, int, int] | None:
    """Return None if the part that node 0 reaches is Monge, or else (i, i', j, j') such that edges (i, j')
    and (i', j) exist, while (i, j) and (i', j') are missing or lighter in total."""
    return find_violation(read_graph(n, edges)[0])
