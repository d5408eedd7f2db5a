"""The node-weighted problems of Section 4."""

from bisect import bisect_right
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.random import Generator as Random

from capdp.algorithms import best_chain, increasing_subsequence, separated_subsequence
from capdp.algorithms.inputs import exact
from capdp.algorithms.limits import exact_sum
from capdp.algorithms.paths.order import reaches, read_order
from capdp.algorithms.results import Array
from capdp.harness.core.calls import Answer, Instance
from capdp.harness.problems import chain_generators
from capdp.harness.problems.model import Problem, method_variants, require
from capdp.harness.problems.mutations import one_argument


def _largest(numbers: Any) -> int:
    return np.abs(numbers).max(initial=0)


def _indices(answer: Answer, rewards: Any, k: int, at_most: bool = False) -> Array:
    """Return the chosen indices, once their number and their total are right."""
    indices, scaled = np.asarray(answer.solution, dtype=np.int64), exact("rewards", rewards)
    require(len(indices) <= k if at_most else len(indices) == k, f"chose {len(indices)} for k = {k}")
    require(((indices >= 0) & (indices < len(rewards))).all(), "chose an index out of range")
    total = scaled.restore(exact_sum(scaled.integers[indices]))
    require(total == answer.value, f"answered {answer.value}, but its choices add up to {total}")
    return indices


def _verify_chain(answer: Answer, rewards: Any, edges: Any, k: int, at_most: bool = False) -> None:
    order = read_order(len(rewards), edges)
    chain = order.nodes.argsort()[_indices(answer, rewards, k, at_most)]
    require(all(reaches(order, *step) for step in pairwise(chain)), "a chosen node does not reach the next")


def _verify_separated(answer: Answer, values: Any, k: int, gap: int) -> None:
    require((np.diff(_indices(answer, values, k)) >= gap).all(), f"two indices are less than {gap} apart")


def _verify_increasing(answer: Answer, keys: Any, weights: Any, k: int) -> None:
    indices = _indices(answer, weights, k)
    in_order = (np.diff(indices) > 0).all() and all(keys[i] <= keys[j] for i, j in pairwise(indices))
    require(in_order, "the indices or their keys are out of order")


CHAIN = Problem(
    "the best chain of k nodes in a node-weighted DAG",
    ("rewards", "edges", "k"),
    chain_generators.CHAIN,
    method_variants(best_chain, {"dp": "k * m", "lagrangian": "m * log(n * W)", "auto": "k * m"}),
    {
        "n": lambda rewards, edges, k: len(rewards),
        "m": lambda rewards, edges, k: len(edges),
        "k": lambda rewards, edges, k: k,
        "W": lambda rewards, edges, k: _largest(rewards),
    },
    "dp",
    _verify_chain,
    mutate=one_argument(0),
)

SEPARATED = Problem(
    "the best k entries that are at least `gap` apart",
    ("values", "k", "gap"),
    chain_generators.SEPARATED,
    method_variants(separated_subsequence, {"dp": "n * k", "lagrangian": "n * log(n * W)", "auto": "n * log(n * W)"}),
    {
        "n": lambda values, k, gap: len(values),
        "k": lambda values, k, gap: k,
        "gap": lambda values, k, gap: gap,
        "W": lambda values, k, gap: _largest(values),
    },
    "dp",
    _verify_separated,
    mutate=one_argument(0),
)


def _mutate_increasing(rng: Random, instance: Instance, origin: Instance) -> Instance:
    """Some k of the keys must stay in order."""
    mutant = one_argument(0, 1)(rng, instance, origin)
    ends: list[Any] = []  # the least last key of a subsequence of each length
    for key in np.asarray(mutant.arguments[0]).tolist():
        place = bisect_right(ends, key)
        ends[place : place + 1] = [key]
    return mutant if len(ends) >= mutant.arguments[2] else instance


INCREASING = Problem(
    "the heaviest subsequence of k keys that never decrease",
    ("keys", "weights", "k"),
    chain_generators.INCREASING,
    method_variants(increasing_subsequence, {"dp": "n * k * log(n)", "auto": "n * k * log(n)"}),
    {
        "n": lambda keys, weights, k: len(keys),
        "k": lambda keys, weights, k: k,
        "W": lambda keys, weights, k: _largest(weights),
    },
    "dp",
    _verify_increasing,
    mutate=_mutate_increasing,
)
