"""The checked entry points to Lemma 5.3: all targets for one k, and all k for one target."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from capdp.algorithms.inputs import Numbers, Scaled, require_method, whole
from capdp.algorithms.limits import largest_magnitude, require_int64, require_memory
from capdp.algorithms.paths.lagrangian import splice
from capdp.algorithms.paths.monge_dp import run_rounds
from capdp.algorithms.paths.monge_graph import Graph, find_violation, read_graph, violation_message
from capdp.algorithms.paths.monge_parametric import best_tree, bisect_penalties
from capdp.algorithms.paths.monge_path import nested
from capdp.algorithms.results import Array, Counted

METHODS = ("auto", "dp", "parametric")
_FEW_ROUNDS = 128  # the DP makes this many passes in the time of one bisection


@dataclass(frozen=True, eq=False)
class MongePaths:
    """Best weights, masked where no path exists. All the paths would not fit the bound, so each is built
    on request."""

    values: "np.ma.MaskedArray[Any, Any]"
    method: str
    ops: int
    _graph: Graph = field(repr=False)
    _queries: Array = field(repr=False)  # rows of target and edge limit
    _penalties: Array | None = field(repr=False)

    def path(self, index: int) -> Array:
        """Return the nodes of a path that weighs `values[index]`, in O(m), or O(km) after `dp`."""
        if (index := whole("index", index)) >= len(self.values):
            raise ValueError(f"index is {index}, but there are {len(self.values)} values")
        target, k = self._queries[:, index].tolist()
        if self.values[index] is np.ma.masked:
            raise ValueError(f"no path reaches node {target} with at most {k} edges")
        if self._penalties is None:
            return _path_by_rounds(self._graph, target, k)
        penalty = int(self._penalties[index])
        path = _tree_path(self._graph, target, penalty)
        if penalty and len(path) < k:
            path = splice(path, _tree_path(self._graph, target, penalty - 1), k, nested)
        return np.concatenate(([0], path))


def _tree_path(graph: Graph, node: int, penalty: int) -> Array:
    parent, path = best_tree(graph, penalty)[2], []
    while node:
        path.append(node)
        node = parent[node]
    return np.array(path[::-1], dtype=np.int64)


def _path_by_rounds(graph: Graph, target: int, k: int) -> Array:
    require_memory(4 * k * len(graph.fewest), "the DP's table of predecessors", "use method='parametric'")
    parents = np.zeros((k, len(graph.fewest)), dtype=np.int32)
    run_rounds(graph, k, target, parents)
    path = [target]
    for row in parents[::-1]:
        if row[path[-1]] != path[-1]:
            path.append(int(row[path[-1]]))
    return np.array(path[::-1], dtype=np.int64)


def _parametric(graph: Graph, targets: Array, limits: Array) -> Counted[Array]:
    """Return (weight, penalty) for each query. "At most k" never needs a negative penalty."""
    if violation := find_violation(graph):
        raise ValueError(f"{violation_message(*violation)}; use method='dp'")
    n, largest = len(graph.fewest), largest_magnitude(graph.weights)
    require_int64(largest * (n - 1), "the weight of a path")
    weight, length, _, ops = best_tree(graph, 0)
    answers = np.column_stack((weight[targets], np.zeros_like(targets)))
    pending = np.flatnonzero((graph.fewest[targets] <= limits) & (length[targets] > limits))
    high = 2 * largest + 1
    while pending.size:  # slopes can reach 2nM, but a bound that high would overflow for no reason
        require_int64((high + largest) * (n - 1), "the penalised weight of a path")
        _, length, _, more = best_tree(graph, high)
        ops += more
        if (length[targets[pending]] <= limits[pending]).all():
            answers[pending], more = bisect_penalties(graph, targets[pending], limits[pending], high)
            return Counted(answers, ops + more)
        high *= 8
    return Counted(answers, ops)


def _answer(graph: Graph, scaled: Scaled, queries: Array, method: str) -> MongePaths:
    targets, limits = queries
    rounds, penalties = int(limits[-1]), None
    if method == "parametric" or (method == "auto" and rounds > _FEW_ROUNDS):
        try:
            answers, ops = _parametric(graph, targets, limits)
            weights, penalties = answers.T
        except (ValueError, OverflowError):
            if method != "auto":
                raise
    if penalties is None:
        require_int64(largest_magnitude(graph.weights) * rounds, "the weight of a path")
        to_all, by_length, ops = run_rounds(graph, rounds, int(targets[0]), np.zeros((1, 0), dtype=np.int32))
        weights = np.where(limits == rounds, to_all[targets], by_length[limits])
    missing = graph.fewest[targets] > limits
    values = np.ma.array(scaled.restore_all(np.where(missing, 0, weights)), mask=missing)
    return MongePaths(values, "dp" if penalties is None else "parametric", ops, graph, queries, penalties)


def monge_paths_to_all(n: int, edges: Numbers, k: int, method: str = "auto") -> MongePaths:
    """As `monge_values_to_all`, with `.values` and `.path(target)`."""
    require_method(method, METHODS)
    graph, scaled = read_graph(n, edges)
    n = len(graph.fewest)
    return _answer(graph, scaled, np.stack((np.arange(n), np.full(n, min(whole("k", k), n - 1)))), method)


def monge_paths_by_length(n: int, edges: Numbers, target: int, method: str = "auto") -> MongePaths:
    """As `monge_values_by_length`, with `.values` and `.path(k)`."""
    require_method(method, METHODS)
    graph, scaled = read_graph(n, edges)
    n, target = len(graph.fewest), whole("target", target)
    if target >= n:
        raise ValueError(f"target is {target}, but nodes are 0..{n - 1}")
    return _answer(graph, scaled, np.stack((np.full(n, target), np.arange(n))), method)


def monge_values_to_all(n: int, edges: Numbers, k: int, method: str = "auto") -> "np.ma.MaskedArray[Any, Any]":
    """Return each node's best weight from node 0 with at most k of the (tail, head, weight) edges.

    Edges lead from lower to higher nodes. `dp` takes O(km) on any weights. `parametric` takes
    O(m log(nM)), and raises ValueError unless they are Monge. Masked where no path exists.
    """
    return monge_paths_to_all(n, edges, k, method).values


def monge_values_by_length(n: int, edges: Numbers, target: int, method: str = "auto") -> "np.ma.MaskedArray[Any, Any]":
    """Return one target's best weight from node 0 with at most k edges, for each k in 0..n-1.

    `dp` takes O(nm), and `parametric` O(m log(nM)). Masked where no path exists.
    """
    return monge_paths_by_length(n, edges, target, method).values
