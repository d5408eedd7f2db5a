"""The words that go with a verdict: what was seen."""

import re

import numpy as np

from capdp.harness.analysis.curves import Curve, Ratios, Trend
from capdp.harness.analysis.time_rule import CACHES
from capdp.harness.formulas import Formula, pretty, short_number

_SHOWN_OVERHEAD = 0.1  # of the least cost; a smaller overhead is not worth a mention
_NEARLY_CONSTANT = 4  # a bound that spans less than this factor is described by the range of an axis
_CLOSEST = 1.01  # "within a factor of 1" would claim too much


def rounded(number: float) -> str:
    return short_number(float(f"{number:.{3 if 100 <= number < 1000 or number < 1.1 else 2}g}"))


def seen(ratios: Ratios, bound: Formula) -> str:
    """As in "within a factor of 1.4 of c·T·D over a 256-fold range"."""
    overhead, weights = ratios.constants
    cost, text = ratios.points.cost, pretty(bound.text)
    off = cost / (overhead + ratios.bound)
    is_sum = re.search(r"[+−-]", re.sub(r"\(.*?\)", "", text))
    model = "a constant" if not bound.names else f"c·({text})" if is_sum else f"c·{text}"
    if overhead > _SHOWN_OVERHEAD * cost.min():
        model = f"{rounded(overhead)} + {model}"
    reach, of = ratios.bound.max() / ratios.bound.min(), ""
    if reach < _NEARLY_CONSTANT:
        axis = max(ratios.directions, key=lambda name: np.ptp(ratios.sizes(name)))
        reach, of = 2 ** np.ptp(ratios.sizes(axis)), f" of {axis}"
    each = ", with a c for each term," if len(weights) > 1 else ""
    article = "an" if re.match(r"8|1[18]\b", fold := rounded(reach)) else "a"
    factor = max(_CLOSEST, np.sqrt(off.max() / off.min()))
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
    factor = rising.ratio[-1] / rising.ratio[0]
    rise = f"cost ÷ bound rises {rounded(factor)}-fold as {axis} goes from {first} to {last}"
    if trend == "climbing":
        return f"{rise}, and keeps rising"
    if not ratios.sample.exact and factor <= CACHES:
        return f"{rise}, which caches could explain"
    return f"{rise}, but may yet level off" if ratios.sample.exact else f"{rise}, but too unevenly to refute the bound"
