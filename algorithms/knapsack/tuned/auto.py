"""0/1 knapsack for one capacity: reduce, search a core, and tabulate once that is cheaper.

Most instances end in a short core search, or in another with the values shifted by the cardinality bound. The rest
are reduced again, and the searches take turns until a table is cheaper. So the whole stays within a constant of
O(TD), O(M³) and O(nV²), after sorting.
"""

import math
from contextlib import suppress
from functools import partial

import numpy as np

from capdp.algorithms.knapsack.greedy import Exchange, Flips, by_density, greedy_exchange, improve_greedy
from capdp.algorithms.knapsack.rivals.core import CoreSearch
from capdp.algorithms.knapsack.tuned.cardinality import Shift, find_shifts
from capdp.algorithms.knapsack.tuned.pairing import first_pairing, pair
from capdp.algorithms.knapsack.tuned.reduce import drop_costly, reduce
from capdp.algorithms.knapsack.tuned.standing import Standing
from capdp.algorithms.knapsack.tuned.turns import settle
from capdp.algorithms.knapsack.watch import TimeUpError, Watch
from capdp.algorithms.limits import exact_sum
from capdp.algorithms.results import INT_MAX, Array, Chosen

_FIRST_LOOK = 20_000  # states; about what setting up the later stages costs
_SECOND_LOOK = 60_000
_MANY = 1000  # items, whose sort costs more than a first pairing


def _greedy_standing(exchange: Exchange, watch: Watch) -> Standing:
    """Start from the most valuable item that fits the slack."""
    split = exchange.split
    fillers = exchange.values[split:] * (exchange.weights[split:] <= exchange.slack)
    filler = split + int(fillers.argmax())
    best = int(fillers[filler - split])
    watch.report(best, bound := exchange.lp_bound)
    return Standing(best, exchange.items[filler : filler + (best > 0)], bound, watch, ops=len(exchange.items))


def _look(exchange: Exchange, standing: Standing, states: int) -> Exchange | None:
    """Search briefly. Return what is still in doubt, sorted by density."""
    left = drop_costly(exchange, standing.best) if standing.open else None
    if left and len(left.items) > _MANY:
        gain, flips, ops = first_pairing(left, standing.bound)
        standing.ops += ops
        if gain > standing.best:
            standing.offer(gain, flips)
            left, standing.method = drop_costly(left, gain) if standing.open else None, "core"
    if left:
        search, standing.method = CoreSearch(by_density(left), standing.best, standing.flips), "core"
        search.advance(states + len(left.items), standing.bound)
        ended, ops = pair(search, standing.bound) if len(search.states) else (True, 0)
        standing.ops += ops + search.ops
        standing.offer(search.best, search.flips)
        left = None if ended or not standing.open else drop_costly(search.exchange, standing.best)
    if not left:
        standing.close(standing.method)
    return left


def _look_shifted(exchange: Exchange, standing: Standing, shift: Shift) -> int:
    """Any solution with the values lowered is one of ours. Return a bound on the gains on that side of the count."""
    useful = np.flatnonzero((exchange.values > shift.price) & (exchange.weights <= exchange.capacity))
    shifted, ops = greedy_exchange(exchange.weights[useful], exchange.values[useful] - shift.price, exchange.capacity)
    bound = shifted.greedy + shift.price * shift.items - exchange.greedy
    taken = np.zeros(len(exchange.items), dtype=bool)
    taken[useful[shifted.items[: shifted.split]]] = True
    if shifted.split < len(useful):
        inner = _greedy_standing(shifted, Watch())
        inner.offer(standing.best - bound, inner.flips)  # nothing up to this could beat our best
        _look(shifted, inner, _SECOND_LOOK)
        taken[useful[inner.flips]] ^= True
        bound, ops = bound + inner.bound, ops + inner.ops
    flips = taken != (np.arange(len(taken)) < exchange.split)
    standing.offer(exact_sum(exchange.values[taken]) - exchange.greedy, exchange.items[flips])
    standing.ops += ops
    return bound


def _bound_by_count(exchange: Exchange, standing: Standing) -> None:
    unit = int(np.gcd.reduce(exchange.values))
    standing.limit(exchange.lp_bound // unit * unit, "core")
    if standing.open:
        shifts, ops = find_shifts(exchange, standing.best)
        standing.ops += ops
        if all(shift.price and shift.bound < exchange.lp_bound for shift in shifts):
            bound = max((_look_shifted(exchange, standing, shift) for shift in shifts), default=0)
            standing.limit(bound // unit * unit, "core")


def _search(exchange: Exchange, limit: int, watch: Watch) -> Flips:
    watch.base += exchange.greedy
    standing = _greedy_standing(exchange, watch)
    # With a time limit, the caller wants the best so far, whichever runs out first.
    with suppress(TimeUpError, *[MemoryError] * (watch.deadline < math.inf)):
        if left := _look(exchange, standing, _FIRST_LOOK):
            watch.check()
            _bound_by_count(left, standing)
            if standing.open and (left := reduce(left, standing.best)):
                settle(left, standing, limit)
            standing.close(standing.method)
    return Flips(standing.flips, standing.ops, standing.method)


def auto_items(
    weights: Array, values: Array, capacity: int, limit: int = INT_MAX, watch: Watch | None = None
) -> Chosen:
    """Solve one capacity, or stop when the watch says. Raises OutOfWorkError if the search passes `limit` states."""
    return improve_greedy(weights, values, capacity, partial(_search, limit=limit, watch=watch or Watch()), "greedy")
