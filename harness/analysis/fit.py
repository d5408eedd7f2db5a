"""Fit cost = overhead + c · bound · Π parameter^excess on a log scale, robustly, with intervals."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, special

from algorithms.results import Array

CONFIDENCE = 0.95
_NOISE = 0.15  # the robust loss flattens past this log residual
_OUTLIER = np.log(1.5)  # no smaller residual is ever set aside


@dataclass(frozen=True, eq=False)
class Data:
    """Natural logs, one row per trial. Where `censored`, the cost is only a lower bound."""

    cost: Array
    bound: Array
    parameters: Array  # rows × parameters
    point: Array  # equal for the repeats of one grid point
    censored: Array

    def where(self, keep: Array) -> "Data":
        return Data(self.cost[keep], self.bound[keep], self.parameters[keep], self.point[keep], self.censored[keep])


class Fit(NamedTuple):
    excess: Array
    margin: Array  # half the width of each interval
    overhead: float
    residuals: Array  # of every row: log cost less the fit
    kept: Array  # rows that are not outliers
    predict: Any  # Data -> log cost


class _Model:
    """θ is (overhead, log c, excess...). Centring makes the fit independent of every unit."""

    def __init__(self, data: Data, overhead: bool) -> None:
        self.unit, self.centre = np.quantile(data.cost, 0.1), data.parameters.mean(axis=0)
        self.shift, self.overhead = data.bound.mean(), float(overhead)

    def design(self, data: Data) -> Array:
        return np.column_stack((np.ones(len(data.cost)), data.parameters - self.centre))

    def evaluate(self, theta: Array, data: Data, design: Array) -> tuple[Array, Array]:
        """Return the fitted log costs and their Jacobian."""
        growing = np.exp(np.clip(data.bound - self.shift + design @ theta[1:], -300, 300))
        total = self.overhead * theta[0] + growing
        return np.log(total) + self.unit, np.column_stack((self.overhead / total, design * (growing / total)[:, None]))

    def solve(self, data: Data, start: Array, loss: str) -> Any:
        design = self.design(data)

        def residuals(theta: Array) -> Array:
            gap = self.evaluate(theta, data, design)[0] - data.cost
            return np.where(data.censored, np.minimum(gap, 0), gap)

        def jacobian(theta: Array) -> Array:
            fitted, slopes = self.evaluate(theta, data, design)
            return slopes * ~(data.censored & (fitted > data.cost))[:, None]

        lower = np.append(0, np.full(len(start) - 1, -np.inf))
        with np.errstate(all="ignore"):
            return optimize.least_squares(
                residuals, start, jacobian, (lower, np.inf), loss=loss, f_scale=_NOISE, max_nfev=200
            )

    def starts(self, data: Data) -> list[Array]:
        """The bound as it stands, with and without much overhead, and a plain log-log line."""
        gap, zeros = data.cost - self.unit - (data.bound - self.shift), np.zeros(data.parameters.shape[1])
        large = data.bound >= np.quantile(data.bound, 0.7)
        return [
            np.array([1e-3, np.median(gap), *zeros]),
            np.array([0.8, np.median(gap[large]), *zeros]),
            np.append(1e-3, np.linalg.lstsq(self.design(data), gap)[0]),
        ]


def _variance(residuals: Array, point: Array, unknowns: int) -> tuple[float, int]:
    """Return the variance of a row, and its degrees of freedom.

    Where grid points miss the model by more than their repeats scatter, more repeats prove nothing, so
    the points' own scatter is used.
    """
    _, index, repeats = np.unique(point, return_inverse=True, return_counts=True)
    total, between = float(residuals @ residuals), float((np.bincount(index, residuals) ** 2 / repeats).sum())
    of_points, of_repeats = len(repeats) - unknowns, len(residuals) - len(repeats)
    if of_points < 1:
        return np.inf, 1
    within = max(total - between, 1e-300) / max(1, of_repeats)
    if of_repeats and special.fdtrc(of_points, of_repeats, min(1e300, between / of_points / within)) > 0.01:
        return total / (of_points + of_repeats), of_points + of_repeats
    return between / of_points, of_points


def fit(data: Data, *, overhead: bool = True, trim: bool = True) -> Fit:
    """Find outliers with a Cauchy loss, set them aside, and take least-squares intervals from the rest."""
    model = _Model(data, overhead)
    design = model.design(data)
    loss = "cauchy" if trim else "linear"
    theta = min((model.solve(data, start, loss) for start in model.starts(data)), key=lambda found: found.cost).x
    distance = np.abs(data.cost - model.evaluate(theta, data, design)[0])
    kept = data.censored | (distance <= max(_OUTLIER, 4 * 1.4826 * np.median(distance))) | (not trim)
    final = model.solve(data.where(kept), theta, "linear")
    fitted, slopes = model.evaluate(final.x, data, design)
    active = kept & ~(data.censored & (fitted > data.cost))
    slopes = slopes[active][:, 0 if overhead else 1 :]
    variance, freedom = _variance((data.cost - fitted)[active], data.point[active], slopes.shape[1])
    count = data.parameters.shape[1]
    margin = np.full(count, np.inf)
    scale = np.linalg.norm(slopes, axis=0)
    if count and np.isfinite(variance) and scale.min() > 1e-12:
        _, singular, basis = np.linalg.svd(slopes / scale, full_matrices=False)
        spread = np.linalg.norm(basis / np.maximum(singular, 1e-12)[:, None], axis=0) / scale
        margin = special.stdtrit(freedom, (1 + CONFIDENCE) / 2) * np.sqrt(max(variance, 1e-14)) * spread[-count:]
    return Fit(
        final.x[2:],
        margin,
        float(model.overhead * final.x[0] * np.exp(model.unit)),
        data.cost - fitted,
        kept,
        lambda other: model.evaluate(final.x, other, model.design(other))[0],
    )
