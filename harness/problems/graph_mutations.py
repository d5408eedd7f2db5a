"""Changes to a graph that tend to make algorithms slow: paths, stars, and patterns in the weights and their order."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator as Random

from capdp.algorithms.results import Array
from capdp.harness.problems.graphs import Graph, weight_of, with_weight
from capdp.harness.problems.mutations import reorder, stretch, vary

_DRAWS = 20  # for an edge to take the place of one that is not allowed


def _shape(rng: Random, nodes: int, edges: int) -> tuple[Array, Array]:
    """Return the tails and heads of at most so many edges of a path, a star or a random graph."""
    order = np.arange(nodes)[stretch(rng, nodes)]
    if rng.random() < 0.25:
        order = order[reorder(rng, order)]
    hub = np.full(len(order), rng.choice([0, 0, int(rng.integers(nodes))]))
    shapes = [(order[:-1], order[1:]), (hub, order), (order, hub), tuple(rng.integers(0, nodes, (2, len(order))))]
    tails, heads = shapes[rng.choice([0, 0, 1, 1, 2, 3])]
    step = rng.choice([1, -1])
    return tails[::step][:edges], heads[::step][:edges]


def _weights(rng: Random, size: int, origin: Array) -> Array:
    """The least, the greatest, or a ramp between them."""
    ends = rng.choice([origin.min(), origin.max()], 2)
    return np.linspace(ends[0], ends[1], size).astype(origin.dtype)


def _allowed(rng: Random, graph: Graph, origin: Graph) -> Graph:
    """Replace loops, repeated edges and edges that point backwards, unless the generator's graph has such edges."""

    def key(tail: int, head: int) -> tuple[int, int]:
        return (head, tail) if graph.undirected and head < tail else (tail, head)

    has_loops = any(tail == head for tail, head, _ in origin.edges)
    goes_up = graph.undirected or any(tail < head for tail, head, _ in origin.edges)
    goes_down = graph.undirected or any(tail > head for tail, head, _ in origin.edges)
    may_repeat = len({key(*edge[:2]) for edge in origin.edges}) < len(origin.edges)
    seen, edges = set(), []
    for tail, head, label in graph.edges:
        for _ in range(_DRAWS):
            is_like_the_origins = (
                (tail == head and has_loops) or (tail < head and goes_up) or (tail > head and goes_down)
            )
            if is_like_the_origins and (may_repeat or key(tail, head) not in seen):
                seen.add(key(tail, head))
                edges.append((tail, head, label))
                break
            tail, head = rng.integers(0, len(graph.nodes), 2).tolist()
    return replace(graph, edges=edges)


def vary_graph(rng: Random, graph: Graph, origin: Graph) -> Graph:
    """Return a graph with the same nodes, as many edges, and weights within the range of the generator's."""
    tails, heads, labels = (list(column) for column in zip(*graph.edges, strict=True))
    known = [weight_of(label) for *_, label in origin.edges]
    first_weights = None if None in known else np.array(known)
    weights = np.array(list(map(weight_of, labels)))
    order = np.arange(len(tails))
    match rng.integers(4):
        case 0:
            part = stretch(rng, len(order))
            order[part] = order[part][reorder(rng, np.array(heads)[part])]
        case 1 if first_weights is not None:
            weights = vary(rng, weights, first_weights)
        case _:
            new_tails, new_heads = _shape(rng, len(graph.nodes), len(order))
            # The edges that give way are any, or those that leave the same nodes, or any but the first node's.
            choices = [rng.random(len(order)), ~np.isin(tails, new_tails), np.array(tails) == 0]
            order = np.lexsort((rng.random(len(order)), choices[rng.integers(len(choices))]))
            places = order[: len(new_tails)]
            order = np.concatenate((places, np.sort(order[len(new_tails) :])))
            for place, tail, head in zip(places, new_tails.tolist(), new_heads.tolist(), strict=True):
                tails[place], heads[place] = tail, head
            if first_weights is not None:
                weights[places] = _weights(rng, len(places), first_weights)
    if first_weights is not None:
        labels = list(map(with_weight, labels, weights.tolist()))
    changed = _allowed(rng, replace(graph, edges=[(tails[i], heads[i], labels[i]) for i in order]), origin)
    return changed if len(changed.edges) == len(graph.edges) else graph
