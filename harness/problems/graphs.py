"""A graph in any of Python's usual forms, as a list of edges that can be changed and put back in that form."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

Edge = tuple[int, int, Any]  # the positions of two nodes, and a weight, a dict of attributes or None


@dataclass(frozen=True)
class Graph:
    nodes: list[Any]
    edges: list[Edge]  # each once, if the graph is undirected
    undirected: bool


def weight_of(label: Any) -> Any:
    """Return the number on an edge, or None."""
    weight = label.get("weight") if isinstance(label, dict) else label
    return weight if isinstance(weight, int | float | np.number) and not isinstance(weight, bool) else None


def with_weight(label: Any, weight: Any) -> Any:
    return {**label, "weight": weight} if isinstance(label, dict) else weight


def _is_networkx(value: Any) -> bool:
    return all(hasattr(value, name) for name in ("adj", "is_directed", "clear_edges"))


def _neighbours(entry: Any, position: Mapping[Any, int]) -> list[tuple[int, Any]]:
    """Raises KeyError, TypeError or ValueError if the entry does not list nodes, or pairs of a node and a weight."""
    if isinstance(entry, Mapping):
        return [(position[node], label) for node, label in entry.items()]
    if not isinstance(entry, list | tuple | set | frozenset):
        raise TypeError
    if all(not isinstance(member, list) and member in position for member in entry):
        return [(position[node], None) for node in entry]
    return [(position[node], weight) for node, weight in entry]


def as_graph(value: Any) -> Graph | None:
    """Take a NetworkX graph, or a dict or list that gives each node's neighbours."""
    if _is_networkx(value):
        position = {node: index for index, node in enumerate(value)}
        edges = [(position[tail], position[head], label) for tail, head, label in value.edges(data=True)]
        return Graph(list(position), edges, not value.is_directed()) if edges else None
    if not isinstance(value, Mapping | list):
        return None
    entries = value if isinstance(value, Mapping) else dict(enumerate(value))
    position = {node: index for index, node in enumerate(entries)}
    try:
        edges = [
            (position[node], *neighbour)
            for node, entry in entries.items()
            for neighbour in _neighbours(entry, position)
        ]
    except (KeyError, TypeError, ValueError):
        return None
    arcs = {(tail, head): label for tail, head, label in edges}
    if undirected := all((head, tail) in arcs and arcs[head, tail] == label for (tail, head), label in arcs.items()):
        edges = [edge for edge in edges if edge[0] <= edge[1]]
    return Graph(list(position), edges, undirected) if edges else None


def in_form_of(graph: Graph, original: Any) -> Any:
    nodes = graph.nodes
    if _is_networkx(original):
        (copy := original.copy()).clear_edges()
        copy.add_edges_from((nodes[tail], nodes[head], label) for tail, head, label in graph.edges)
        return copy
    neighbours: list[list[tuple[Any, Any]]] = [[] for _ in nodes]
    for tail, head, label in graph.edges:
        neighbours[tail].append((nodes[head], label))
        if graph.undirected and tail != head:
            neighbours[head].append((nodes[tail], label))
    copy = original.copy()
    for node, pairs in zip(nodes, neighbours, strict=True):
        if isinstance(entry := original[node], Mapping):
            copy[node] = entry.copy()  # type: ignore[attr-defined]
            copy[node].clear()
            for other, label in pairs:
                copy[node][other] = label
        else:
            copy[node] = type(entry)(other if label is None else (other, label) for other, label in pairs)
    return copy
