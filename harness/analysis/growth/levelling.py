"""Does a count that climbed by a power stop doing so, as insertion sort below a cut-off does, or a full buffer?"""

from dataclasses import replace

import numpy as np

from capdp.harness.analysis.growth.breakdown import Breakdown
from capdp.harness.analysis.growth.constants import per_point
from capdp.harness.analysis.growth.parts import POWER, Climb
from capdp.harness.analysis.growth.places import c_name
from capdp.harness.analysis.growth.rays import Ray
from capdp.harness.analysis.growth.sample import lines_along

_BEYOND = 2  # doublings by which times must reach past the counts, to say anything of what follows them
_FELT = 0.3  # the slope of time ÷ bound that a continued climb must imply, for its absence to mean anything
_ABSENT = 1 / 3  # the share of that slope below which the climb is absent
_LEVEL = 0.2  # the slope below which a time has stopped climbing
_FLAT = 0.05  # and a count, which is less than a logarithm has at any size that can be counted
_HALVING = 0.65  # once a loop stops growing, each doubling gains about half of the last. A logarithm's gains are equal
# How many times quicker than the interpreter's an instruction of a tight loop may be. Valgrind counts one for each
# byte of a large copy.
_QUICKER, _QUICKER_COPYING = 3, 30


def _typical_slope(time: Breakdown, ray: Ray) -> float:
    """A ray has the other axes at their smallest, and may end in a change of method. Return the median of the last
    slopes over the lines that run beside it."""
    settings = {axis: per_point(time.sample, column) for axis, column in time.sample.axes.items()}
    along = settings.pop(ray.axes[0])
    lines = [line for line in lines_along(along, list(settings.values())) if np.array_equal(along[line], ray.sizes)]
    if len(ray.axes) > 1 or not lines:
        return -np.inf
    return float(np.median([time.slopes(replace(ray, points=line), _BEYOND).mean() for line in lines]))


def _time_beyond(time: Breakdown | None, counted: Ray) -> tuple[float, float] | None:
    """Return the doublings by which times reach further along this ray, and the last slope of time ÷ bound."""
    if time is None or (ray := time.along(counted.axes)) is None:
        return None
    if (beyond := ray.doublings[-1] - counted.doublings[-1]) < _BEYOND - 0.01:
        return None
    return float(beyond), max(float(time.slopes(ray, _BEYOND).mean()), _typical_slope(time, ray))


def _time_would_show(time: Breakdown | None, counted: Ray, share: float, slope: float) -> bool:
    """Had a part with this share of the time kept climbing, time ÷ bound would by now be rising. Is it level?"""
    if not (beyond := _time_beyond(time, counted)):
        return False
    doublings, seen = beyond
    earlier, last = (1 - share + share * 2 ** (min(slope, 1) * end) for end in (doublings - _BEYOND, doublings))
    expected = np.log2(last / earlier) / _BEYOND
    return bool(expected >= _FELT and seen < _ABSENT * expected)


def _share_of_time(climb: Climb) -> float:
    """A cautious guess."""
    if climb.field == "instructions":
        is_copying = c_name(climb.breakdown.parts[climb.index]) in ("memcpy", "memmove", "memset")
        slowed = climb.share / (_QUICKER_COPYING if is_copying else _QUICKER)
        return slowed / (slowed + 1 - climb.share)
    return min(climb.share, float(climb.breakdown.shares("seconds", climb.ray)[climb.index]))


def has_stopped(climb: Climb, all_climbs: list[Climb], time: Breakdown | None) -> bool:
    """One loop shows in many parts, so those that climb alongside this one count with it."""
    alongside = [other for other in all_climbs if other.ray is climb.ray and other.field == climb.field]
    return _time_would_show(time, climb.ray, min(1, sum(map(_share_of_time, alongside))), climb.slope)


def _gains_halve(total: Breakdown, ray: Ray) -> bool:
    """Has the gain in cost ÷ bound shrunk in each of the last two doublings, and by about half in the last?"""
    first, second, last = np.diff(ray.at(total.ratios(ray), ray.doublings[-1] - np.arange(3, -1, -1)))
    return bool(first > second > 0 and 0 <= last < _HALVING * second)


def _times_are_level(total: Breakdown, ray: Ray, time: Breakdown | None, stopped: list[Climb]) -> bool:
    """Either the last counted doubling is level too, or the parts that made the total climb have stopped."""
    if (beyond := _time_beyond(time, ray)) is None:
        return False
    if total.slopes(ray, 1)[0] < _FLAT:
        return beyond[1] < _LEVEL
    return beyond[1] < _ABSENT and any(climb.ray.axes == ray.axes for climb in stopped)


def sign_that_total_stops(total: Breakdown, time: Breakdown | None, stopped: list[Climb]) -> str | None:
    """If the total climbed by a power near the end of the counts, say what shows that it stops."""
    climbed = [ray for ray in total.rays if np.nanmax(total.slopes(ray, 4)) >= POWER / 2]
    if not climbed:
        return None
    left = [ray for ray in climbed if not (np.nanmax(total.slopes(ray, 4)) >= POWER and _gains_halve(total, ray))]
    if not left:
        return "then its gain halves with each doubling"
    if all(_times_are_level(total, ray, time, stopped) for ray in left):
        return "the times at larger sizes show that it stops"
    return None
