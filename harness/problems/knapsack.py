"""The three knapsack problems: one capacity, every capacity, and unbounded."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from algorithms.items import read_items
from algorithms.knapsack import api
from algorithms.limits import exact_dot
from algorithms.unbounded import api as unbounded_api
from harness.files.formats import as_kp, as_ukp
from harness.problems import knapsack_generators, unbounded_generators
from harness.problems.folders import folder_generator
from harness.problems.model import Answer, Problem, method_variants, require
from harness.problems.peers import peer_variants

_ARGUMENTS = "weights", "values", "capacity"
_PARAMETERS: dict[str, Callable[..., int]] = {
    "n": lambda weights, values, capacity: len(weights),
    "T": lambda weights, values, capacity: capacity,
    "D": lambda weights, values, capacity: len(np.unique(weights)),
    "M": lambda weights, values, capacity: np.max(weights, initial=0),
    "V": lambda weights, values, capacity: np.max(values, initial=0),
}


def _verify(answer: Answer, weights: Any, values: Any, capacity: Any, *, most: float) -> None:
    items, counts = read_items(weights, values, capacity), np.asarray(answer.solution)
    require(counts.shape == (len(weights),), f"gave {counts.size} counts for {len(weights)} items")
    require(
        ((counts >= 0) & (counts <= most) & (counts % 1 == 0)).all(),
        "took an item an impossible number of times",
    )
    weight, value = (exact_dot(counts.astype(np.int64), part.integers) for part in (items.weights, items.values))
    require(
        weight <= items.capacity,
        f"its items weigh {items.weights.restore(weight)}, over the capacity {capacity}",
    )
    worth = items.values.restore(value)
    require(worth == answer.value, f"answered {answer.value}, but its items are worth {worth}")


KNAPSACK = Problem(
    "0/1 knapsack for one capacity, with the items",
    _ARGUMENTS,
    knapsack_generators.GENERATORS | {"files": folder_generator(unbounded=False)},
    method_variants(
        api.solve_knapsack,
        {
            "bellman": "n * T",
            "smawk": "T * D + n",
            "by_value": "n * V^2",
            "proximity": "n + M^3",
            "balancing": "n * M * V",
            "core": "n * T",
            "auto": "n * log(n) + min(T * D, M^3, n * V^2)",
        },
        api.METHODS,
    )
    | peer_variants(unbounded=False),
    _PARAMETERS,
    "auto",
    partial(_verify, most=1),
    ".kp",
    as_kp,
    counts=True,
)

KNAPSACK_PROFILE = Problem(
    "0/1 knapsack for every capacity up to T",
    _ARGUMENTS,
    knapsack_generators.GENERATORS,
    method_variants(
        api.counted_profile,
        {"bellman": "n * T", "smawk": "T * D + n", "auto": "T * D + n"},
        api.PROFILE_METHODS,
    ),
    _PARAMETERS,
    "bellman",
    suffix=".kp",
    write=as_kp,
)

UNBOUNDED = Problem(
    "unbounded knapsack, with the item counts",
    _ARGUMENTS,
    unbounded_generators.GENERATORS | {"files": folder_generator(unbounded=True)},
    method_variants(
        unbounded_api.solve_unbounded,
        {
            "bellman": "D * T",
            "doubling": "M^2 * log(T)",
            "steinitz": "M^2 * log(M)",
            "by_value": "V^2 * log(V)",
            "residue": "D * M",
            "residue_by_value": "V^2",
            "auto": "min(D * T, M^2 * log(M), V^2 * log(V))",
        },
        unbounded_api.METHODS,
    )
    | peer_variants(unbounded=True),
    _PARAMETERS,
    "auto",
    partial(_verify, most=np.inf),
    ".ukp",
    as_ukp,
    counts=True,
)
