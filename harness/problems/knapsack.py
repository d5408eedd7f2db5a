"""The knapsack problems: 0/1 or unbounded, for one capacity or every one, and with copies."""

import math
from collections.abc import Callable
from decimal import Decimal
from functools import partial
from numbers import Real
from typing import Any

import numpy as np
from numpy.random import Generator as Random

from capdp.algorithms.items import read_items
from capdp.algorithms.knapsack import api
from capdp.algorithms.limits import exact_dot
from capdp.algorithms.unbounded import api as unbounded_api
from capdp.harness.core.calls import Answer, Instance
from capdp.harness.problems import bounded_generators, knapsack_generators, unbounded_generators
from capdp.harness.problems.folders import folder_generator
from capdp.harness.problems.model import Problem, method_variants, require
from capdp.harness.problems.mutations import keeping_ends, reorder, stretch, within
from capdp.harness.problems.peers import peer_variants
from capdp.harness.readers.instances.formats import as_kp, as_ukp

_ROUNDING = 1e-9  # of a sum in floating point
_ARGUMENTS = "weights", "values", "capacity"
_PARAMETERS: dict[str, Callable[..., int]] = {
    "n": lambda weights, values, capacity: len(weights),
    "T": lambda weights, values, capacity: capacity,
    "D": lambda weights, values, capacity: len(np.unique(weights)),
    "M": lambda weights, values, capacity: np.max(weights, initial=0),
    "V": lambda weights, values, capacity: np.max(values, initial=0),
}


def _verify(answer: Answer, weights: Any, values: Any, capacity: Any, *, copies: Any) -> None:
    items, counts = read_items(weights, values, capacity), np.asarray(answer.solution)
    require(counts.shape == (len(weights),), f"gave {counts.size} counts for {len(weights)} items")
    require(
        ((counts >= 0) & (counts <= copies) & (counts % 1 == 0)).all(),
        "took an item an impossible number of times",
    )
    weight, value = (exact_dot(counts.astype(np.int64), part.integers) for part in (items.weights, items.values))
    require(
        weight <= items.capacity,
        f"its items weigh {items.weights.restore(weight)}, over the capacity {capacity}",
    )
    worth = items.values.restore(value)
    require(worth == answer.value, f"answered {answer.value}, but its items are worth {worth}")


def _screen(value: Any, weights: Any, values: Any, capacity: Any, *, copies: Any, **options: Any) -> None:
    value = np.asarray(value).item() if np.ndim(value) == 0 else value
    require(isinstance(value, Real | Decimal) and math.isfinite(value), f"answered {value!r:.40}, which is no number")
    require(value >= 0, f"answered {value}, but taking nothing is worth 0")
    weights, values = np.asarray(weights, dtype=float), np.asarray(values, dtype=float)
    if (values % 1 == 0).all():
        require(value % 1 == 0, f"answered {value}, but every item is worth a whole number")
    fits = (values > 0) & (weights <= float(capacity))
    if (weights[fits] > 0).all():
        everything = (values[fits] * np.broadcast_to(copies, fits.shape)[fits]).sum()
        most = min(everything, float(capacity) * (values[fits] / weights[fits]).max(initial=0))
        require(value <= most * (1 + _ROUNDING), f"answered {value}, but no packing is worth more than {most:.15g}")


def _screen_profile(profile: Any, weights: Any, values: Any, capacity: Any, **options: Any) -> None:
    best = np.asarray(profile)
    require(best.shape == (capacity + 1,), f"gave {best.size} values for the {capacity + 1} capacities from 0 to T")
    require(best[0] >= 0 and (best[1:] >= best[:-1]).all(), "gave a value below 0, or below that of a smaller capacity")


def _mutate(rng: Random, instance: Instance, origin: Instance) -> Instance:
    """Change weights or values, or give a stretch of items nearly one density, which weakens every bound."""
    (weights, values), first = map(np.array, instance.arguments[:2]), list(map(np.asarray, origin.arguments[:2]))
    part, options = stretch(rng, len(weights)), dict(instance.options)
    match rng.integers(6):
        case 0:
            weights = keeping_ends(rng, weights, first[0])
        case 1:
            values = keeping_ends(rng, values, first[1])
        case 2:  # stays among the weights that there are
            weights[part] = weights[part][reorder(rng, values[part] / weights[part].clip(min=1))]
        case 3 if "copies" in options:
            options["copies"] = keeping_ends(rng, np.asarray(options["copies"]), np.asarray(origin.options["copies"]))
        case _:
            bonus = rng.choice([0, 1, -1]) * first[0].max() * 10 ** rng.uniform(-3, 0)
            shape = (weights[part] + bonus).clip(min=1) / max(1, first[0].max() + bonus)
            values[part] = within(first[1].max() * shape ** rng.choice([1, 1, 0.9, 1.1]), first[1])
    if values.max() < first[1].max():
        values[weights.argmax()] = first[1].max()
    return Instance((weights, values, instance.arguments[2]), options)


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
            "shuffled": "n^1.5 * M * sqrt(log(n))",
            "auto": "n * log(n) + min(T * D, M^3, n * V^2)",
        },
        api.METHODS,
    )
    | peer_variants(unbounded=False),
    _PARAMETERS,
    "auto",
    partial(_verify, copies=1),
    ".kp",
    as_kp,
    counts=True,
    mutate=_mutate,
    screen=partial(_screen, copies=1),
)

BOUNDED = Problem(
    "knapsack with copies of items, which a generator gives as the option `copies`",
    _ARGUMENTS,
    bounded_generators.GENERATORS,
    method_variants(
        api.solve_knapsack,
        {
            "bellman": "n * T * log(T)",
            "smawk": "T * D + n",
            "proximity": "n * log(n) + M^3",
            "auto": "n * log(n) + M^3",
        },
        api.METHODS,
    ),
    _PARAMETERS,
    "auto",
    _verify,
    counts=True,
    mutate=_mutate,
    screen=_screen,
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
    mutate=_mutate,
    screen=_screen_profile,
)

UNBOUNDED = Problem(
    "unbounded knapsack, with the item counts",
    _ARGUMENTS,
    unbounded_generators.GENERATORS | {"files": folder_generator(unbounded=True)},
    method_variants(
        unbounded_api.solve_unbounded,
        {
            "bellman": "n + D * T",
            "doubling": "n + M^2 * log(T)",
            "steinitz": "n + M^2 * log(M)",
            "by_value": "n + V^2 * log(V)",
            "residue": "n + D * M",
            "residue_by_value": "n + V^2",
            "auto": "n + min(D * T, M^2 * log(M), V^2 * log(V))",
        },
        unbounded_api.METHODS,
    )
    | peer_variants(unbounded=True),
    _PARAMETERS,
    "auto",
    partial(_verify, copies=np.inf),
    ".ukp",
    as_ukp,
    counts=True,
    mutate=_mutate,
    screen=partial(_screen, copies=np.inf),
)

UNBOUNDED_PROFILE = Problem(
    "unbounded knapsack for every capacity up to T",
    _ARGUMENTS,
    unbounded_generators.GENERATORS,
    method_variants(
        unbounded_api.counted_profile,
        {"bellman": "n + D * T", "densest_few": "n + M^2 * log(M) + T", "auto": "n + min(D * T, M^2 * log(M) + T)"},
    ),
    _PARAMETERS,
    "bellman",
    suffix=".ukp",
    write=as_ukp,
    mutate=_mutate,
    screen=_screen_profile,
)
