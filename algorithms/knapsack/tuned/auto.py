"""0/1 knapsack for one capacity: reduce, search a core, and tabulate once that is cheaper.

Most instances end in a short core search, or in another with the values shifted by the cardinality bound. The rest
are reduced again, and the searches take turns until a table is cheaper. So the whole stays within a constant of
O(TD), O(M³) and O(nV²), after sorting.
"""

from functools import partial

import numpy as np

from capdp.algorithms.compiled import kernel
from capdp.algorithms.knapsack.greedy import (
    Exchange,
    Flips,
    by_density,
    greedy_exchange,
    improve_greedy,
    sorted_exchange,
)
from capdp.algorithms.knapsack.rivals.core import CoreSearch
from capdp.algorithms.knapsack.tuned.cardinality import Shift, find_shifts
from capdp.algorithms.knapsack.tuned.lattice import lattice_bound
from capdp.algorithms.knapsack.tuned.pairing import first_pairing, pair
from capdp.algorithms.knapsack.tuned.reduce import drop_costly, reduce
from capdp.algorithms.knapsack.tuned.standing import Standing
from capdp.algorithms.knapsack.tuned.turns import settle
from capdp.algorithms.knapsack.watch import TimeUpError, Watch
from capdp.algorithms.limits import exact_sum
from capdp.algorithms.results import INT_MAX, Array, Chosen, Counted

# Lengths of the core search, in states.
_GLANCE = 2_000  # about what the lattice and a pairing cost
_FIRST_LOOK = 20_000  # about what setting up the later stages costs
_SECOND_LOOK = 60_000  # and the first, among so few items that the search often ends by then
# Numbers of items.
_FEW = 300  # whose sort costs less than dropping some of them first
_MANY = 1000  # whose sort costs more than a first pairing


@kernel
def _best_filler(weights: Array, values: Array, split: int, slack: int) -> tuple[int, int]:
    """Return the most valuable unpacked item that fits the slack, and its value, which is 0 if none fits."""
    filler = best = 0
    for item in range(split, len(weights)):
        value = values[item] if weights[item] <= slack else 0
        if value > best:
            filler, best = item, value
    return filler, best


def _greedy_standing(exchange: Exchange, watch: Watch) -> Standing:
    filler, best = _best_filler(exchange.weights, exchange.values, exchange.split, exchange.slack)
    flips = exchange.items[filler : filler + 1] if best else exchange.items[:0]
    watch.report(best, bound := exchange.lp_bound)
    return Standing(best, flips, bound, watch, ops=len(exchange.items))


def _thin_out(exchange: Exchange, standing: Standing) -> Exchange | None:
    """Drop what can be dropped before a sort. Return what is left in doubt, if anything."""
    left = drop_costly(exchange, standing.best)
    if not left or len(left.items) <= _MANY:
        return left
    standing.limit(lattice_bound(left), "core")
    gain, flips, ops = first_pairing(left, standing.bound)
    standing.ops += ops
    if gain > standing.best:
        standing.offer(gain, flips)
        standing.method = "core"
        return drop_costly(left, gain) if standing.open else None
    return left if standing.open else None


def _search_briefly(exchange: Exchange, standing: Standing, states: int) -> Exchange | None:
    """Run the core search, and pair its states after a glance and at the end. Return what is left in doubt."""
    search, standing.method = CoreSearch(exchange, standing.best, standing.flips), "core"

    def is_over() -> bool:
        return search.ended or search.best >= standing.bound

    def pairing_ends_it() -> bool:
        if is_over():
            return True
        covered, ops = pair(search, standing.bound)
        standing.ops += ops
        return covered or is_over()

    search.advance(min(_GLANCE, states) + len(exchange.items), standing.bound)
    if not is_over():
        standing.limit(lattice_bound(exchange), "core")
    if not (ended := pairing_ends_it()):
        search.advance(states + len(exchange.items), standing.bound)
        ended = pairing_ends_it()
    standing.ops += search.ops
    standing.offer(search.best, search.flips)
    if ended:
        return None
    return drop_costly(exchange, standing.best)


def _look(exchange: Exchange, standing: Standing, states: int) -> Exchange | None:
    """Search briefly. Return what is still in doubt, sorted by density."""
    left = exchange if standing.open else None
    if left and not left.is_sorted:
        left = _thin_out(left, standing)
    if left:
        left = _search_briefly(by_density(left), standing, states)
    if not left:
        standing.close(standing.method)
    return left


def _start(weights: Array, values: Array, capacity: int) -> Counted[Exchange]:
    start = sorted_exchange if len(weights) <= _FEW else greedy_exchange
    return start(weights, values, capacity)


def _look_shifted(exchange: Exchange, standing: Standing, shift: Shift) -> int:
    """Any solution with the values lowered is one of ours. Return a bound on the gains on that side of the count."""
    useful = np.flatnonzero((exchange.values > shift.price) & (exchange.weights <= exchange.capacity))
    shifted, ops = _start(exchange.weights[useful], exchange.values[useful] - shift.price, exchange.capacity)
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
    try:
        states = _SECOND_LOOK if len(exchange.items) <= _FEW else _FIRST_LOOK
        if left := _look(exchange, standing, states):
            watch.check()
            _bound_by_count(left, standing)
            if standing.open and (left := reduce(left, standing.best)):
                settle(left, standing, limit)
            standing.close(standing.method)
    except (TimeUpError, MemoryError) as error:
        if not watch.forgives(error):
            raise
    return Flips(standing.flips, standing.ops, standing.method)


def auto_items(
    weights: Array, values: Array, capacity: int, limit: int = INT_MAX, watch: Watch | None = None
) -> Chosen:
    """Solve one capacity, or stop when the watch says. Raises OutOfWorkError if the search passes `limit` states."""
    search = partial(_search, limit=limit, watch=watch or Watch())
    return improve_greedy(weights, values, capacity, search, "greedy", _start)
