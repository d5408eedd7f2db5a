"""The core search and the envelope take turns, share the best solution, and give way to a table in the end.

The core's work doubles from turn to turn, in steps short enough to stop at. The envelope leads where weights
cluster or it closes much of the gap. Both stop once they have cost a fixed part of what the cheapest table would.
"""

import math

import numpy as np

from capdp.algorithms.knapsack.greedy import Exchange
from capdp.algorithms.knapsack.rivals.core import STEP, CoreSearch
from capdp.algorithms.knapsack.tuned.envelope import EnvelopeSearch
from capdp.algorithms.knapsack.tuned.pairing import pair
from capdp.algorithms.knapsack.tuned.reduce import reduce
from capdp.algorithms.knapsack.tuned.standing import Standing
from capdp.algorithms.knapsack.tuned.tables import cheapest_table

# Work is reckoned in states of the core search.
_FIRST_TURN = 40_000
_ENTRIES_PER_STATE = 200  # the searches get one state for this many entries of the table's windows
_LEADING, _TRAILING = 4, 1 / 16  # the envelope's work for each state of the core's


class OutOfWorkError(Exception):
    """The caller's own limit on the search has passed."""


class _Turns:
    def __init__(self, exchange: Exchange, standing: Standing) -> None:
        self.exchange, self.standing, self.first_bound = exchange, standing, standing.bound
        self.core: CoreSearch | None = CoreSearch(exchange, standing.best, standing.flips)
        self.envelope: EnvelopeSearch | None = None
        self.core_work, self.next_pairing = 0, _FIRST_TURN
        # The LP bound takes it that a gap between clusters of weights can be filled.
        self.clustered = 32 * int(np.diff(np.sort(exchange.weights)).max(initial=0)) > exchange.capacity

    @property
    def work(self) -> int:
        return self.core_work + (self.envelope.work if self.envelope else 0)

    def _share(self) -> float:
        bound = self.envelope.bound if self.envelope else self.first_bound
        closes = 4 * (self.first_bound - bound) > bound - self.standing.best
        return _LEADING if self.clustered or closes else _TRAILING

    def _core_turn(self, core: CoreSearch, most: float) -> None:
        standing, before = self.standing, core.ops
        core.adopt(standing.best, standing.flips)
        core.advance(int(min(self.next_pairing, before + STEP, before + most)), standing.bound)
        ended, ops = not len(core.states), core.ops - before
        if not ended and core.ops >= self.next_pairing and core.best < standing.bound:
            (ended, more), self.next_pairing = pair(core, standing.bound), 2 * core.ops
            standing.ops += more
        self.core_work, standing.ops, standing.method = core.ops, standing.ops + ops, "core"
        standing.offer(core.best, core.flips)
        if ended:
            standing.close("core")

    def _envelope_turn(self, until: float) -> None:
        standing = self.standing
        envelope = self.envelope = self.envelope or EnvelopeSearch(self.exchange, standing.best, standing.flips)
        envelope.best, envelope.flips, before = standing.best, standing.flips, envelope.ops
        envelope.advance(int(min(until, envelope.work + STEP)))
        standing.ops, standing.method = standing.ops + envelope.ops - before, "envelope"
        standing.offer(envelope.best, envelope.flips)
        standing.limit(envelope.bound, "envelope")

    def run(self, most: float) -> None:
        """Take turns until the work reaches `most`. Raises MemoryError if neither search can go on."""
        shortage = None
        while self.standing.open and self.work < most:
            self.standing.watch.check()
            spent = self.envelope.work if self.envelope else 0
            due = self._share() * self.core_work if self.core else math.inf
            if due > spent + _FIRST_TURN and not (self.envelope and self.envelope.exhausted):
                self._envelope_turn(min(due, spent + most - self.work))
            elif self.core:
                try:
                    self._core_turn(self.core, most - self.work)
                except MemoryError as error:
                    self.standing.offer(self.core.best, self.core.flips)
                    self.core, shortage = None, str(error)
            else:
                raise MemoryError(shortage)


def settle(exchange: Exchange, standing: Standing, limit: int) -> None:
    """Close the gap. Raises OutOfWorkError if that takes more than `limit` states."""
    table = cheapest_table(exchange, known := standing.best)
    budget = table.cost // _ENTRIES_PER_STATE if table else math.inf
    try:
        _Turns(exchange, standing).run(min(budget, limit))
    except MemoryError:
        if not table:
            raise
    if not standing.open:
        return
    if not table or limit <= budget:
        raise OutOfWorkError
    if standing.best > known:
        reduced = reduce(exchange, standing.best)
        table = (cheapest_table(reduced, standing.best) or table) if reduced else None
    if table:
        flips, ops, standing.method = table.fill(standing.watch)
        standing.ops += ops
        standing.offer(int(exchange.signed(exchange.values)[np.isin(exchange.items, flips)].sum()), flips)
    standing.close(standing.method)
