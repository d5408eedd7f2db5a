"""Seeded instances of the node-weighted problems. W bounds the rewards, since M would clash with m."""

from functools import partial

import numpy as np
from numpy.random import Generator as Random

from capdp.algorithms.knapsack.rivals.bellman import bellman_profile
from capdp.algorithms.reductions.convolution_to_chain import ConvolutionAsChain
from capdp.algorithms.reductions.knapsack_to_chain import KnapsackAsChain
from capdp.harness.core.calls import Answer, Instance
from capdp.harness.problems.hardness import checked_by_convolution, random_three_way
from capdp.harness.problems.knapsack_generators import up_to
from capdp.harness.problems.model import Generator, generator, require

CHAIN: dict[str, Generator] = {}
SEPARATED: dict[str, Generator] = {}
INCREASING: dict[str, Generator] = {}


@generator(CHAIN, "1 <= width", "1 <= n", "(k - 1) * width + 1 <= n")
def semiorder(rng: Random, n: int, k: int, width: int = 4, W: int = 10**6) -> Instance:
    """An order with property P: each node precedes all those at least `width` later, by `width` edges."""
    tails = np.repeat(np.arange(n), width)
    edges = np.column_stack((tails, tails + np.tile(np.arange(width, 2 * width), n)))
    return Instance((up_to(rng, n, W, -W), edges[edges[:, 1] < n], k))


@generator(CHAIN, "1 <= n", "1 <= reach")
def random_dag(rng: Random, n: int, k: int, degree: int = 2, reach: int = 16, W: int = 10**6) -> Instance:
    """Each node has `degree` edges to random nodes up to `reach` later. Asks for at most k nodes."""
    tails = np.repeat(np.arange(n), degree)
    edges = np.column_stack((tails, tails + rng.integers(1, reach + 1, len(tails))))
    return Instance((up_to(rng, n, W, -W), edges[edges[:, 1] < n], k), {"at_most": True})


def _check_knapsack(reduction: KnapsackAsChain, answer: Answer) -> None:
    optimum = bellman_profile(reduction.weights, reduction.values, reduction.capacity).result[-1]
    decoded = reduction.decode_value(answer.value)
    require(decoded == optimum, f"the value decodes to {decoded}, but the knapsack's optimum is {optimum}")
    if answer.solution is not None:
        counts = reduction.decode(answer.solution)
        fits = counts @ reduction.weights <= reduction.capacity
        require(fits and counts @ reduction.values == optimum, "the chain decodes to no optimal knapsack")


@generator(CHAIN, "1 <= items", "1 <= heaviest", "1 <= V")
def from_knapsack(rng: Random, items: int, heaviest: int = 20, V: int = 1000) -> Instance:
    """A random knapsack as a chain problem (Lemma 4.1), decoded and checked."""
    weights = up_to(rng, items, heaviest)
    reduction = KnapsackAsChain(weights, up_to(rng, items, V), int(weights.sum()) // 2)
    return Instance(reduction.instance(), {"at_most": True}, partial(_check_knapsack, reduction))


@generator(CHAIN, "1 <= length")
def convolution_chain(rng: Random, length: int, entry: int = 1000) -> Instance:
    """Three-way convolution as a chain of k = length + 6 nodes (Lemma 4.2), decoded and checked."""
    reduction = ConvolutionAsChain(random_three_way(rng, length, entry))
    return checked_by_convolution(reduction.instance(), reduction)


@generator(SEPARATED, "1 <= gap", "1 <= n", "(k - 1) * gap + 1 <= n")
def uniform(rng: Random, n: int, k: int, gap: int, W: int = 10**6) -> Instance:
    """Values uniform in -W..W."""
    return Instance((up_to(rng, n, W, -W), k, gap))


@generator(INCREASING, "1 <= n", "k <= n")
def random_keys(rng: Random, n: int, k: int, W: int = 10**6) -> Instance:
    """Random keys, of which k are sure to be in order, and weights uniform in -W..W."""
    keys, planted = rng.permutation(n), np.sort(rng.choice(n, k, replace=False))
    keys[planted] = np.sort(keys[planted])
    return Instance((keys, up_to(rng, n, W, -W), k))


@generator(INCREASING, "1 <= length")
def convolution_subsequence(rng: Random, length: int, entry: int = 1000) -> Instance:
    """Three-way convolution as a subsequence of k = length + 6 (Lemma 4.6), decoded and checked."""
    reduction = ConvolutionAsChain(random_three_way(rng, length, entry))
    return checked_by_convolution(reduction.as_subsequence(), reduction)
