"""0/1 knapsack with a large capacity and clustered weights, where the LP bound is weak.

Take the items heaviest first. A round builds an envelope of B boxes for each prefix and then for each suffix,
each side pruned by the other. It then runs the exact DP over undominated states, keeps the B with the best
bounds, and doubles B. The search is over when a list is empty, or no state that was cut could beat the best.

The invariant: every solution better than the best has each prefix, or each suffix, covered by the list there.
"""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from capdp.algorithms.compiled import at, kernel
from capdp.algorithms.knapsack.greedy import Exchange
from capdp.algorithms.knapsack.tuned.boxes import LEAST, add_item, best_in, fuse
from capdp.algorithms.limits import exact_sum, free_memory
from capdp.algorithms.results import Array

FIRST_BOXES = 256
MOST_BYTES = 3 << 28
_CALL = 1000  # the Python around one item, in states of the core search
_HEADROOM = 2**60  # for scaled values, and for λ·T, so that any four add up in 64 bits
WEIGHT, VALUE, BOUND, SOURCE = range(4)  # the columns of a state; its source is twice its parent's place, +1 if taken


@kernel
def _step(
    states: Array, weight: int, value: int, rest: Array, capacity: int, slope: int, goal: int, out: Array
) -> tuple[int, int]:
    """Merge the states with their copies that take one more item. Keep the undominated ones that could reach the
    goal with the remaining items, which `rest` covers. Return the states written to `out`, and the work."""
    size, last = len(states), len(rest) - 1
    plain = shifted = count = 0
    held = -1
    while plain < size or shifted < size:
        takes = plain == size or (shifted < size and states[at(shifted), WEIGHT] + weight < states[at(plain), WEIGHT])
        source = shifted if takes else plain
        shifted += takes
        plain += not takes
        room = capacity - states[at(source), WEIGHT] - (weight if takes else 0)
        worth = states[at(source), VALUE] + (value if takes else 0)
        while last >= 0 and rest[at(last), LEAST] > room:
            last -= 1
        if last < 0:
            break
        if worth > held:
            held, bound = worth, worth + best_in(rest, last, room, slope)
            if bound >= goal:
                count -= count > 0 and out[count - 1, WEIGHT] == capacity - room
                state = out[at(count)]
                state[WEIGHT], state[VALUE], state[BOUND] = capacity - room, worth, bound
                state[SOURCE] = 2 * source + takes
                count += 1
    return count, plain + shifted


def _scaled_slope(density: Fraction, total: int, capacity: int) -> Fraction:
    """Any λ ≥ 0 gives a true bound. Return the nearest to a density for which nothing overflows."""
    finest = min(_HEADROOM // total, int(_HEADROOM / (capacity * (density + 1))), 2**20)
    return density.limit_denominator(finest) if finest else Fraction(0)


class EnvelopeSearch:
    """A search that can be paused. `flips` and `best` are the best solution known and its gain, which the caller
    may raise, and no gain exceeds `bound`."""

    def __init__(self, exchange: Exchange, best: int, flips: Array, boxes: int = FIRST_BOXES) -> None:
        weights, values, split = exchange.weights, exchange.values, exchange.split
        self._capacity, self._greedy = exchange.capacity, exchange.greedy
        self.best, self.flips, self.bound, self.ops = best, flips, exchange.lp_bound, 0
        self.work = 0  # the time taken, in states of the core search
        self.rounds, self.exhausted = 0, False  # it has used the memory that it may
        density = Fraction(int(values[split]), int(weights[split]))
        self._slope, self._scale = _scaled_slope(density, exact_sum(values), self._capacity).as_integer_ratio()
        order = np.lexsort((values, -weights))
        order = order[weights[order] <= self._capacity]
        self._items, self._packed = exchange.items[order], order < split
        self._weights, self._values = weights[order], self._scale * values[order]
        # Before any round, one box covers each prefix. That is the LP bound.
        surplus = (self._values - self._slope * self._weights).clip(0)
        sums = np.column_stack((0 * surplus, self._values, surplus)).cumsum(axis=0)
        self._lists = [np.zeros((1, 3), dtype=np.int64), *sums[:, None]]
        self._steps = self._run(boxes)

    @property
    def _goal(self) -> int:
        return self._scale * (self._greedy + self.best + 1)

    def advance(self, until: int) -> None:
        """Search until the work reaches `until`, or the end."""
        while self.work < until and self.best < self.bound and not self.exhausted:
            ops = next(self._steps)
            self.ops, self.work = self.ops + ops, self.work + 2 * ops + _CALL

    def _run(self, boxes: int) -> Iterator[int]:
        """At the memory limit, rounds go on for as long as they gain anything."""
        most = max(1, min(MOST_BYTES, free_memory() // 4) // (28 * len(self._items)))
        while True:
            boxes, gap = min(boxes, most), self.bound - self.best
            if self.rounds:
                yield from self._cover(boxes, backwards=False)
            yield from self._cover(boxes, backwards=True)
            yield from self._beam(boxes)
            self.rounds, self.exhausted = self.rounds + 1, boxes == most and self.bound - self.best == gap
            boxes *= 2
            yield 0

    def _cover(self, most: int, *, backwards: bool) -> Iterator[int]:
        """Replace each list by one for the items on its other side."""
        count, lists, tolerance = len(self._items), self._lists, self._scale
        lists[count if backwards else 0] = boxes = np.zeros((1, 3), dtype=np.int64)
        spare = np.empty((2 * most, 3), dtype=np.int64)
        for item in range(count)[::-1] if backwards else range(count):
            cut = item if backwards else item + 1
            problem = lists[cut], self._capacity, self._slope, self._goal
            size, ops = add_item(boxes, self._weights[item], self._values[item], *problem, spare)
            if not size:
                self.bound = self.best
            if size > most:
                boxes, tolerance, more = fuse(spare[:size], most, self._slope, tolerance * 4 // 5)
            else:
                boxes, more = spare[:size].copy(), 0
            lists[cut] = boxes
            yield ops + more

    def _beam(self, most: int) -> Iterator[int]:
        states, spare = np.zeros((1, 4), dtype=np.int64), np.empty((2 * most, 4), dtype=np.int64)
        sources: list[Array] = []
        lost = 0  # the best bound of a state that was cut
        for item, rest in enumerate(self._lists[1:]):
            problem = rest, self._capacity, self._slope, self._goal
            size, ops = _step(states, self._weights[item], self._values[item], *problem, spare)
            states = spare[:size]
            if size > most:
                order = states[:, BOUND].argpartition(size - most - 1)
                lost = max(lost, int(states[order[size - most - 1], BOUND]))
                states, ops = states[np.sort(order[size - most :])], ops + size
            states = states.copy()
            sources.append(states[:, SOURCE].astype(np.int32))
            yield ops
        if len(states) and states[-1, VALUE] >= self._goal:
            self._recover(sources, int(states[-1, VALUE]))
        self.bound = max(self.best, min(self.bound, lost // self._scale - self._greedy))

    def _recover(self, sources: list[Array], value: int) -> None:
        taken, place = np.zeros(len(sources), dtype=bool), -1
        for item in range(len(sources))[::-1]:
            place, taken[item] = divmod(int(sources[item][place]), 2)
        self.best, self.flips = value // self._scale - self._greedy, self._items[taken != self._packed]
