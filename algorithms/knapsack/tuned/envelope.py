"""0/1 knapsack with a large capacity and clustered weights, where the LP bound is weak.

Take the items heaviest first. A round builds an envelope of boxes for each prefix and then for each suffix, each side
pruned by the other. It then runs a beam search, whose bounds come from the suffixes' envelopes. Each round has finer
envelopes and a wider beam than the last. The search is over when an envelope is empty, or when no state that was cut
from the beam could beat the best solution.

The invariant: every solution better than the best has each prefix, or each suffix, covered by the envelope there.
"""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from capdp.algorithms.knapsack.greedy import Exchange
from capdp.algorithms.knapsack.tuned.beam import SOURCE, VALUE, cut, extend
from capdp.algorithms.knapsack.tuned.boxes import add_item, fuse
from capdp.algorithms.limits import exact_sum
from capdp.algorithms.results import INT_MAX, Array

FIRST_BOXES = 256
_MANY_BOXES = 1 << 16  # up to here the boxes allowed grow fourfold in a round, and from here twofold
_FEW_BOXES = 64  # so short an envelope costs less to keep than to fuse
_GAP_PARTS = 4  # detail finer than a quarter of the gap prunes next to nothing, so it is fused away
_CALL = 1000  # the Python around one item, in states of the core search
_HEADROOM = 2**60  # for scaled values, and for λ·T, so that any four add up in 64 bits

# One item's envelope, or its step of the beam, may keep one of this many parts of the memory that is left. The other
# parts hold the later items', and the buffers of the step, which are up to 40 times what a step of the beam keeps.
_MEMORY_PARTS = 64
_BOX_BYTES, _SOURCE_BYTES = 24, 4


