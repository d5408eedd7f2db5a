"""The slope of cost ÷ bound on log-log axes, with a confidence interval. A missing factor of n has the slope 1."""

from typing import NamedTuple

import numpy as np
from scipy import special

from capdp.algorithms.results import Array
from capdp.harness.analysis.growth.curves import Curve

_CONFIDENCE = 0.95  # of each end, which makes a 90 % interval
_LACK_OF_FIT = 3  # residuals whose variance is this many times that of the repeats are not noise that repeats reduce
_PRIOR_POINTS = 2  # one or two degrees of freedom say next to nothing, so the usual noise counts as so many more
_NARROW = 1 / 2  # of a limit; a wider margin than this is one that noise alone would clear too often,
_WIDE_MARGIN_COUNTS = 3  # so what it has beyond that counts so many times


class Interval(NamedTuple):
    estimate: float
    low: float
    high: float

    def __str__(self) -> str:
        return f"{self.estimate:+z.2f} [{self.low:+z.2f}, {self.high:+z.2f}]"

    def _cautious_margin(self, limit: float) -> float:
        margin, narrow = self.high - self.estimate, _NARROW * limit
        return margin if margin <= narrow else narrow + _WIDE_MARGIN_COUNTS * (margin - narrow)

    def is_surely_below(self, limit: float) -> bool:
        return self.estimate + self._cautious_margin(limit) < limit

    def is_surely_above(self, limit: float) -> bool:
        return self.estimate - self._cautious_margin(limit) > limit

    def scaled(self, factor: float) -> "Interval":
        return Interval(factor * self.estimate, *sorted((factor * self.low, factor * self.high)))


def _margin_of_a_point(curve: Curve, squared_residuals: float) -> float:
    """Return how far noise may move the logarithm of one ratio: Student's t times the standard deviation."""
    of_fit, of_repeats = len(curve) - 2, curve.degrees_of_freedom.sum()
    squares_of_repeats = curve.variance @ curve.degrees_of_freedom
    squares, degrees = squared_residuals, of_fit
    if not of_fit or squared_residuals * of_repeats < _LACK_OF_FIT * squares_of_repeats * of_fit:
        squares, degrees = squares + squares_of_repeats, degrees + of_repeats
    estimates = [(squares + _PRIOR_POINTS * curve.precision.usual_noise**2, degrees + _PRIOR_POINTS)]
    if degrees:
        estimates.append((squares, degrees))
    return min(float(special.stdtrit(count, _CONFIDENCE) * np.sqrt(total / count)) for total, count in estimates)


def slope(curve: Curve) -> Interval:
    """Fit a line by least squares. A point counts for less where much of its cost is overhead."""
    weights = (curve.ratio / curve.with_overhead) ** 2
    x, y = np.log(2) * curve.doublings, np.log(curve.ratio)
    x, y = x - np.average(x, weights=weights), y - np.average(y, weights=weights)
    spread = float(weights @ x**2)
    estimate = float(weights @ (x * y)) / spread
    margin = _margin_of_a_point(curve, float(weights @ (y - estimate * x) ** 2)) / spread**0.5
    return Interval(estimate, estimate - margin, estimate + margin)


def slopes_of_stretches(curve: Curve, count: int) -> Array:
    """Cut the range into so many equal stretches, and return the slope from end to end of each."""
    cuts = np.linspace(curve.doublings[0], curve.doublings[-1], count + 1)
    return np.diff(np.interp(cuts, curve.doublings, np.log2(curve.ratio))) / np.diff(cuts)


def slope_at_the_top(curve: Curve) -> Interval:
    """The slope that a verdict reports: over the upper three quarters of the range, or all of a short one."""
    return slope(curve.upper(share=3 / 4, fewest=8))
