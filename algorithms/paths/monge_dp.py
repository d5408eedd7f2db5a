"""Best paths of at most k edges in O(km), on any DAG: the baseline for Section 5."""

import numpy as np

from capdp.algorithms.compiled import at, inlined, kernel
from capdp.algorithms.paths.monge_graph import Graph
from capdp.algorithms.results import INT_MIN, Array


@inlined
def _relax_all(graph: Graph, best: Array, parents: Array, record: bool) -> int:
    """Allow one more edge. Heads go downwards, so every tail still holds the last round's value."""
    starts, tails, weights, _ = graph
    ops = 0
    for head in range(len(best) - 1, 0, -1):
        top, parent = best[head], head
        for edge in range(at(starts[head]), at(starts[head + 1])):
            before = best[at(tails[edge])]
            if before != INT_MIN and before + weights[edge] > top:
                top, parent = before + weights[edge], tails[edge]
        ops += starts[head + 1] - starts[head]
        best[head] = top
        if record:
            parents[head] = parent
    return ops


@kernel
def run_rounds(graph: Graph, k: int, target: int, parents: Array) -> tuple[Array, Array, int]:
    """Return every node's best weight after k rounds, the target's after each round, and the count.

    INT_MIN means no path. If `parents` has a row for each round, it gets each node's predecessor
    in that round, or the node itself where the round changed nothing.
    """
    best, history = np.empty(len(graph.fewest), np.int64), np.empty(k + 1, np.int64)
    best[:] = INT_MIN
    best[0] = ops = 0
    history[0] = best[target]
    for done in range(k):
        if parents.shape[1]:
            ops += _relax_all(graph, best, parents[done], True)
        else:
            ops += _relax_all(graph, best, parents[0], False)
        history[done + 1] = best[target]
    return best, history, ops
