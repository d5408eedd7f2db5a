"""The tables that give `auto` its guarantee: by weight around the greedy solution, or by value."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from capdp.algorithms.knapsack.by_value import by_value_items
from capdp.algorithms.knapsack.cover import cover_profile
from capdp.algorithms.knapsack.greedy import Exchange, Flips
from capdp.algorithms.knapsack.proximity import tabulate_exchange
from capdp.algorithms.knapsack.recover import TABLE_BYTES
from capdp.algorithms.knapsack.tuned.profile import SMAWK_COST, narrowest_type, tuned_classes, tuned_step
from capdp.algorithms.knapsack.tuned.reduce import removal_reach
from capdp.algorithms.knapsack.watch import Watch
from capdp.algorithms.limits import exact_sum
from capdp.algorithms.results import INT_MAX, Array

_CLASS_OVERHEAD = 200_000  # the Python around one class of a table, in entries


class Table(NamedTuple):
    cost: int  # in entries of a window
    fill: Callable[[Watch], Flips]


def _step(watch: Watch, table: Array, out: Array, size: int, totals: Array) -> int:
    watch.check()
    return tuned_step(table, out, size, totals)


def _by_weight(exchange: Exchange, reach: int, watch: Watch) -> Flips:
    entry = narrowest_type(2 * exact_sum(exchange.values) + 1)
    pack = partial(tuned_classes, entry=entry, pause=watch.check)
    return tabulate_exchange(exchange, reach, pack, partial(cover_profile, step=partial(_step, watch), entry=entry))


def _by_value(exchange: Exchange, watch: Watch) -> Flips:
    fitting = np.flatnonzero(exchange.weights <= exchange.capacity)
    instance = exchange.weights[fitting], exchange.values[fitting], exchange.capacity
    counts, ops, method = by_value_items(*instance, step=partial(_step, watch))
    return Flips(exchange.items[fitting[counts != (fitting < exchange.split)]], ops, method)


def cheapest_table(exchange: Exchange, best: int, allowance: int) -> Table | None:
    """Return the cheapest table that fits the allowance. The exchange must be sorted by density."""
    reach, total = removal_reach(exchange, best), exact_sum(exchange.values)
    entries = reach + int(exchange.weights.max())
    cost = (total * SMAWK_COST + _CLASS_OVERHEAD) * len(np.unique(exchange.values))
    tables = [(2 * TABLE_BYTES * total, Table(cost, partial(_by_value, exchange)))]
    if 2 * total < INT_MAX:
        sizes = np.unique(exchange.signed(exchange.weights), return_counts=True)[1]
        cost = entries * int(np.minimum(sizes + 2, SMAWK_COST).sum()) + _CLASS_OVERHEAD * len(sizes)
        tables.insert(0, (TABLE_BYTES // 2 * entries, Table(cost, partial(_by_weight, exchange, reach))))
    fitting = [table for size, table in tables if size <= allowance]
    return min(fitting, key=lambda table: table.cost, default=None)
