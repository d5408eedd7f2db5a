"""Seeded 0/1 knapsack instances. Without T, the capacity is the share `fill` of the total weight."""

from collections.abc import Callable
from fractions import Fraction
from typing import Literal

import numpy as np
from numpy.random import Generator as Random

from capdp.algorithms.knapsack.greedy import greedy_exchange
from capdp.algorithms.limits import exact_sum
from capdp.algorithms.reductions.convolution_to_knapsack import ConvolutionAsKnapsack
from capdp.algorithms.results import Array
from capdp.harness.core.calls import Instance
from capdp.harness.problems.hardness import checked_by_convolution, random_three_way
from capdp.harness.problems.model import Generator, generator

GENERATORS: dict[str, Generator] = {}
PISINGER: list[str] = []  # the names of his classes


def _instance(weights: Array, values: Array, capacity: int | None, fill: float) -> Instance:
    return Instance((weights, values, int(exact_sum(weights) * Fraction(str(fill))) if capacity is None else capacity))


def up_to(rng: Random, count: int, most: int, least: int = 1) -> Array:
    """Draw uniformly, with the maximum sure to occur."""
    drawn = rng.integers(least, most, count, endpoint=True)
    drawn[rng.integers(count)] = most
    return drawn


def distinct(rng: Random, count: int, most: int, least: int = 1) -> Array:
    """Draw without repeats, with the maximum last."""
    return np.append(least + rng.choice(most - least, count - 1, replace=False), most)


@generator(GENERATORS, "1 <= D <= M", "D <= n", "1 <= V")
def distinct_weights(
    rng: Random, n: int, D: int, M: int, V: int = 10**6, T: int | None = None, fill: float = 0.5
) -> Instance:
    """Exactly D distinct weights up to M, in equal shares, and values up to V."""
    return _instance(rng.permutation(np.resize(distinct(rng, D, M), n)), up_to(rng, n, V), T, fill)


@generator(GENERATORS, "1 <= n", "1 <= M", "1 <= V")
def bounded_weights(rng: Random, n: int, M: int, V: int = 10**6, T: int | None = None, fill: float = 0.5) -> Instance:
    """Uniform weights up to a small M, and values up to V."""
    return _instance(up_to(rng, n, M), up_to(rng, n, V), T, fill)


@generator(GENERATORS, "1 <= n", "1 <= M", "1 <= V")
def bounded_values(rng: Random, n: int, V: int, M: int = 10**6, T: int | None = None, fill: float = 0.5) -> Instance:
    """Uniform values up to a small V, and weights up to M."""
    return bounded_weights(rng, n, M, V, T, fill)


