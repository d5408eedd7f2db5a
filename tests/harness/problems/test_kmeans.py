from fractions import Fraction
from itertools import combinations, pairwise

import numpy as np
import pytest

from examples.kmeans import kmeans

NEAR = [0, 1, 2, 10, 11, 12, 20, 21, 22]


def cost(clusters):
    exact = [list(map(Fraction, cluster)) for cluster in clusters]
    return sum(sum(x * x for x in cluster) - sum(cluster) ** 2 / len(cluster) for cluster in exact)


@pytest.mark.parametrize("offset", [0, 1e15])
@pytest.mark.parametrize("far", [[], [9999999999], [1e15], [-1e15, -1e9, 1e12], [-1e15, 1e15, 1e15 + 3], [1e100]])
def test_far_outliers_against_every_clustering(far, offset):
    points = np.sort(np.array(NEAR + far, dtype=float) + offset)
    for k in 1, 2, 3 + len(far), len(points) - 1, len(points):
        labels = kmeans(points, k)
        cuts = ((0, *inner, len(points)) for inner in combinations(range(1, len(points)), k - 1))
        best = min(cost(points[i:j] for i, j in pairwise(one)) for one in cuts)
        assert cost(points[labels == label] for label in range(k)) <= best * (1 + Fraction(1, 10**12))


def test_outliers_leave_many_points_as_they_were():
    points = np.random.default_rng(0).normal(size=5000)
    assert np.array_equal(kmeans(np.append(points, [-1e15, 1e9, 1e15]), 23)[:-3], kmeans(points, 20) + 1)
