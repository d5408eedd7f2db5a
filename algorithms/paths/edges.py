"""Read an edge list, and index it by head."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from capdp.algorithms.inputs import Numbers, Scaled, exact
from capdp.algorithms.results import Array


def read_edges(edges: Numbers, n: int, fields: tuple[str, ...]) -> list[Scaled]:
    """Return one column per field. The first two hold nodes, checked to lie in 0..n-1."""
    shape = f"each edge must be ({', '.join(fields)})"
    columns: list[Numbers]
    if hasattr(edges, "iloc") and hasattr(edges, "columns"):  # a DataFrame, whose columns keep their types
        frame: Any = edges
        by_name = set(frame.columns) == set(fields)
        columns = [frame[fields[i]] if by_name else frame.iloc[:, i] for i in range(len(frame.columns))]
    elif isinstance(edges, np.ndarray) and edges.ndim == 2:
        columns = list(edges.T)
    elif isinstance(edges, Iterable):
        try:
            columns = list(zip(*edges, strict=True)) or [()] * len(fields)
        except (TypeError, ValueError):
            raise ValueError(shape) from None
    else:
        raise ValueError(f"edges must be a sequence, and {shape}")
    if len(columns) != len(fields):
        raise ValueError(f"{shape}, but these have {len(columns)} entries")
    read = [exact(f"the {field} of edges", column) for field, column in zip(fields, columns, strict=True)]
    for field, ends in zip(fields[:2], read, strict=False):
        nodes = ends.integers
        if ends.scale != 1:
            raise ValueError(f"the {field} of edge {np.flatnonzero(nodes % ends.scale)[0]} is not a whole number")
        if (stray := np.flatnonzero((nodes < 0) | (nodes >= n))).size:
            raise ValueError(f"the {field} of edge {stray[0]} is {nodes[stray[0]]}, but nodes are 0..{n - 1}")
    return read


def group_starts(nodes: Array, n: int) -> Array:
    """Return where each node's edges start once they are sorted by `nodes`."""
    return np.concatenate(([0], np.bincount(nodes, minlength=n).cumsum()))
