"""Many (target, k) queries on a Monge DAG at once, in O((m + queries)·log(nM)) (Lemma 5.3).

As the penalty on each edge rises, a node's earliest best predecessor only moves earlier. So bisect the
range of penalties: each half keeps, for every node, just the candidates on its side of the one chosen in
the middle. A node left with one candidate is settled, and is contracted into the references to it.
Each level of the bisection then holds at most 2m candidates.

This departs from the printed proof, which splits the edges evenly (no such split need exist) and keeps
a whole tree in each call (which costs n every time). It also saves the paper's factor log n.

A reference (NODE, WEIGHT, EDGES) means the best path to that active node of the subproblem, then a
fixed stretch. Active nodes are numbered from 1 within a subproblem, and 0 is the source.
"""

from typing import NamedTuple

import numpy as np

from capdp.algorithms.compiled import inlined, kernel
from capdp.algorithms.paths.monge_graph import Graph
from capdp.algorithms.results import Array, Counted

NODE, WEIGHT, EDGES = range(3)
QUERY, LIMIT, HIGH_WEIGHT, HIGH_EDGES = range(3, 7)  # a query's reference, then these; HIGH_: at the upper penalty
LOW, HIGH, NODES_END, QUERIES_END = range(4)


class Level(NamedTuple):
    """The subproblems of one depth. Row 0 of `ranges` and of `ends` is zero, so each row starts the next."""

    ranges: Array
    ends: Array  # of each active node's candidates
    candidates: Array
    queries: Array


@inlined
def _solve(level: Level, first: int, count: int, penalty: int, reached: Array, choice: Array) -> int:
    """Find each active node's first best candidate, and the weight and length of its path."""
    ends, candidates = level.ends, level.candidates
    for node in range(1, count + 1):
        top = 0
        for candidate in range(ends[first + node - 1], ends[first + node]):
            weight = reached[candidates[candidate, NODE], WEIGHT] + candidates[candidate, WEIGHT]
            edges = reached[candidates[candidate, NODE], EDGES] + candidates[candidate, EDGES]
            if candidate == ends[first + node - 1] or weight - penalty * edges > top:
                top, choice[node] = weight - penalty * edges, candidate
                reached[node, WEIGHT], reached[node, EDGES] = weight, edges
    return ends[first + count] - ends[first]


@inlined
def _move(source: Array, row: int, moved: Array, target: Array, place: int) -> None:
    """Rewrite a reference in the numbering of a child."""
    node = source[row, NODE]
    target[place, WEIGHT] = moved[node, WEIGHT] + source[row, WEIGHT]
    target[place, EDGES] = moved[node, EDGES] + source[row, EDGES]
    target[place, NODE] = moved[node, NODE]