def _scaled_slope(density: Fraction, total: int, capacity: int) -> Fraction:
    """Any λ ≥ 0 gives a true bound. Return the nearest to a density for which nothing overflows."""
    finest = min(_HEADROOM // total, int(_HEADROOM / (capacity * (density + 1))), 2**20)
    return density.limit_denominator(finest) if finest else Fraction(0)


class EnvelopeSearch:
    """A search that can be paused.

    `flips` and `best` are the best solution known and its gain, which the caller may raise. No gain exceeds `bound`.
    It keeps `nbytes` of memory, and holds that below `room`, which the caller may change. It is `exhausted` once a
    round has gained nothing for want of room.
    """

    def __init__(self, exchange: Exchange, best: int, flips: Array, boxes: int = FIRST_BOXES) -> None:
        weights, values, split = exchange.weights, exchange.values, exchange.split
        self._capacity, self._greedy = exchange.capacity, exchange.greedy
        self.best, self.flips, self.bound, self.ops = best, flips, exchange.lp_bound, 0
        self.work = 0  # the time taken, in states of the core search
        self.room, self.exhausted = INT_MAX, False
        self._squeezed = False  # memory, and not the round's width, cut the last beam
        density = Fraction(int(values[split]), int(weights[split]))
        self._slope, self._scale = _scaled_slope(density, exact_sum(values), self._capacity).as_integer_ratio()
        order = np.lexsort((values, -weights))
        order = order[weights[order] <= self._capacity]
        self._items, self._packed = exchange.items[order], order < split
        self._weights, self._values = weights[order], self._scale * values[order]
        # Before any round, one box covers each prefix. That is the LP bound.
        surplus = (self._values - self._slope * self._weights).clip(0)
        sums = np.column_stack((0 * surplus, self._values, surplus)).cumsum(axis=0)
        self._envelopes = [np.zeros((1, 3), dtype=np.int64), *sums[:, None]]
        self.nbytes = _BOX_BYTES * len(self._envelopes)
        self._steps: Iterator[int] = self._rounds(boxes)

    @property
    def _goal(self) -> int:
        return self._scale * (self._greedy + self.best + 1)

    def advance(self, until: int) -> None:
        """Search until the work reaches `until`, or the end."""
        while self.work < until and self.best < self.bound and not self.exhausted:
            ops = next(self._steps)
            self.ops, self.work = self.ops + ops, self.work + 2 * ops + _CALL

    def release(self) -> None:
        """Give up the search, and free its memory at once. The paused rounds refer to it, so nothing else would."""
        self._steps, self._envelopes, self.nbytes, self.exhausted = iter(()), [], 0, True

    def _affordable(self, size: int) -> int:
        """Return how many entries of this size one step may keep."""
        return max(1, (self.room - self.nbytes) // _MEMORY_PARTS // size)

    def _rounds(self, first: int) -> Iterator[int]:
        boxes, width, tolerance = first, first, INT_MAX
        while True:
            gap = self.bound - self.best
            tolerance = min(tolerance // 2, self._scale * gap // _GAP_PARTS)
            if width > first:
                yield from self._cover(boxes, tolerance, backwards=False)
            yield from self._cover(boxes, tolerance, backwards=True)
            self._squeezed = False
            yield from self._beam(width, tolerance // max(1, self._slope))
            self.exhausted = self._squeezed and self.bound - self.best == gap
            boxes, width = boxes * (4 if boxes < _MANY_BOXES else 2), 2 * width
            yield 0

    def _cover(self, allowed: int, least_tolerance: int, *, backwards: bool) -> Iterator[int]:
        """Replace each envelope by one for the items on its other side."""
        count, tolerance = len(self._items), least_tolerance
        boxes = np.zeros((1, 3), dtype=np.int64)
        self._replace(count if backwards else 0, boxes)
        for item in range(count)[::-1] if backwards else range(count):
            position = item if backwards else item + 1
            problem = self._envelopes[position], self._capacity, self._slope, self._goal
            merged = np.empty((2 * len(boxes), 3), dtype=np.int64)
            size, ops = add_item(boxes, self._weights[item], self._values[item], *problem, merged)
            if not size:
                self.bound = self.best
            most = min(allowed, self._affordable(_BOX_BYTES))
            if size > min(most, _FEW_BOXES):
                # Start a little below the tolerance that the last item needed, so that it can fall as well as rise.
                start = max(least_tolerance, tolerance * 4 // 5)
                size, tolerance, more = fuse(merged[:size], most, self._slope, start, fused := np.empty_like(merged))
                merged, ops = fused, ops + more
            self._replace(position, boxes := merged[:size].copy())
            yield ops

    def _replace(self, position: int, boxes: Array) -> None:
        self.nbytes += boxes.nbytes - self._envelopes[position].nbytes
        self._envelopes[position] = boxes

    def _beam(self, width: int, spacing: int) -> Iterator[int]:
        states = np.zeros((1, 4), dtype=np.int64)
        sources: list[Array] = []
        best_cut = 0  # the best bound of a state that was cut
        for item, rest in enumerate(self._envelopes[1:]):
            merged = np.empty((2 * len(states), 4), dtype=np.int64)
            problem = rest, self._capacity, self._slope, self._goal
            size, ops = extend(states, self._weights[item], self._values[item], *problem, merged)
            states, most = merged[:size], min(width, self._affordable(_SOURCE_BYTES))
            if size > most:
                states, bound = cut(states, most, spacing)
                best_cut, ops = max(best_cut, bound), ops + size
                self._squeezed |= most < width
            sources.append(states[:, SOURCE].astype(np.int32))
            self.nbytes += sources[-1].nbytes
            yield ops
        if len(states) and states[-1, VALUE] >= self._goal:
            self._recover(sources, int(states[-1, VALUE]))
        self.nbytes -= sum(step.nbytes for step in sources)
        self.bound = max(self.best, min(self.bound, best_cut // self._scale - self._greedy))

    def _recover(self, sources: list[Array], value: int) -> None:
        taken, position = np.zeros(len(sources), dtype=bool), -1
        for item in range(len(sources))[::-1]:
            position, taken[item] = divmod(int(sources[item][position]), 2)
        self.best, self.flips = value // self._scale - self._greedy, self._items[taken != self._packed]
