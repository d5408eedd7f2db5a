"""Three ways to a good knapsack that need not be the best. Each takes NumPy arrays of positive integers."""

from collections.abc import Iterator
from typing import Any

import numpy as np


def greedy(weights: Any, values: Any, capacity: int) -> dict[str, Any]:
    """Take each item that still fits, the densest first, or else the best single item. That is half the optimum."""
    chosen, room = [], capacity
    for item in np.argsort(-values / weights).tolist():
        if weights[item] <= room:
            chosen.append(item)
            room -= weights[item]
    alone = np.where(weights <= capacity, values, 0)
    if alone.max() > values[chosen].sum():
        chosen = [alone.argmax()]
    return {"value": values[chosen].sum(), "indices": chosen}


def scheme(weights: Any, values: Any, capacity: int, eps: float) -> dict[str, Any]:
    """Round the values, and find the least weight for each total. That loses at most `eps` of the optimum."""
    half = greedy(weights, values, capacity)["value"]
    unit = max(1, int(eps * half / len(values)))
    rounded, most = values // unit, 2 * half // unit
    lightest = np.full(most + 1, capacity + 1)
    lightest[0] = 0
    taken, ops = {}, 0
    for item in np.flatnonzero(weights <= capacity):
        with_item = lightest[: most + 1 - rounded[item]] + weights[item]
        is_lighter = with_item < lightest[rounded[item] :]
        np.copyto(lightest[rounded[item] :], with_item, where=is_lighter)
        taken[item] = is_lighter
        ops += len(with_item)
    total, chosen = np.flatnonzero(lightest <= capacity)[-1], []
    for item in reversed(taken):
        if total >= rounded[item] and taken[item][total - rounded[item]]:
            chosen.append(item)
            total -= rounded[item]
    return {"value": values[chosen].sum(), "indices": chosen, "ops": ops}


def local_search(weights: Any, values: Any, capacity: int) -> Iterator[dict[str, Any]]:
    """Drop up to three items at random, refill with the best that fit, and keep the result unless it is worse."""
    rng, start = np.random.default_rng(0), greedy(weights, values, capacity)
    yield start
    packed, best = np.isin(np.arange(len(values)), start["indices"]), start["value"]
    while packed.any():
        trial, banned = packed.copy(), packed.copy()
        trial[rng.choice(np.flatnonzero(packed), rng.integers(1, 4))] = False
        room = capacity - weights @ trial
        while (gains := values * (~banned & (weights <= room))).any():
            item = gains.argmax()
            trial[item] = banned[item] = True
            room -= weights[item]
        if (value := values @ trial) >= best:
            packed = trial
            if value > best:
                best = value
                yield {"value": value, "indices": np.flatnonzero(packed)}
