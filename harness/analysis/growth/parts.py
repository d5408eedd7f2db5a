"""Does one part of a cost outgrow the bound? A sum is bounded only if each part is.

A part is a C function's instructions, or a line's runs or time. Each test is on the slopes of part ÷ bound, on log-log
axes, over the last doublings of a slice. A missing factor of n has the slope 1, and one of √n has ½.
"""

from dataclasses import dataclass

import numpy as np

from capdp.algorithms.results import Array
from capdp.harness.analysis.growth.breakdown import Breakdown
from capdp.harness.analysis.growth.evidence import Rise
from capdp.harness.analysis.growth.grid_slices import GridSlice
from capdp.harness.core.variation import varies

POWER = 0.45  # the least slope that is a missing power: a little under that of √n
_LASTING = 0.7  # a rise that keeps less of its slope than this in the last doubling is levelling off
_STEP = 2.2  # a part that mostly rises more steeply has only just appeared, or has changed its method
_FEWEST = {"instructions": 1000, "runs": 30, "seconds": 2e-4}  # in a smaller part, chance can look like a rise
_LARGE_SHARE = 0.1
_LONGER_LOOP = 0.2  # the least slope of a part's cost for each entry that shows a loop in it growing longer

_LOG_DOUBLINGS = 6  # the fewest that show a logarithm
_EVEN = 0.6  # its least gain over a third of the slice, as a share of the greatest
_MOSTLY = 0.8  # the share of the steps in which it must gain, which chance collisions in a hash table do not
_SHARE_OF_A_LOG = 0.25  # of a pure logarithm's rise; the rest is the part's own overhead

# A cache makes a step in a line's time, with level ground beside it. So a rise must last, and add up to more.
_LASTING_TIMES = (1, 0.5, 6), (2, 0.3, 8), (3, 0.3, 10)  # doublings in each of three stretches, least slope, least rise
_BEGUN_RISE = 3
_IN_CACHE = 2**20  # bytes of a pickled instance; with a larger one, a short rise in time is to be expected


@dataclass(frozen=True, eq=False)
class RisingPart:
    """One part that outgrows the bound along one slice."""

    breakdown: Breakdown
    field: str
    index: int
    grid_slice: GridSlice
    slope: float  # the typical one of its last doublings
    is_steady: bool  # or else it has only begun, and may be a step

    @property
    def share(self) -> float:
        return float(self.breakdown.shares(self.field, self.grid_slice)[self.index])

    @property
    def rise(self) -> Rise:
        """From the lowest ratio to the last."""
        ratios = self.grid_slice.ratios(self.breakdown.tables[self.field][:, self.index])
        start = int(np.where(ratios > 0, ratios, np.inf)[:-1].argmin())
        field, sizes = None if self.breakdown.parts[self.index] is None else self.field, self.grid_slice.sizes
        return Rise(field, float(ratios[-1] / ratios[start]), self.grid_slice.axes, sizes[start], sizes[-1])


def _lasts(slopes: Array) -> Array:
    return slopes[-1] >= _LASTING * np.minimum(slopes[-2], 1)


def _is_more_than_a_branch(breakdown: Breakdown, field: str, grid_slice: GridSlice) -> Array:
    """A branch that is taken ever more often, as when random keys begin to repeat, rises too. But it stops at the
    length of the loop around it. So a small part counts only if it holds a loop that grows longer itself."""
    costs, entries = (breakdown.tables[name][grid_slice.points] for name in (field, "entries"))
    for_each_entry = grid_slice.slopes(costs / np.maximum(entries, 1), 2).mean(axis=0)
    return (for_each_entry >= _LONGER_LOOP) | (breakdown.shares(field, grid_slice) >= _LARGE_SHARE)


def _by_count(breakdown: Breakdown, field: str, grid_slice: GridSlice) -> tuple[Array, Array, Array]:
    slopes = grid_slice.slopes(grid_slice.ratios(breakdown.tables[field]), 3)
    begun = (slopes[-2:] >= POWER).all(axis=0) & _lasts(slopes) & _is_more_than_a_branch(breakdown, field, grid_slice)
    typical = np.median(np.nan_to_num(slopes), axis=0)
    return begun, (slopes[0] >= POWER) & (typical <= _STEP), typical


