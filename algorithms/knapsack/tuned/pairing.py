"""Good solutions for a core search, from pairing its states with flips of items outside the core.

A search of s states tries about s² solutions this way. That finds the exact fill that ends a search on
subset-sum-like instances. Once few items remain outside it tries them all, as in Horowitz and Sahni's
meeting in the middle, and the search is over.
"""

from itertools import chain, zip_longest

import numpy as np

from algorithms.compiled import kernel
from algorithms.knapsack.rivals.core import EXCESS, GAIN, NODE, CoreSearch
from algorithms.results import INT_MAX, INT_MIN, Array, Counted


@kernel
def _best_pair(states: Array, weights: Array, gains: Array) -> tuple[int, int, int]:
    """Return the best feasible gain of one state and one change, with the positions of both."""
    best, best_state, best_change = INT_MIN, 0, 0
    for change in range(len(weights)):
        room = -weights[change]
        if states[0, EXCESS] > room:
            continue
        state, span = 0, len(states)
        while span > 1:
            half = span // 2
            state += half if states[state + half, EXCESS] <= room else 0
            span -= half
        if states[state, GAIN] + gains[change] > best:
            best, best_state, best_change = states[state, GAIN] + gains[change], state, change
    return best, best_state, best_change


def pair(search: CoreSearch) -> Counted[bool]:
    """Offer the search its best pairing. Return whether that covered every remaining solution."""
    exchange, states = search.exchange, search.states
    weights, gains = exchange.signed(exchange.weights), exchange.signed(exchange.values)
    packed, unpacked = search.outside
    singles = np.concatenate((packed, unpacked))
    gain, state, change = _best_pair(states, weights[singles], gains[singles])
    search.offer(gain, int(states[state, NODE]), singles[change : change + 1].tolist())

    # Every subset of the nearest items: no more subsets than states, or a few more if that ends the search.
    count = len(states).bit_length() - 1
    count = len(singles) if len(singles) <= count + 3 else count
    in_turn = chain.from_iterable(zip_longest(unpacked[:count].tolist(), packed[:count].tolist()))
    nearest = [item for item in in_turn if item is not None][:count]
    if sum(int(exchange.weights[item]) for item in nearest) > INT_MAX:
        return Counted(False, len(singles))
    subset_weights, subset_gains = np.zeros((2, 1 << count), dtype=np.int64)
    for bit, item in enumerate(nearest):
        subset_weights[1 << bit : 2 << bit] = subset_weights[: 1 << bit] + weights[item]
        subset_gains[1 << bit : 2 << bit] = subset_gains[: 1 << bit] + gains[item]
    gain, state, subset = _best_pair(states, subset_weights, subset_gains)
    search.offer(gain, int(states[state, NODE]), [item for bit, item in enumerate(nearest) if subset >> bit & 1])
    return Counted(count == len(singles), len(singles) + len(subset_weights))
