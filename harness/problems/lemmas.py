"""Lemmas that are checked and not timed. Each side is a variant, so the runner compares the two."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from numpy.random import Generator as Random

from capdp.algorithms import best_chain, concavity_breaking_rewards, property_p_witness
from capdp.algorithms.reductions.small_orders import Edges, all_orders, concave_for_all_rewards
from capdp.algorithms.reductions.square_gaps import SquareGaps
from capdp.algorithms.sources import closure
from capdp.harness.core.calls import Instance
from capdp.harness.problems.model import Generator, Method, Problem, generator, require, source_file

_ORDERS: dict[str, Generator] = {}
_FAMILY: dict[str, Generator] = {}


def _variant(solve: Callable[..., Any], bound: str) -> Method:
    return Method(solve, bound, partial(closure, source_file(_variant)))


@generator(_ORDERS, "1 <= n <= 7")
def every_order(rng: Random, n: int) -> Instance:
    """Every partial order on n nodes, in every topological numbering."""
    return Instance((n, list(all_orders(n))))


def _has_property_p(n: int, orders: list[Edges]) -> list[bool]:
    witnesses = [property_p_witness(n, edges) for edges in orders]
    for edges, witness in zip(orders, witnesses, strict=True):
        if witness:
            rewards = concavity_breaking_rewards(n, witness)
            one, two, three = (int(best_chain(rewards, edges, k, "dp").value) for k in (1, 2, 3))
            require(2 * two < one + three, f"the rewards for witness {witness} leave {edges} concave")
    return [witness is None for witness in witnesses]


@generator(_FAMILY, "2 <= n", "1 <= k")
def square_gaps(rng: Random, n: int, k: int | None = None) -> Instance:
    """The size of Lemma 5.2's graph, with k = √n by default."""
    return Instance((n, k or math.isqrt(n)))


CONCAVITY = Problem(
    "which orders are concave for all rewards (Lemma 4.4)",
    ("n", "orders"),
    _ORDERS,
    {
        "property_p": _variant(_has_property_p, "orders * n^2"),
        "all_rewards": _variant(concave_for_all_rewards, "orders * 8^n"),
    },
    {"n": lambda n, orders: n, "orders": lambda n, orders: len(orders)},
    "all_rewards",
)

NEEDED_EDGES = Problem(
    "how many edges lie on some best path of Lemma 5.2's graph",
    ("n", "k"),
    _FAMILY,
    {
        "formula": _variant(lambda n, k: SquareGaps(n, k).needed_edges_by_formula(), "n * k"),
        "dp": _variant(lambda n, k: SquareGaps(n, k).needed_edges_by_dp(), "k * n^2"),
    },
    {"n": lambda n, k: n, "k": lambda n, k: k},
    "dp",
)
