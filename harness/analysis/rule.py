"""Does the worst cost ÷ bound stay bounded along one axis? docs/verdicts.md gives this rule in words.

A pace is the exponent of the size at which the ratio climbs. For counts it is put in logarithms: the pace
of log n itself, 1/ln n, is 1.
"""

from dataclasses import replace
from typing import Literal

import numpy as np

from capdp.algorithms.results import Array
from capdp.harness.analysis.curves import Curve
from capdp.harness.analysis.pace import Interval, slope, thirds

# "rising" surely climbs here, but may yet stop. "unclear" is too noisy or too short to say even that.
Trend = Literal["falling", "level", "unclear", "rising", "climbing"]

HALF_A_LOG = 0.5  # counts: the pace that a pass must rule out
DRIFT = 0.25  # counts: the pace that lower-order terms commonly leave
POWER = 0.2  # times: the pace that a pass must rule out
CACHES = 10  # times: the rise that caches and load are allowed
CLIFF = 200  # times: more than lies between the first cache and main memory


def excess(curve: Curve) -> Interval:
    """The pace over the upper three quarters of the range, or the last nine doublings of a long one."""
    return slope(curve.upper(min(3 / 4, 9 / np.ptp(curve.doublings)), 8))


def _outruns_caches(curve: Curve) -> bool:
    """A cache is a step with level ground beside it. A missing power climbs all the way."""
    rise = curve.lenient.ratio[-1] / curve.lenient.ratio.min()
    if len(curve := curve.above_overhead(1 / 2)) < 3 or len(curve := curve.lenient.from_lowest(1.25)) < 3:
        return False
    paces, steps = thirds(curve), curve.ratio[1:] / curve.ratio[:-1]
    steady = paces.min() > max(POWER, paces.mean() / 3) and paces[-1] > 0.7 * paces.mean()
    smooth = steps.max() < 3 * np.median(steps) and slope(curve).proves(POWER)
    return bool((rise > CACHES and steady and smooth) or (rise > CLIFF and paces[-1] > POWER))


def by_time(curve: Curve) -> Trend:
    if _outruns_caches(curve):
        return "climbing"
    if len(curve := curve.above_overhead(1 / 2)) < 2:
        return "unclear"
    pace = excess(curve)
    ruled_out = pace.rules_out(POWER) or slope(curve.upper(1 / 2, 4)).rules_out(POWER)
    if ruled_out and pace.low < POWER / 2 and slope(curve.upper(1 / 3, 3)).estimate < 1.5 * POWER:
        return "falling" if pace.estimate < -POWER else "level"
    return "rising" if pace.low > 0 else "unclear"


def _gains(curve: Curve, ratio: Array, share: float) -> tuple[Array, Array]:
    """Cut the large end into four equal stretches, or fewer if the sizes are few. Return what the ratio gains
    over each, in logarithms, and the depth of each."""
    tail = curve.upper(share, 5)
    cuts = np.linspace(tail.doublings[0], tail.doublings[-1], min(5, len(tail)))
    gains = np.diff(np.interp(cuts, curve.doublings, ratio)) / np.diff(cuts) / ratio[-1] * curve.depth
    return gains, curve.depth + cuts[1:] - cuts[-1]


def _keeps_gaining(curve: Curve) -> bool:
    """The smaller the rise, the more even its gains must be."""
    last, tail = _gains(curve, curve.ratio, 1 / 3)[0], curve.upper(2 / 3, 5)
    if len(last) == 4 and 0.01 < last.max() < 1.05 * last.min():  # only an exact logarithm is so even
        return True
    if len(last) < 2 or last[-1] < DRIFT:
        return False
    pace, final, before = (slope(part).estimate for part in (tail, curve.upper(1 / 12, 2), curve[:-1].upper(1 / 3, 3)))
    if final < pace / 2 or before < final / 8:  # it is levelling off, or rests on the largest size
        return False
    dip = max(1, (tail.ratio[:-1] / tail.ratio[1:]).max())
    if tail.ratio[-1] > max(3, dip**2) * tail.ratio[0] and last[-1] > 0.9 * last[-2] > 0:
        return True
    if len(tail := tail.from_lowest(1)) < 5:
        return False
    gains, depths = _gains(curve, curve.ratio, np.ptp(tail.doublings) / np.ptp(curve.doublings))
    least = np.sort(gains)[int(len(tail) > 5)]  # with sizes to spare, one stretch may be off
    even = least > (0 if tail.ratio[-1] > 2 * tail.ratio[0] else 0.6 * gains.mean())
    # Gains that shrink faster than 1/log n add up to a constant.
    early, late = (gains * depths).reshape(2, 2).mean(axis=1) / curve.depth
    return bool(even and late > max(early, HALF_A_LOG) and slope(tail).times(curve.in_logs).proves(DRIFT))


def _gains_die_out(curve: Curve) -> bool:
    """Do they shrink each time, and so fast that three doublings on they would be mere drift?"""
    gains, depths = _gains(curve, curve.ratio, 1 / 3)
    if len(gains) < 4 or gains.min() <= 0 or (decay := (gains[1:] / gains[:-1]).max()) >= 1:
        return False
    return bool(gains[-1] * decay ** (3 / (depths[1] - depths[0])) < DRIFT)


def _is_turning(curve: Curve) -> bool:
    """A lower-order term fades by a steady factor. Where a fall ends sooner than that, something is rising."""
    gains = _gains(curve, curve.gross, 1 / 3)[0]
    if len(gains) < 3 or (np.diff(gains) <= 0).any():
        return False
    expected = gains[-2] ** 2 / gains[-3] if gains[-2] < 0 else 0
    return bool(gains[-1] > max(expected / 2, expected + DRIFT))


def _peaks(curve: Curve) -> Curve | None:
    """Padding makes a sawtooth, whose worst cases are its peaks. Return the highest so far, if it is one."""
    steps = np.diff(np.log(curve.gross))
    if np.count_nonzero((steps[:-1] > 0) & (steps[1:] < -max(0.1, 4 * np.sqrt(np.median(curve.variance))))) < 3:
        return None
    teeth = curve[int(np.argmax(steps > 0)) :]
    highest = np.maximum.accumulate(teeth.gross)
    return replace(teeth, ratio=highest, gross=highest)


def by_count(curve: Curve) -> Trend:
    if len(curve := curve.above_overhead(0)) < 2:
        return "unclear"
    late, long = (slope(curve.upper(*part)).times(curve.in_logs) for part in ((1 / 3, 4), (2 / 3, 5)))
    if peaks := _peaks(curve):
        climbing = slope(curve).low * np.ptp(curve.doublings) > np.log2(3) and long.low > HALF_A_LOG
        level = excess(peaks).high * curve.in_logs < HALF_A_LOG
    else:
        climbing = _keeps_gaining(curve)
        level = (late.rules_out(HALF_A_LOG) or long.rules_out(HALF_A_LOG)) and late.low < DRIFT and late.estimate < 1
        level = (level and not _is_turning(curve)) or _gains_die_out(curve)
    if climbing:
        return "climbing"
    if level:
        return "falling" if (long if peaks else max(late, long)).estimate < -HALF_A_LOG else "level"
    return "rising" if max(late.low, long.low) > 0 else "unclear"
