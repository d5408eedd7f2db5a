"""Optimal k-means in one dimension, as a best path of exactly k edges in a Monge DAG (Lemma 5.1)."""

import numba
import numpy as np
from numpy.typing import NDArray

from capdp import monge_path

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]


@numba.njit(error_model="numpy")
def explained(i: int, j: int, sums: Floats) -> float:
    """The part of the sum of squares that a cluster of the sorted points i..j-1 explains."""
    return (sums[np.uint64(j)] - sums[np.uint64(i)]) ** 2 / (j - i)


def sum_of_squares(points: Floats, cuts: Integers) -> float:
    sizes = np.diff(cuts)
    near = points - np.repeat(points[cuts[:-1]], sizes)
    return float(np.square(near - np.repeat(np.add.reduceat(near, cuts[:-1]) / sizes, sizes)).sum())


def best_cuts(points: Floats, k: int) -> Integers:
    """Far outliers would drown the other points in rounding, so narrow the widest gaps first.

    A cluster across a gap g costs at least g²/2. Given any clustering of cost c, the best one therefore
    cuts every gap of 2√c or more, however wide. A better clustering may let the gaps narrow again.
    """
    gaps, span = np.diff(points), np.inf
    widest = np.argpartition(-gaps, k - 2)[: k - 1] if k > 1 else np.arange(0)
    cuts = np.concatenate(([0], np.sort(widest) + 1, [len(points)]))
    while cost := sum_of_squares(points, cuts):
        line = np.concatenate(([0.0], np.cumsum(np.minimum(gaps, 2 * np.sqrt(cost)))))
        if line[-1] > span / 4:
            break
        sums, span = np.concatenate(([0.0], np.cumsum(line - line.mean()))), line[-1]
        cuts = monge_path(len(points) + 1, explained, k, data=(sums,), exactly=True).indices
    return cuts


def kmeans(points: Floats, k: int) -> Integers:
    """Return each point's cluster, numbered from the left. No cluster is empty, even on ties."""
    if not (1 <= k <= len(points) and np.isfinite(points).all()):
        raise ValueError("the points must be finite, and k from 1 to their number")
    order = np.argsort(points)
    labels = np.empty(len(points), dtype=np.int64)
    labels[order] = np.repeat(np.arange(k), np.diff(best_cuts(points[order], k)))
    return labels


if __name__ == "__main__":
    print(kmeans(np.array([4.0, 0.1, 9.0, 0.3, 4.2, 9.0]), 3))
