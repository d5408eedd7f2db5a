"""Seeded knapsack instances with copies of items."""

from numpy.random import Generator as Random

from capdp.algorithms.limits import exact_dot
from capdp.harness.core.calls import Instance
from capdp.harness.problems.knapsack_generators import up_to
from capdp.harness.problems.model import Generator, generator

GENERATORS: dict[str, Generator] = {}


@generator(GENERATORS, "1 <= n", "1 <= M", "1 <= V", "1 <= copies <= 1e18")
def with_copies(rng: Random, n: int, M: int, V: int = 10**6, copies: int = 10) -> Instance:
    """Uniform weights up to M, values up to V and counts up to `copies`. The capacity is half the total weight."""
    weights, counts = up_to(rng, n, M), up_to(rng, n, copies)
    return Instance((weights, up_to(rng, n, V), exact_dot(counts, weights) // 2), {"copies": counts})
