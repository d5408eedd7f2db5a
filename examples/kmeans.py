"""Optimal k-means in one dimension, as a best path of exactly k edges in a Monge DAG (Lemma 5.1)."""

import numba
import numpy as np
from numpy.typing import NDArray

from algorithms import monge_path

Floats = NDArray[np.float64]


@numba.njit(error_model="numpy")
def explained(i: int, j: int, sums: Floats) -> float:
    """The part of the sum of squares that a cluster of the sorted points i..j-1 explains."""
    return (sums[np.uint64(j)] - sums[np.uint64(i)]) ** 2 / (j - i)


def kmeans(points: Floats, k: int) -> NDArray[np.int64]:
    """Return each point's cluster, numbered from the left. No cluster is empty, even on ties."""
    order = np.argsort(points)
    sums = np.concatenate(([0.0], np.cumsum(points[order] - points.mean())))
    cuts = monge_path(len(points) + 1, explained, k, data=(sums,), exactly=True).indices
    labels = np.empty(len(points), dtype=np.int64)
    labels[order] = np.repeat(np.arange(k), np.diff(cuts))
    return labels


if __name__ == "__main__":
    print(kmeans(np.array([4.0, 0.1, 9.0, 0.3, 4.2, 9.0]), 3))
