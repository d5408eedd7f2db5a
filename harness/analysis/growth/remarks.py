"""The words that go with a verdict: what was seen."""

import numpy as np

from capdp.harness.analysis.growth.curves import Curve, Ratios, Trend
from capdp.harness.analysis.growth.time_rule import CACHES
from capdp.harness.core.formulas import Formula, pretty, short_number

_SHOWN_OVERHEAD = 0.1  # of the least cost; a smaller overhead is not worth a mention
_NEARLY_CONSTANT = 4  # a bound that spans less than this factor is described by the range of an axis
_CLOSEST = 1.01  # "within a factor of 1" would claim too much


def rounded(number: float) -> str:
    return short_number(float(f"{number:.{3 if 100 <= number < 1000 or number < 1.1 else 2}g}"))


def _model(ratios: Ratios, bound: Formula) -> str:
    overhead, weights = ratios.constants
    text = pretty(bound.text)
    if not bound.names:
        model = "a constant"
    elif len(weights) > 1:
        model = f"a weighted sum of the terms in {text}"
    else:
        model = f"a constant times {text}"
    if overhead > _SHOWN_OVERHEAD * ratios.points.cost.min():
        model += f", plus an overhead of {rounded(overhead)},"
    return model


def seen(ratios: Ratios, bound: Formula) -> str:
    """As in "the cost stays within a factor of 1.4 of a constant times T·D while the bound varies 256-fold"."""
    off = ratios.points.cost / (ratios.constants.overhead + ratios.bound)
    factor = max(_CLOSEST, np.sqrt(off.max() / off.min()))
    subject, reach = "the bound", ratios.bound.max() / ratios.bound.min()
    if reach < _NEARLY_CONSTANT:
        subject = max(ratios.directions, key=lambda name: np.ptp(ratios.sizes(name)))
        reach = 2 ** np.ptp(ratios.sizes(subject))
    closeness = f"the cost stays within a factor of {rounded(factor)} of {_model(ratios, bound)}"
    return f"{closeness} while {subject} varies {rounded(reach)}-fold"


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
    factor = rising.ratio[-1] / rising.ratio[0]
    rise = f"cost ÷ bound rises {rounded(factor)}-fold as {axis} goes from {first} to {last}"
    if trend == "climbing":
        return f"{rise}, and keeps rising"
    if not ratios.sample.exact and factor <= CACHES:
        return f"{rise}, which caches could explain"
    return f"{rise}, but may yet level off" if ratios.sample.exact else f"{rise}, but too unevenly to refute the bound"
