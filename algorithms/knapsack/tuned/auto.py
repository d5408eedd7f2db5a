"""0/1 knapsack for one capacity: reduce, search a core, and tabulate once that is cheaper.

Most instances end in a short core search. The rest are reduced again with the solution it found, and
the search goes on in rounds of doubling work. It gives way to a table, by weight around the greedy
solution or by value, when it has cost a fixed share of what the table would. So the whole stays within
a constant of O(TD), O(M³) and O(nV²), after sorting.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from algorithms.knapsack.by_value import by_value_items
from algorithms.knapsack.cover import cover_profile
from algorithms.knapsack.greedy import Exchange, Flips, by_density, improve_greedy
from algorithms.knapsack.proximity import tabulate_exchange
from algorithms.knapsack.recover import TABLE_BYTES
from algorithms.knapsack.rivals.core import CoreSearch
from algorithms.knapsack.tuned.cardinality import gain_bound
from algorithms.knapsack.tuned.pairing import pair
from algorithms.knapsack.tuned.profile import SMAWK_COST, narrowest_type, tuned_classes, tuned_step
from algorithms.knapsack.tuned.reduce import drop_costly, drop_dominated, removal_reach
from algorithms.limits import exact_sum, fits_in_memory
from algorithms.results import INT_MAX, Array, Chosen

_FIRST_LOOK = 20_000  # states; about what setting up the later stages costs
_ENTRIES_PER_STATE = 200  # the search gets one state for this many entries of the table's direct loop
_CLASS_OVERHEAD = 200_000  # the Python around one class of a table, in entries


class OutOfWorkError(Exception):
    """The caller's own limit on the search has passed."""


def _by_weight(exchange: Exchange, reach: int) -> Flips:
    entry = narrowest_type(2 * exact_sum(exchange.values) + 1)
    pack, cover = partial(tuned_classes, entry=entry), partial(cover_profile, step=tuned_step, entry=entry)
    return tabulate_exchange(exchange, reach, pack, cover)


def _by_value(exchange: Exchange) -> Flips:
    capacity = int(exchange.weights[: exchange.split].sum()) + exchange.slack
    fitting = np.flatnonzero(exchange.weights <= capacity)
    counts, ops, method = by_value_items(exchange.weights[fitting], exchange.values[fitting], capacity)
    return Flips(exchange.items[fitting[counts != (fitting < exchange.split)]], ops, method)


def _cheapest_table(exchange: Exchange, best: int) -> tuple[int, Callable[[], Flips]] | None:
    """Return the cost, in states, of the cheapest table that fits in memory, and how to fill it."""
    reach, total = removal_reach(exchange, best), exact_sum(exchange.values)
    tables: list[tuple[int, Callable[[], Flips]]] = []
    entries = reach + int(exchange.weights.max())
    if 2 * total < INT_MAX and fits_in_memory(TABLE_BYTES // 2 * entries):
        sizes = np.unique(exchange.signed(exchange.weights), return_counts=True)[1]
        cost = entries * int(np.minimum(sizes + 2, SMAWK_COST).sum()) + _CLASS_OVERHEAD * len(sizes)
        tables.append((cost, partial(_by_weight, exchange, reach)))
    if fits_in_memory(2 * TABLE_BYTES * total):
        cost = (total * SMAWK_COST + _CLASS_OVERHEAD) * len(np.unique(exchange.values))
        tables.append((cost, partial(_by_value, exchange)))
    if not tables:
        return None
    cost, fill = min(tables, key=lambda table: table[0])
    return cost // _ENTRIES_PER_STATE, fill


def _reduce(exchange: Exchange, best: int) -> Exchange | None:
    reduced = drop_costly(exchange, best)
    return reduced and drop_costly(drop_dominated(reduced, best), best)


def _gain(exchange: Exchange, flips: Array) -> int:
    return int(exchange.signed(exchange.values)[np.isin(exchange.items, flips)].sum())


def _search_in_rounds(exchange: Exchange, best: int, flips: Array, limit: int) -> Flips:
    enough, ops = gain_bound(exchange, best)
    search, until = CoreSearch(exchange, best, flips), _FIRST_LOOK
    table = _cheapest_table(exchange, best) if best < enough else None
    while search.best < enough:
        if search.ops >= limit:
            raise OutOfWorkError
        if table and search.ops >= table[0]:
            break
        try:
            search.advance(min(until, limit, table[0] if table else INT_MAX), enough)
            if not len(search.states) or search.best >= enough:
                table = None
                break
            exhausted, more = pair(search)
        except MemoryError:
            if not table:
                raise
            break
        ops, until = ops + more, 2 * search.ops
        if exhausted:
            enough = search.best
        elif search.best > best:
            best = search.best
            enough, more = gain_bound(exchange, best)
            ops += more
    best, flips, ops = search.best, search.flips, ops + search.ops
    del search
    if not table or best >= enough or (reduced := _reduce(exchange, best)) is None:
        return Flips(flips, ops, "core")
    found = (_cheapest_table(reduced, best) or table)[1]()
    return Flips(found.items if _gain(exchange, found.items) > best else flips, ops + found.ops, found.method)


def _search(exchange: Exchange, limit: int) -> Flips:
    # A first solution to reduce by: the most valuable item that fits the slack.
    split = exchange.split
    fillers = np.where(exchange.weights[split:] <= exchange.slack, exchange.values[split:], 0)
    filler = int(fillers.argmax())
    best = int(fillers[filler])
    flips = exchange.items[split + filler : split + filler + (best > 0)]
    if (reduced := drop_costly(exchange, best)) is None:
        return Flips(flips, len(exchange.items), "greedy")

    search = CoreSearch(by_density(reduced), best, flips)
    search.advance(_FIRST_LOOK + 2 * len(reduced.items))
    ops = len(exchange.items) + search.ops
    if len(search.states):
        exhausted, more = pair(search)
        ops += more
        if not exhausted and (reduced := _reduce(search.exchange, search.best)):
            found = _search_in_rounds(reduced, search.best, search.flips, limit)
            return found._replace(ops=ops + found.ops)
    return Flips(search.flips, ops, "core")


def auto_items(weights: Array, values: Array, capacity: int, limit: int = INT_MAX) -> Chosen:
    """Solve one capacity. Raises OutOfWorkError if the search passes `limit` states."""
    return improve_greedy(weights, values, capacity, partial(_search, limit=limit), "greedy")
