"""The Monge path problems of Section 5. W is the largest magnitude of an edge's weight."""

import math
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any

import numba
import numpy as np
from numpy.random import Generator as Random

from capdp.algorithms import monge_path, monge_paths_by_length, monge_paths_to_all
from capdp.algorithms.reductions.square_gaps import SquareGaps
from capdp.algorithms.results import Array
from capdp.harness.core.calls import Answer, Instance
from capdp.harness.problems.model import Generator, Problem, generator, method_variants, require
from capdp.harness.problems.mutations import stretch, vary

_ONE: dict[str, Generator] = {}
_TO_ALL: dict[str, Generator] = {}
_BY_LENGTH: dict[str, Generator] = {}


@numba.njit
def _negative_square(i: int, j: int, positions: Array) -> int:
    return -((positions[j] - positions[i]) ** 2)


@generator(_ONE, "2 <= n", "1 <= k", "1 <= spacing", "n * spacing <= 2^30")
def points(rng: Random, n: int, k: int, spacing: int = 1000) -> Instance:
    """A complete DAG with w(i, j) = -(x[j] - x[i])², for points up to `spacing` apart."""
    return Instance((n, _negative_square, k), {"data": (rng.integers(1, spacing + 1, n).cumsum(),)})


@generator(_TO_ALL, "2 <= n", "1 <= width", "1 <= spacing")
def band(rng: Random, n: int, k: int, width: int = 8, spacing: int = 1000) -> Instance:
    """Edges up to `width` nodes long with w(i, j) = -(x[j] - x[i])², for points up to `spacing` apart."""
    positions, heads = rng.integers(1, spacing + 1, n).cumsum(), np.repeat(np.arange(n), width)
    tails = heads - np.tile(np.arange(width, 0, -1), n)
    tails, heads = tails[tails >= 0], heads[tails >= 0]
    return Instance((n, np.column_stack((tails, heads, -((positions[heads] - positions[tails]) ** 2))), k))


@generator(_BY_LENGTH, "2 <= n", "1 <= width", "1 <= spacing")
def band_to_end(rng: Random, n: int, width: int = 8, spacing: int = 1000) -> Instance:
    """The `band` graph, with its last node as the target."""
    return band(rng, n, n - 1, width, spacing)


def _check_squares(family: SquareGaps, answer: Answer) -> None:
    require(np.array_equal(family.decode(answer.value), family.least_squares()), "a path's steps are not balanced")


@generator(_TO_ALL, "2 <= n", "1 <= k")
def square_gaps(rng: Random, n: int, k: int | None = None) -> Instance:
    """The complete DAG of Lemma 5.2, with k = √n by default, decoded and checked."""
    family = SquareGaps(n, k or math.isqrt(n))
    return Instance(family.instance(), check=partial(_check_squares, family))


def _verify_path(answer: Answer, n: int, weight: Callable[..., Any], k: int, data: tuple[Any, ...] = ()) -> None:
    path = list(answer.solution)
    require(path[:1] == [0] and path[-1] == n - 1 and (np.diff(path) > 0).all(), "not a path from 0 to n - 1")
    require(len(path) - 1 <= k, f"the path has {len(path) - 1} edges for k = {k}")
    total = sum(weight(i, j, *data) for i, j in pairwise(path))
    right = total == answer.value if isinstance(total, int) else math.isclose(total, answer.value)
    require(right, f"answered {answer.value}, but the path weighs {total}")


def _move_points(rng: Random, instance: Instance, origin: Instance) -> Instance:
    """Any gaps between the points give a Monge graph."""
    if instance.arguments[1].__name__ != _negative_square.__name__:
        raise TypeError("the weight function is your own, so give the search a `mutation` that keeps it Monge")
    gaps, first = (np.diff(side.options["data"][0], prepend=0) for side in (instance, origin))
    return Instance(instance.arguments, {"data": (vary(rng, gaps, first).cumsum(),)})


def _reweigh(rng: Random, instance: Instance, origin: Instance) -> Instance:
    """Monge weights stay so if scaled, or given a term in one end of the edge, or less the square of a gap."""
    n, edges, query = instance.arguments
    edges, largest = np.array(edges), int(_GRAPH["W"](*origin.arguments))
    tails, heads, weights = edges.T
    marked = np.zeros(n, dtype=np.int64)
    part = stretch(rng, n)
    marked[part] = rng.integers(0, 1 + rng.integers(1, 9), part.stop - part.start)
    places = marked.cumsum()
    change = [marked[tails], marked[heads], -marked[heads], -((places[heads] - places[tails]) ** 2)][rng.integers(4)]
    change *= int(largest * 10 ** rng.uniform(-4, 0)) // max(1, int(np.abs(change).max()))
    kept = np.abs(weights + change).max() <= largest and rng.random() < 0.9
    edges[:, 2] = change + (weights if kept else 0)
    return Instance((n, edges, query))


_GRAPH: dict[str, Callable[..., int]] = {
    "n": lambda n, edges, _: n,
    "m": lambda n, edges, _: len(edges),
    "W": lambda n, edges, _: np.abs(np.reshape(edges, (-1, 3))[:, 2]).max(initial=0),
}

MONGE_PATH = Problem(
    "one best path of at most k edges in a complete Monge DAG",
    ("n", "weight", "k"),
    _ONE,
    # The optional test of the Monge inequality is no part of the algorithm, and is quadratic on small graphs.
    method_variants(
        partial(monge_path, check=False),
        {"smawk": "n * k", "lagrangian": "n * log(n)^2", "auto": "n * log(n)^2"},
    ),
    {"n": lambda n, weight, k: n, "k": lambda n, weight, k: k},
    "smawk",
    _verify_path,
    mutate=_move_points,
)

MONGE_TO_ALL = Problem(
    "best paths of at most k edges to every node of a Monge DAG",
    ("n", "edges", "k"),
    _TO_ALL,
    method_variants(monge_paths_to_all, {"dp": "k * m", "parametric": "m * log(n * W)", "auto": "m * log(n * W)"}),
    _GRAPH | {"k": lambda n, edges, k: k},
    "dp",
    mutate=_reweigh,
)

MONGE_BY_LENGTH = Problem(
    "best paths to one node of a Monge DAG, for every k",
    ("n", "edges", "target"),
    _BY_LENGTH,
    method_variants(monge_paths_by_length, {"dp": "n * m", "parametric": "m * log(n * W)", "auto": "m * log(n * W)"}),
    _GRAPH,
    "dp",
    mutate=_reweigh,
)
