"""Signs that counting one more size would show something new, and so is worth more than its share of the budget.

None of them looks at the bound. Each returns how many times its share the counting may take.
"""

import math
from collections.abc import Mapping
from functools import lru_cache
from itertools import pairwise, takewhile

from capdp.harness.core.profiles import Profile

MORE = 3
MUCH_MORE = 6  # where a size or two will tell a step from a rise, or a rise from its end

_OVERTAKING = 1.5  # a C function is overtaking the rest if its share of the total rises by this factor in a step
_FALL = 0.9  # a share that falls by this factor in one step only recovers in the next
_SMALL_SHARES = 1e-3, 0.2  # only between these is that worth following
_OVERTAKING_TIME, _SMALL_TIME_SHARES = 1.8, (0.005, 0.7)  # the same for a line's time, over two steps
_BEND = 0.35  # a fall in the slope, on log-log axes, that is more than noise or a lower-order term makes


@lru_cache(maxsize=256)
def _shares(profile: Profile) -> dict[tuple[str, str], float]:
    total = sum(part.instructions for part in profile.parts)
    return {(part.library, part.function): part.instructions / total for part in profile.parts if not part.is_allocator}


def _time_shares(profile: Profile) -> dict[tuple[str, int], float]:
    total = sum(line.seconds for line in profile.parts)
    return {(line.file, line.line): line.seconds / total for line in profile.parts}


def _steps_overtaking(profiles: list[Profile], between: tuple[float, float]) -> int:
    """Of the C functions with a share between these, take the largest that has just gained on the rest. Return for
    how many steps in a row it has, up to three."""
    shares, (least, most) = list(map(_shares, reversed(profiles[-4:]))), between
    for part, share in sorted(shares[0].items(), key=lambda item: -item[1]) if shares else []:
        gained = (later.get(part, 0) > _OVERTAKING * earlier.get(part, 1) for later, earlier in pairwise(shares))
        is_sawtooth = len(shares) > 2 and shares[1].get(part, 0) < _FALL * shares[2].get(part, 0)  # as of a hash table
        if least < share < most and not is_sawtooth and (steps := len(list(takewhile(bool, gained)))):
            return steps
    return 0


def a_function_has_overtaken(profiles: list[Profile]) -> bool:
    """Has a C function of any size gained on the rest for two steps?"""
    return _steps_overtaking(profiles, (_SMALL_SHARES[0], 1)) >= 2


def stretch_for_a_function(profiles: list[Profile]) -> float:
    steps = _steps_overtaking(profiles, _SMALL_SHARES)
    return {0: 1, 1: MUCH_MORE, 2: MUCH_MORE, 3: MORE}[steps]


def stretch_for_a_line(profiles: list[Profile]) -> float:
    """Times are noisy, so this looks at two steps together, and only at lines with a share that can be seen."""
    if len(profiles) < 3:
        return 1
    earlier, later = _time_shares(profiles[-3]), _time_shares(profiles[-1])
    least, most = _SMALL_TIME_SHARES
    seen = {line: share for line, share in later.items() if least < share < most}
    return MORE if any(_OVERTAKING_TIME * earlier.get(line, 1) < share for line, share in seen.items()) else 1


def _slope(costs: Mapping[float, float], smaller: float, larger: float) -> float:
    return math.log(costs[larger] / costs[smaller]) / math.log(larger / smaller)


def stretch_for_a_bend(counts: Mapping[float, float], seconds: Mapping[float, float]) -> float:
    """Both map sizes to costs. A cost that turns less steep is followed, so that the counts themselves show where it
    settles. The bend may show in the last counts, or so far only in the times at larger sizes."""
    counted, timed = (sorted(size for size in costs if size > 0 and costs[size] > 0) for costs in (counts, seconds))
    if len(counted) < 3 or len(timed) < 3:
        return 1
    last = _slope(counts, counted[-2], counted[-1])
    has_begun = last < _slope(counts, counted[-3], counted[-2]) - _BEND
    lies_ahead = timed[-1] > counted[-1] and _slope(seconds, timed[-3], timed[-1]) < last - _BEND
    return MUCH_MORE if has_begun or lies_ahead else 1
