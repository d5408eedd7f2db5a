"""Does time ÷ bound stay bounded along one axis? docs/verdicts.md works through an example.

Caches and load move a time by factors of their own, so this rule looks for a missing power and cannot see a logarithm.
Each public function before `trend` is one clause. `python -m benchmarks.clauses` scores the rule without each.
"""

import numpy as np

from capdp.harness.analysis.growth.curves import Curve, Trend
from capdp.harness.analysis.growth.slopes import slope, slope_at_the_top, slopes_of_stretches

SMALLEST_POWER = 0.2  # the slope that a pass must rule out: a little less than that of a fourth root
CACHES = 10  # caches alone can raise the time for each step by this factor, at a steady slope
_MAIN_MEMORY = 200  # more than lies between the first cache and main memory
_CLIFF = 2  # a step that rises this many times as much as the usual one is the edge of a cache
_DRIFT = SMALLEST_POWER / 2  # the slope that caches and a missing logarithm commonly leave
_STEADY = 1 / 3  # the least slope of a third of the rise, as a share of the whole rise's
_LEVEL_GROUND = 1.25  # the rise starts at the first ratio that is within this factor of the lowest


def _rise(curve: Curve) -> Curve:
    return curve.above_overhead().with_half_the_overhead().from_lowest(within=_LEVEL_GROUND)


def rises_past_caches(curve: Curve) -> bool:
    return curve.rise > CACHES


def rises_in_every_third(curve: Curve) -> bool:
    """A cache makes a step with level ground beside it. A missing power rises all the way."""
    thirds = slopes_of_stretches(_rise(curve), 3)
    return bool(thirds.min() > max(SMALLEST_POWER, _STEADY * thirds.mean()))


def has_no_cliff(curve: Curve) -> bool:
    ratio = _rise(curve).ratio
    steps = ratio[1:] / ratio[:-1]
    return bool(steps.max() < _CLIFF * np.median(steps))


def rise_is_more_than_noise(curve: Curve) -> bool:
    return slope(_rise(curve)).is_surely_above(SMALLEST_POWER)


def rises_past_any_memory(curve: Curve) -> bool:
    """So large a rise needs no steadiness, as long as it goes on."""
    return curve.rise > _MAIN_MEMORY and bool(slopes_of_stretches(_rise(curve), 3)[-1] > SMALLEST_POWER)


def rules_out_a_power(curve: Curve) -> bool:
    return slope_at_the_top(curve).is_surely_below(SMALLEST_POWER)


def upper_half_rules_out_a_power(curve: Curve) -> bool:
    """That leaves out a step among the smaller sizes."""
    return slope(curve.upper(share=1 / 2, fewest=4)).is_surely_below(SMALLEST_POWER)


def may_be_mere_drift(curve: Curve) -> bool:
    return slope_at_the_top(curve).low < _DRIFT


def _is_refuted(curve: Curve) -> bool:
    if len(curve.above_overhead()) < 3 or len(_rise(curve)) < 3:  # two sizes show a step and no more
        return False
    is_steady = rises_in_every_third(curve) and has_no_cliff(curve) and rise_is_more_than_noise(curve)
    return (rises_past_caches(curve) and is_steady) or rises_past_any_memory(curve)


def _passes(curve: Curve) -> bool:
    is_level = rules_out_a_power(curve) or upper_half_rules_out_a_power(curve)
    return is_level and may_be_mere_drift(curve)


def trend(curve: Curve) -> Trend:
    if _is_refuted(curve):
        return "unbounded"
    if len(curve := curve.above_overhead()) < 2:
        return "unclear"
    top = slope_at_the_top(curve)
    if _passes(curve):
        return "falling" if top.estimate < -SMALLEST_POWER else "level"
    return "rising" if top.low > 0 else "unclear"
