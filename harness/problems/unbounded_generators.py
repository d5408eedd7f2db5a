"""Seeded unbounded knapsack instances."""

import numpy as np
from numpy.random import Generator as Random

from capdp.harness.core.calls import Instance
from capdp.harness.problems import knapsack_generators
from capdp.harness.problems.knapsack_generators import distinct
from capdp.harness.problems.model import Generator, generator

GENERATORS: dict[str, Generator] = {
    name: knapsack_generators.GENERATORS[name]
    for name in ("distinct_weights", "bounded_weights", "bounded_values", "convolution_hard")
}


@generator(GENERATORS, "2 <= M", "1 <= D <= M / 2")
def undominated(rng: Random, M: int, T: int, D: int | None = None) -> Instance:
    """D weights (M/4 by default) above M/2, with values rising so that no item or pair replaces another."""
    weights = distinct(rng, D or max(1, M // 4), M, M // 2 + 1)
    return Instance((weights, 8 * weights - 5 - rng.integers(0, 3, len(weights)) * (weights < M), T))


@generator(GENERATORS, "2 <= V", "4 * (V + 1) <= M")
def undominated_values(rng: Random, V: int, M: int, T: int) -> Instance:
    """The same with the roles swapped: V/4 values above V/2, and weights up to M."""
    values, unit = distinct(rng, max(1, V // 4), V, V // 2 + 1), M // (V + 1)
    weights = M - unit * (V - values) + rng.integers(0, unit // 2, len(values)) * (values < V)
    return Instance((weights, values, T))


@generator(GENERATORS, "12 <= M", "1 <= D <= M / 2")
def unbounded_hard(rng: Random, D: int = 1000, M: int = 2000, T: int = 10**9 + 777) -> Instance:
    """D distinct weights from M/2 to M, with value = weight - 5."""
    weights = np.sort(distinct(rng, D, M, M // 2))
    return Instance((weights, weights - 5, T))
