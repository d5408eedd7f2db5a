"""How fast a curve climbs, as an exponent of the size, with an interval."""

from typing import NamedTuple

import numpy as np
from scipy import special

from capdp.algorithms.results import Array
from capdp.harness.analysis.curves import Curve

_CONFIDENCE = 0.95  # of each end of an interval
_USUAL_NOISE = {True: 0.02, False: 0.15}  # of counts and of times


class Interval(NamedTuple):
    estimate: float
    low: float
    high: float

    def __str__(self) -> str:
        return f"{self.estimate:+z.2f} [{self.low:+z.2f}, {self.high:+z.2f}]"

    def rules_out(self, limit: float) -> bool:
        """A wide interval must clear the limit by more, or noise alone would do so too often."""
        margin = self.high - self.estimate
        return self.high + 2 * max(0, margin - 0.5 * abs(limit)) < limit

    def proves(self, least: float) -> bool:
        return self.times(-1).rules_out(-least)

    def times(self, factor: float) -> "Interval":
        return Interval(factor * self.estimate, *sorted((factor * self.low, factor * self.high)))


def _doubt(curve: Curve, misfit: float, unknowns: int) -> float:
    """Return how far noise may move one point. Where the points miss the fit by more than their repeats
    scatter, more repeats prove nothing."""
    own, repeats, scatter = max(0, len(curve) - unknowns), curve.freedom.sum(), curve.variance @ curve.freedom
    if own and misfit * repeats >= 3 * scatter * own:
        squares, freedom = misfit, own
    else:
        squares, freedom = misfit + scatter, repeats + own
    # One or two degrees of freedom say next to nothing, so the usual noise may count as two more.
    options = (squares, freedom), (squares + 2 * _USUAL_NOISE[curve.exact] ** 2, freedom + 2)
    return min(float(special.stdtrit(count, _CONFIDENCE) * np.sqrt(total / count)) for total, count in options if count)


def _pieces(curve: Curve, count: int) -> list[Interval]:
    """Fit straight pieces of equal width that meet, on log-log axes, and return their slopes."""
    knots = np.linspace(curve.doublings[0], curve.doublings[-1], count + 1)
    noise = curve.gross / curve.ratio
    design = np.column_stack([np.interp(curve.doublings, knots, hat) for hat in np.eye(count + 1)]) / noise[:, None]
    if np.linalg.matrix_rank(design) <= count:  # too few sizes, or a gap between them
        fewer = _pieces(curve, count - 1)
        return [*fewer, fewer[-1]]
    inverse, logs = np.linalg.pinv(design), np.log(curve.ratio) / noise
    doubt = _doubt(curve, float(np.sum((design @ inverse @ logs - logs) ** 2)), count + 1)
    slopes = np.diff(inverse, axis=0) / (np.log(2) * (knots[1] - knots[0]))
    margins = doubt * np.linalg.norm(slopes, axis=1)
    return [
        Interval(pace, pace - margin, pace + margin)
        for pace, margin in zip((slopes @ logs).tolist(), margins.tolist(), strict=True)
    ]


def slope(curve: Curve) -> Interval:
    return _pieces(curve, 1)[0]


def thirds(curve: Curve) -> Array:
    return np.array([piece.estimate for piece in _pieces(curve, 3)])