def _gains_a_logarithm(breakdown: Breakdown, field: str, grid_slice: GridSlice) -> Array:
    """A logarithm adds the same amount in every doubling. Where the bound is constant, a call's fixed overhead hides
    that in the total. Against a bound that grows, too many parts approach it slowly from below to judge them so."""
    costs, span = breakdown.tables[field][grid_slice.points], np.ptp(grid_slice.doublings)
    if varies(grid_slice.bound) or span < _LOG_DOUBLINGS or len(costs) <= _LOG_DOUBLINGS:
        return np.zeros(costs.shape[1], dtype=bool)
    gains = np.diff(grid_slice.at(costs, np.linspace(grid_slice.doublings[0], grid_slice.doublings[-1], 4)), axis=0)
    is_even = (gains.min(axis=0) > _EVEN * gains.max(axis=0)) & ((np.diff(costs, axis=0) > 0).mean(axis=0) >= _MOSTLY)
    for_each_entry = costs / np.maximum(breakdown.tables["entries"][grid_slice.points], 1)
    least_rise = 1 + _SHARE_OF_A_LOG * span / max(grid_slice.doublings[0], 1)
    return is_even & (for_each_entry[-1] > least_rise * for_each_entry[0]) & (costs[0] > 0)


def _by_time(breakdown: Breakdown, field: str, grid_slice: GridSlice) -> tuple[Array, Array, Array]:
    ratios = grid_slice.ratios(breakdown.tables[field])
    steady = np.zeros(ratios.shape[1], dtype=bool)
    for doublings, least_slope, least_rise in _LASTING_TIMES:
        if doublings == 1 or np.ptp(grid_slice.doublings) >= 3 * doublings:
            stretches = grid_slice.slopes(ratios, 3 * doublings).reshape(3, doublings, -1)
            rise = 2 ** (stretches.mean(axis=(0, 1)) * min(3 * doublings, np.ptp(grid_slice.doublings)))
            steady |= (stretches.mean(axis=1) >= least_slope).all(axis=0) & (rise >= least_rise)
    slopes, lowest = grid_slice.slopes(ratios, 3), np.where(ratios > 0, ratios, np.inf).min(axis=0)
    if breakdown.instance_bytes[grid_slice.points[-1]] > _IN_CACHE:
        rising = (slopes >= POWER).all(axis=0) & (breakdown.shares(field, grid_slice) >= _LARGE_SHARE)
    else:
        rising = (slopes[-1] >= POWER) & (slopes[-2:].mean(axis=0) >= POWER)
    begun = rising & (ratios[-1] >= _BEGUN_RISE * lowest)
    return begun | steady, steady, np.nan_to_num(slopes).mean(axis=0)


def rising_parts(breakdown: Breakdown | None, field: str) -> list[RisingPart]:
    """Return the parts that outgrow the bound, or have begun to, the largest first."""
    if breakdown is None:
        return []
    rising = []
    for grid_slice in breakdown.grid_slices:
        begun, steady, slopes = (_by_time if field == "seconds" else _by_count)(breakdown, field, grid_slice)
        begun &= breakdown.tables[field][grid_slice.points[-1]] >= _FEWEST[field]
        if field != "seconds":
            logarithmic = _gains_a_logarithm(breakdown, field, grid_slice)
            begun, steady = begun | logarithmic, steady | logarithmic
        for index in np.flatnonzero(begun).tolist():
            if field != "instructions" or not breakdown.parts[index].is_allocator:
                rising.append(
                    RisingPart(breakdown, field, index, grid_slice, float(slopes[index]), bool(steady[index]))
                )
    return sorted(rising, key=lambda part: -part.share)


def rising_line_times(lines: Breakdown | None, time: Breakdown | None) -> list[RisingPart]:
    """A line is traced once, on a fresh copy of a large instance, and so with cold caches. In a call that is over in
    moments when it is timed as usual, that is all that its time shows."""

    def call_is_long(part: RisingPart) -> bool:
        if time is None or (timed := time.along(part.grid_slice.axes)) is None:
            return True
        seconds = np.interp(part.grid_slice.doublings[-1], timed.doublings, time.tables["seconds"][timed.points, 0])
        return bool(seconds >= _FEWEST["seconds"])

    return list(filter(call_is_long, rising_parts(lines, "seconds")))