@kernel
def _split(level: Level, count: int, out: Level, reached: Array, moved: Array, answers: Array) -> tuple[int, int]:
    """Bisect `count` subproblems into `out`, and write (weight, penalty) for the queries that finish."""
    ranges, ends, candidates, queries = level
    choice, side = np.empty(len(reached), np.int64), np.empty(len(queries), np.int64)
    made = nodes_made = queries_made = ops = 0
    for sub in range(1, count + 1):
        low, high, first = ranges[sub, LOW], ranges[sub, HIGH], ranges[sub - 1, NODES_END]
        nodes, asked = (
            ranges[sub, NODES_END] - first,
            range(ranges[sub - 1, QUERIES_END], ranges[sub, QUERIES_END]),
        )
        ops += len(asked)
        if high - low == 1:  # every slope in between equals `high`
            for query in asked:
                missing = queries[query, LIMIT] - queries[query, HIGH_EDGES]
                answers[queries[query, QUERY], 0] = queries[query, HIGH_WEIGHT] + high * missing
                answers[queries[query, QUERY], 1] = high
            continue
        middle = (low + high) // 2
        ops += _solve(level, first, nodes, middle, reached, choice)
        for query in asked:
            weight = reached[queries[query, NODE], WEIGHT] + queries[query, WEIGHT]
            edges = reached[queries[query, NODE], EDGES] + queries[query, EDGES]
            side[query] = np.sign(edges - queries[query, LIMIT])
            if side[query] < 0:
                queries[query, HIGH_WEIGHT], queries[query, HIGH_EDGES] = weight, edges
            elif side[query] == 0:
                answers[queries[query, QUERY], 0], answers[queries[query, QUERY], 1] = weight, middle

        for half in range(-1, 2, 2):  # too few edges: lower penalties and later candidates; then the reverse
            wanted = False
            for query in asked:
                wanted |= side[query] == half
            if not wanted:
                continue
            active = 0
            for node in range(1, nodes + 1):
                start = choice[node] if half < 0 else ends[first + node - 1]
                stop = ends[first + node] if half < 0 else choice[node] + 1
                ops += stop - start
                if stop - start == 1:
                    _move(candidates, start, moved, moved, node)
                    continue
                place = out.ends[nodes_made]
                for candidate in range(start, stop):
                    _move(candidates, candidate, moved, out.candidates, place + candidate - start)
                nodes_made, active = nodes_made + 1, active + 1
                out.ends[nodes_made] = place + stop - start
                moved[node, NODE], moved[node, WEIGHT], moved[node, EDGES] = active, 0, 0
            for query in asked:
                if side[query] == half:
                    _move(queries, query, moved, out.queries, queries_made)
                    for field in range(QUERY, HIGH_EDGES + 1):
                        out.queries[queries_made, field] = queries[query, field]
                    queries_made += 1
            made += 1
            out.ranges[made, LOW], out.ranges[made, HIGH] = (low, middle) if half < 0 else (middle, high)
            out.ranges[made, NODES_END], out.ranges[made, QUERIES_END] = nodes_made, queries_made
    return made, ops


@kernel
def best_tree(graph: Graph, penalty: int) -> tuple[Array, Array, Array, int]:
    """Return each node's weight, length and parent on its best path with the earliest predecessors."""
    starts, tails, weights, _ = graph
    n = len(starts) - 1
    weight, length, parent = np.zeros(n, np.int64), np.zeros(n, np.int64), np.zeros(n, np.int64)
    ops = 0
    for head in range(1, n):
        for edge in range(starts[head], starts[head + 1]):
            tail = tails[edge]
            total, edges = weight[tail] + weights[edge], length[tail] + 1
            if edge == starts[head] or total - penalty * edges > weight[head] - penalty * length[head]:
                weight[head], length[head], parent[head] = total, edges, tail
            ops += 1
    return weight, length, parent, ops


def bisect_penalties(graph: Graph, targets: Array, limits: Array, high: int) -> Counted[Array]:
    """Return (weight, penalty) for each query. Its best path must have more than `limits` edges at
    penalty 0, and at most that many at penalty `high`."""
    m, queries = len(graph.tails), len(targets)
    shapes = [(queries + 1, 4), (m + 1,), (2 * m, 3), (queries, 7)]
    level, spare = (Level(*(np.zeros(shape, dtype=np.int64) for shape in shapes)) for _ in range(2))
    live = graph.fewest < len(graph.fewest)
    number, nodes = live.cumsum() - 1, int(live.sum()) - 1
    weight, length, _, ops = best_tree(graph, high)
    level.ranges[1] = 0, high, nodes, queries
    level.ends[: nodes + 1] = graph.starts[1:][live]
    level.candidates[:m] = np.column_stack((number[graph.tails], graph.weights, np.ones(m, dtype=np.int64)))
    level.queries[:, NODE] = number[targets]
    level.queries[:, QUERY:] = np.column_stack((np.arange(queries), limits, weight[targets], length[targets]))
    reached, moved = np.zeros((2, nodes + 1, 3), dtype=np.int64)
    answers, count = np.empty((queries, 2), dtype=np.int64), 1
    while count:
        count, more = _split(level, count, spare, reached, moved, answers)
        level, spare, ops = spare, level, ops + more
    return Counted(answers, ops)