@generator(GENERATORS, "2 <= n", "2 <= M", "1 <= V")
def widest_gap(rng: Random, n: int, M: int, V: int) -> Instance:
    """Weights and values in the upper halves of M and V, with the break item one unit too heavy to fit.

    The LP bound is then about V above the greedy solution, which is balancing's worst case.
    """
    weights, values = up_to(rng, n, M, M // 2 + 1), up_to(rng, n, V, V // 2 + 1)
    greedy = greedy_exchange(weights, values, exact_sum(weights) // 2).result
    return Instance((weights, values, exact_sum(greedy.weights[: greedy.split + 1]) - 1))


def _pisinger(items: Callable[[Random, Array, int], tuple[Array, Array]]) -> Callable[..., Instance]:
    """Register one of Pisinger's classes, given as a function of n uniform numbers in 1..R."""

    def make(rng: Random, n: int, R: int = 1000, T: int | None = None, fill: float = 0.5) -> Instance:
        return _instance(*items(rng, up_to(rng, n, R), R), T, fill)

    make.__name__, make.__doc__ = items.__name__, items.__doc__
    PISINGER.append(make.__name__)
    return generator(GENERATORS, "1 <= n", "1 <= R")(make)


@_pisinger
def uncorrelated(rng: Random, drawn: Array, top: int) -> tuple[Array, Array]:
    """Pisinger: weights and values uniform in 1..R."""
    return drawn, up_to(rng, len(drawn), top)


@_pisinger
def weakly_correlated(rng: Random, drawn: Array, top: int) -> tuple[Array, Array]:
    """Pisinger: value within R/10 of the weight."""
    return drawn, rng.integers(np.maximum(1, drawn - top // 10), drawn + top // 10, endpoint=True)


@_pisinger
def strongly_correlated(rng: Random, drawn: Array, top: int) -> tuple[Array, Array]:
    """Pisinger: value = weight + R/10."""
    return drawn, drawn + top // 10


@_pisinger
def inverse_correlated(rng: Random, drawn: Array, top: int) -> tuple[Array, Array]:
    """Pisinger: weight = value + R/10."""
    return drawn + top // 10, drawn


@_pisinger
def almost_correlated(rng: Random, drawn: Array, top: int) -> tuple[Array, Array]:
    """Pisinger's almost strongly correlated: value within R/500 of weight + R/10."""
    return drawn, drawn + top // 10 + rng.integers(-(top // 500), top // 500, len(drawn), endpoint=True)


@_pisinger
def similar_weights(rng: Random, drawn: Array, top: int) -> tuple[Array, Array]:
    """Pisinger: values uniform in 1..R, and weights from 100·R to 100·R + R/10."""
    return 100 * top + rng.integers(0, top // 10, len(drawn), endpoint=True), drawn


@_pisinger
def subset_sum(rng: Random, drawn: Array, top: int) -> tuple[Array, Array]:
    """Pisinger: value = weight."""
    return drawn, drawn.copy()


@_pisinger
def multiple_correlated(rng: Random, drawn: Array, top: int) -> tuple[Array, Array]:
    """Pisinger's multiple strongly correlated: value = weight + 3R/10 if 6 divides the weight, or else + 2R/10."""
    return drawn, drawn + np.where(drawn % 6 == 0, 3 * top // 10, 2 * top // 10)


@_pisinger
def profit_ceiling(rng: Random, drawn: Array, top: int) -> tuple[Array, Array]:
    """Pisinger's profit ceiling: value = weight, rounded up to a multiple of 3."""
    return drawn, 3 * -(-drawn // 3)


@_pisinger
def circle(rng: Random, drawn: Array, top: int) -> tuple[Array, Array]:
    """Pisinger's circle: value = 2/3 · √(4R² − (weight − 2R)²)."""
    return drawn, np.maximum(1, 2 / 3 * np.sqrt(drawn * (4.0 * top - drawn))).astype(np.int64)


@_pisinger
def spanner(rng: Random, drawn: Array, top: int) -> tuple[Array, Array]:
    """Pisinger's span(2, 10): every item is 1 to 10 times one of two strongly correlated items."""
    base = rng.integers(1, top, 2, endpoint=True)[rng.integers(0, 2, len(drawn))]
    times = rng.integers(1, 11, len(drawn))
    return times * -(-base // 5), times * -(-(base + top // 10) // 5)


PisingerClass = Literal[
    "uncorrelated",
    "weakly_correlated",
    "strongly_correlated",
    "inverse_correlated",
    "almost_correlated",
    "similar_weights",
    "subset_sum",
    "multiple_correlated",
    "profit_ceiling",
    "circle",
    "spanner",
]


@generator(GENERATORS, "1 <= n", "1 <= R")
def pisinger(rng: Random, kind: PisingerClass, n: int, R: int = 1000, fill: float = 0.5) -> Instance:
    """Any of Pisinger's classes by name, so that a grid can have several."""
    return GENERATORS[kind].make(rng, n=n, R=R, fill=fill)


@generator(GENERATORS, "2 <= n", "3 <= M")
def off_residue(rng: Random, n: int, M: int = 99) -> Instance:
    """Subset sum over multiples of 3 and one item of weight 1, with T ≡ 2 mod 3: no bound is tight."""
    weights = np.append(3 * up_to(rng, n - 1, M // 3), 1)
    return Instance((weights, weights.copy(), exact_sum(weights) // 6 * 3 + 2))


@generator(GENERATORS, "2 <= groups <= 30", "groups <= n", "2^groups <= T")
def exponential_groups(rng: Random, n: int, T: int = 10**6, groups: int = 6, fill: float = 0.3) -> Instance:
    """After Jooken, Leyman and De Causmaecker: items just over T/2, T/4, ..., and a share `fill` of tiny ones."""
    large = int(n * (1 - fill)) // (groups - 1)
    base = np.zeros(n, dtype=np.int64)
    base[: large * (groups - 1)] = np.repeat(T >> np.arange(1, groups), large)
    return Instance((base + up_to(rng, n, 100), base + up_to(rng, n, 100), T))


@generator(GENERATORS, "2 <= groups <= 62", "groups <= n", "1 <= T", "0 <= f <= 1", "0 <= eps <= 1", "1 <= s")
def jooken(rng: Random, n: int, T: int, groups: int, f: float = 0.2, eps: float = 0, s: int = 100) -> Instance:
    """Jooken, Leyman and De Causmaecker's family: equal groups near (1/2^i + eps)·T, and a share f of tiny items.

    Each weight and each value is its group's base plus a number from 1 to s.
    """
    each = (n - int(n * Fraction(str(f)))) // (groups - 1)
    bases = [int((Fraction(1, 2**group) + Fraction(str(eps))) * T) for group in range(1, groups)]
    base = np.append(np.repeat(bases, each), np.zeros(n - each * (groups - 1), dtype=np.int64))
    return Instance((base + up_to(rng, n, s), base + up_to(rng, n, s), T))


@generator(GENERATORS, "1 <= k")
def convolution_hard(rng: Random, k: int, entry: int = 1000) -> Instance:
    """Three-way (max,+) convolution of length k + 1 as a knapsack, decoded and checked."""
    reduction = ConvolutionAsKnapsack(random_three_way(rng, k, entry))
    return checked_by_convolution(reduction.instance(), reduction)


Workload = Literal[
    "few-weights",
    "off-residue",
    "exponential-groups",
    "uncorrelated",
    "weakly-correlated",
    "strongly-correlated",
    "inverse-correlated",
    "subset-sum",
    "spanner",
]


@generator(GENERATORS)
def workload(rng: Random, name: Workload) -> Instance:
    """A standard workload by name; most have 10,000 items."""
    if name == "few-weights":
        return bounded_weights(rng, n=100_000, M=100, T=100_000)
    return GENERATORS[name.replace("-", "_")].make(rng, n=1200 if name == "exponential-groups" else 10_000)
