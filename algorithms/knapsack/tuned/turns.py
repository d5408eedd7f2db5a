"""The core search and the envelope take turns, share the best solution, and give way to a table in the end.

The core's work doubles from turn to turn, in steps short enough to stop at. The envelope leads where weights
cluster or it closes much of the gap. Both stop once they have cost a fixed part of what the cheapest table would.
They also share an allowance of memory. One that runs out of it is dropped, and leaves it all to the other.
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
from capdp.algorithms.limits import out_of_room

# Work is reckoned in states of the core search.
_FIRST_TURN = 40_000
_ENTRIES_PER_STATE = 200  # the searches get one state for this many entries of the table's windows
_LEADING, _TRAILING = 4, 1 / 16  # the envelope's work for each state of the core's
_CLUSTER_GAP = 1 / 32  # of the capacity: the LP bound is weak if it takes so wide a gap between weights as filled
_CLOSING = 1 / 4  # the envelope leads once it has lowered the bound by this part of the gap that is left
_CORE_BEHIND = 1 / 8  # of the allowance, up to _CORE_BEHIND_BYTES: past that, a core that trails waits for the envelope
_CORE_BEHIND_BYTES = 1 << 28


class OutOfWorkError(Exception):
    """The caller's own limit on the search has passed."""


class _Turns:
    def __init__(self, exchange: Exchange, standing: Standing, allowance: int) -> None:
        self.exchange, self.standing, self.allowance = exchange, standing, allowance
        self.first_bound = standing.bound
        self.core: CoreSearch | None = CoreSearch(exchange, standing.best, standing.flips)
        self.envelope: EnvelopeSearch | None = None  # until its first turn
        self.core_work, self.next_pairing = 0, _FIRST_TURN
        widest_gap = int(np.diff(np.sort(exchange.weights)).max(initial=0))
        self.clustered = widest_gap > _CLUSTER_GAP * exchange.capacity

    @property
    def envelope_work(self) -> int:
        return self.envelope.work if self.envelope else 0

    def _envelope_leads(self) -> bool:
        bound = self.envelope.bound if self.envelope else self.first_bound
        return self.clustered or self.first_bound - bound > _CLOSING * (bound - self.standing.best)

    def _envelope_due(self) -> float:
        """Return the work that the envelope is owed."""
        if self.envelope and self.envelope.exhausted:
            return 0
        if not self.core:
            return math.inf
        if not self._envelope_leads():
            return _TRAILING * self.core_work - self.envelope_work
        if self.core.nbytes > min(_CORE_BEHIND * self.allowance, _CORE_BEHIND_BYTES):
            return math.inf
        return _LEADING * self.core_work - self.envelope_work

    def _core_turn(self, core: CoreSearch, most: float) -> None:
        standing, before = self.standing, core.ops
        core.room = self.allowance - (self.envelope.nbytes if self.envelope else 0)
        core.adopt(standing.best, standing.flips)
        ended = False
        try:
            core.advance(int(min(self.next_pairing, before + STEP, before + most)), standing.bound)
            ended = core.ended
            if not ended and core.ops >= self.next_pairing and core.best < standing.bound:
                ended, pairing_ops = pair(core, standing.bound)
                self.next_pairing = 2 * core.ops
                standing.ops += pairing_ops
        except MemoryError:
            self.core = None
        standing.ops += core.ops - before
        self.core_work, standing.method = core.ops, "core"
        standing.offer(core.best, core.flips)
        if ended:
            standing.close("core")

    def _envelope_turn(self, most: float) -> None:
        standing = self.standing
        envelope = self.envelope = self.envelope or EnvelopeSearch(self.exchange, standing.best, standing.flips)
        envelope.room = self.allowance - (self.core.nbytes if self.core else 0)
        envelope.best, envelope.flips, before = standing.best, standing.flips, envelope.ops
        envelope.advance(envelope.work + int(min(most, STEP)))
        standing.ops += envelope.ops - before
        standing.method = "envelope"
        standing.offer(envelope.best, envelope.flips)
        standing.limit(envelope.bound, "envelope")
        if envelope.exhausted:
            envelope.release()

    def run(self, most: float) -> None:
        """Take turns until the work reaches `most`. Raises MemoryError if neither search can go on."""
        try:
            while self.standing.open and (left := most - self.core_work - self.envelope_work) > 0:
                self.standing.watch.check()
                if (due := self._envelope_due()) > _FIRST_TURN:
                    self._envelope_turn(min(due, math.ceil(min(left, STEP))))
                elif self.core:
                    self._core_turn(self.core, left)
                else:
                    raise out_of_room(self.allowance)
        finally:
            self.core = None
            if self.envelope:
                self.envelope.release()


def settle(exchange: Exchange, standing: Standing, limit: int) -> None:
    """Close the gap. Raises OutOfWorkError if that takes more than `limit` states."""
    known, allowance = standing.best, standing.watch.allowance()
    table = cheapest_table(exchange, known, allowance)
    budget = table.cost // _ENTRIES_PER_STATE if table else math.inf
    try:
        _Turns(exchange, standing, allowance).run(min(budget, limit))
    except MemoryError:
        # The better solution that the searches found may have brought a table within reach.
        reduced = reduce(exchange, standing.best)
        table = table or (reduced and cheapest_table(reduced, standing.best, allowance))
        if reduced and not table:
            raise
    else:
        if standing.open and limit <= budget:
            raise OutOfWorkError
    if standing.open and standing.best > known:
        reduced = reduce(exchange, standing.best)
        table = (cheapest_table(reduced, standing.best, allowance) or table) if reduced else None
    if standing.open and table:
        flips, ops, standing.method = table.fill(standing.watch)
        standing.ops += ops
        standing.offer(int(exchange.signed(exchange.values)[np.isin(exchange.items, flips)].sum()), flips)
    standing.close(standing.method)
