"""Fit cost ≈ overhead + Σ constant · term, over the terms of a bound."""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import optimize

from capdp.algorithms.results import Array
from capdp.harness.core.formulas import Formula
from capdp.harness.core.series import Series
from capdp.harness.core.variation import varies

_LEAST_SHARE = 0.01  # of the cost, that each term makes up where it counts most
_LEAST_RISE = 4  # a bound that rises less cannot be told from overhead
_OF_A_MEDIAN = 1.5  # its variance, over that of a mean
_OUTLIER = np.log(1.5)  # a time this far from the median of its repeats is a fluke,
_OUTLIER_IN_TYPICAL = 5  # if that is also so many times the typical distance
_POWER_STEP = 0.25  # the terms' free power is sought from 1/4 to 4, in steps of this many doublings


class Points(NamedTuple):
    """A series' distinct settings."""

    cost: Array  # counts: the mean over repeats; times: the median, or the lesser of two
    variance: Array  # of the logarithm of that, from the repeats
    degrees_of_freedom: Array  # of the variance
    outliers: int


def as_points(series: Series) -> Points:
    point, logs = series.point, np.log(series.cost)
    trials = np.bincount(point)
    median = logs[np.lexsort((logs, point))][trials.cumsum() - trials + (trials - 1) // 2]
    distance = np.abs(logs - median[point])
    typical = np.median(distance[distance > 0]) if distance.any() else 0
    kept = np.ones(len(logs))
    if not series.exact:  # counts have no flukes
        kept[distance > max(_OUTLIER, _OUTLIER_IN_TYPICAL * typical)] = 0
    repeats = np.bincount(point, kept)
    mean = np.bincount(point, kept * logs) / repeats
    variance = np.bincount(point, kept * (logs - mean[point]) ** 2) / np.maximum(repeats - 1, 1) / repeats
    cost = np.bincount(point, series.cost) / repeats if series.exact else np.exp(median)
    return Points(cost, variance * (1 if series.exact else _OF_A_MEDIAN), repeats - 1, int(len(logs) - kept.sum()))


def per_point(series: Series, column: Array) -> Array:
    return np.bincount(series.point, column) / np.bincount(series.point)


def exponents(series: Series, values: Array) -> dict[str, float]:
    """Return the powers of the axes that come closest to a positive column."""
    axes = {name: column for name, column in series.axes.items() if varies(column)}
    design = np.column_stack([np.ones(len(values)), *map(np.log, axes.values())])
    return dict(zip(axes, np.linalg.lstsq(design, np.log(values))[0][1:].tolist(), strict=True))


class Constants(NamedTuple):
    overhead: float
    weights: Array  # one for each term

    def bound(self, terms: Array) -> Array:
        return terms @ self.weights


def _shares(cost: Array, columns: Array, overhead: float = 0) -> tuple[Array, Array, float]:
    """Least squares on relative errors. Return the most that each column makes up of any cost, what turns
    that into its constant, and the misfit."""
    design = columns / cost[:, None]
    scale = np.where(design.any(axis=0), design.max(axis=0), 1)
    shares, error = optimize.nnls(design / scale, 1 - overhead / cost, maxiter=1000)
    return shares, 1 / scale, error


def fit_overhead(cost: Array, terms: Array) -> float:
    """The terms get a free power here, or a bound that is too high would pass its slack off as overhead."""
    if (total := terms.sum(axis=1)).max() < _LEAST_RISE * total.min():
        return 0.0
    columns = np.column_stack([np.ones(len(cost)), terms / (terms.max(axis=0) + 1e-300)])

    @cache
    def fitted(log_power: float) -> tuple[float, float]:
        shares, units, error = _shares(cost, columns ** (2**log_power))
        return error, float(shares[0] * units[0])

    start = min(np.arange(-2, 2 + _POWER_STEP, _POWER_STEP), key=fitted)
    near = optimize.minimize_scalar(lambda power: fitted(power)[0], bounds=(start - _POWER_STEP, start + _POWER_STEP)).x
    return min(fitted(start), fitted(near))[1]


def fit_constants(cost: Array, terms: Array, overhead: float) -> Constants:
    """No term's constant may be 0, which would claim a lower bound than the one written."""
    shares, units, _ = _shares(cost, terms, overhead)
    return Constants(overhead, np.maximum(shares, _LEAST_SHARE * (shares.max() or 1e-6)) * units)


def misfit(cost: Array, terms: Array) -> float:
    """Return the typical relative error of the best overhead and constants."""
    columns = np.column_stack([np.ones(len(cost)), terms])
    shares, units, _ = _shares(cost, columns)
    errors = np.log(np.maximum(columns @ (shares * units) / cost, 1e-9))
    return float(np.expm1(np.sqrt(np.mean(np.minimum(errors**2, 1)))))


def terms_of(series: Series, bound: Formula) -> Array:
    """Return the bound's terms at each distinct setting."""
    return np.column_stack([per_point(series, term) for term in bound.terms(series.columns, len(series.cost)).T])
