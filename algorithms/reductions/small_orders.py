"""Both sides of Lemma 4.4, worked out apart on every small order."""

from collections.abc import Iterator
from itertools import combinations, product

import numpy as np

from capdp.algorithms.results import Array

# The lemma's own counterexample needs only -6, 2 and 3.
REWARDS = (-6, 0, 2, 3)

Edges = list[tuple[int, int]]


def all_orders(n: int) -> Iterator[Edges]:
    """Yield, as closed edge lists, every partial order on 0..n-1 in which edges lead upwards."""
    if n == 0:
        yield []
        return
    for edges in all_orders(n - 1):
        for below in range(1 << (n - 1)):
            if all(below >> tail & 1 for tail, head in edges if below >> head & 1):
                yield edges + [(tail, n - 1) for tail in range(n - 1) if below >> tail & 1]


def concave_for_all_rewards(n: int, orders: list[Edges]) -> Array:
    """For each order: is the best reward of k nodes concave in k, for every way to hand out REWARDS?"""
    rewards = np.array(list(product(REWARDS, repeat=n)), dtype=np.int16).T
    subsets = [subset for size in range(n + 1) for subset in combinations(range(n), size)]
    worth = {subset: rewards[list(subset)].sum(axis=0, dtype=np.int16) for subset in subsets}
    verdicts = []
    for edges in map(set, orders):
        best: dict[int, Array] = {}
        for subset in subsets:
            if edges.issuperset(combinations(subset, 2)):
                best[len(subset)] = np.maximum(best.get(len(subset), worth[subset]), worth[subset])
        verdicts.append(bool((np.diff(np.array(list(best.values())), 2, axis=0) <= 0).all()))
    return np.array(verdicts)
