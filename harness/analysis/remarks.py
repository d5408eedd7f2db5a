"""The words that go with a verdict: what was seen, and what to do if that settles nothing."""

import re

import numpy as np

from capdp.harness.analysis.count_rule import DRIFT
from capdp.harness.analysis.curves import Curve, Ratios, Trend
from capdp.harness.analysis.slopes import slope
from capdp.harness.analysis.time_rule import CACHES, SMALLEST_POWER
from capdp.harness.formulas import Formula, pretty, short_number

COUNT_INSTRUCTIONS = "count instructions (`cost: instructions`), which no cache or load can move"


def rounded(number: float) -> str:
    return short_number(float(f"{number:.{3 if 100 <= number < 1000 or number < 1.1 else 2}g}"))


def seen(ratios: Ratios, bound: Formula) -> str:
    """As in "within a factor of 1.4 of c·T·D over a 256-fold range"."""
    overhead, weights = ratios.constants
    cost, text = ratios.points.cost, pretty(bound.text)
    off = cost / (overhead + ratios.bound)
    is_sum = re.search(r"[+−-]", re.sub(r"\(.*?\)", "", text))
    model = "a constant" if not bound.names else f"c·({text})" if is_sum else f"c·{text}"
    if overhead > 0.1 * cost.min():
        model = f"{rounded(overhead)} + {model}"
    reach, of = ratios.bound.max() / ratios.bound.min(), ""
    if reach < 4:
        axis = max(ratios.directions, key=lambda name: np.ptp(ratios.sizes(name)))
        reach, of = 2 ** np.ptp(ratios.sizes(axis)), f" of {axis}"
    each = ", with a c for each term," if len(weights) > 1 else ""
    article = "an" if re.match(r"8|1[18]\b", fold := rounded(reach)) else "a"
    factor = max(1.01, np.sqrt(off.max() / off.min()))
    return f"within a factor of {rounded(factor)} of {model}{each} over {article} {fold}-fold range{of}"


def _size(ratios: Ratios, axis: str, doublings: float) -> float:
    return float(2 ** (ratios.directions[axis] * doublings))


def movement(ratios: Ratios, axis: str, curve: Curve, trend: Trend) -> str:
    if trend == "falling":
        return f"cost ÷ bound keeps falling in {axis}"
    if len(curve := curve.above_overhead()) < 2:
        return f"the cost hardly grows with {axis}, so overhead may hide anything"
    if trend == "unclear":
        return f"it is unclear whether cost ÷ bound levels off in {axis}"
    rising = curve.from_lowest() if curve.ratio.argmin() < len(curve) - 1 else curve
    first, last = (short_number(_size(ratios, axis, end)) for end in rising.doublings[[0, -1]])
    rise = (
        f"cost ÷ bound rises {rounded(rising.ratio[-1] / rising.ratio[0])}-fold as {axis} goes from {first} to {last}"
    )
    if trend == "climbing":
        return f"{rise}, and keeps rising"
    return rise + (", but may yet level off" if ratios.sample.exact else ", which caches could explain")


def _extend(ratios: Ratios, axis: str, curve: Curve, doublings: float) -> str:
    target = _size(ratios, axis, curve.doublings[-1] + doublings)
    return f"extend {axis} to about {short_number(float(f'{target:.2g}'))}"


def next_step(ratios: Ratios, axis: str, curve: Curve, trend: Trend) -> str:
    """Name the one step that is most likely to settle an axis."""
    exact = ratios.sample.exact
    affordable = 8 / max(1, abs(ratios.claimed[axis]))  # doublings that raise the bound 256-fold
    further = _extend(ratios, axis, curve, min(3, affordable))
    if len(visible := curve.above_overhead()) < 3 or (len(visible) < 5 and trend == "unclear"):
        return further
    if not exact and trend == "rising":
        pace = slope(visible.upper(1 / 2, 3)).estimate
        missing = max(
            1,
            np.log2(2 * CACHES * curve.with_half_the_overhead().ratio.min() / curve.with_half_the_overhead().ratio[-1])
            / max(pace, 1e-9),
        )
        return (
            _extend(ratios, axis, curve, missing)
            if pace > SMALLEST_POWER and missing <= affordable
            else COUNT_INSTRUCTIONS
        )
    tail = visible.upper(2 / 3, 5)
    if tail.degrees_of_freedom.any():
        noisy = np.sqrt(tail.variance.mean()) * (curve.slope_to_logs / DRIFT if exact else 1 / SMALLEST_POWER) > 1 / 2
    else:
        noisy = np.count_nonzero(np.diff(np.sign(np.diff(tail.ratio)))) > 1
    if noisy:
        return f"run more seeds, about {int(max(5, 4 * (np.median(tail.degrees_of_freedom) + 1)))} for each size"
    return further if exact else COUNT_INSTRUCTIONS
