"""The numbers of one curve in a scaling figure: a series' medians, and its bounds fitted to them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from capdp.algorithms.results import Array
from capdp.harness.analysis.growth.curves import fit_ratios
from capdp.harness.analysis.growth.total import unusable_rows
from capdp.harness.core.formulas import Formula, pretty
from capdp.harness.core.series import Series, number_rows
from capdp.harness.report.figures.looks import Look

_VISIBLE = 0.05  # of the least cost: a smaller overhead would only stretch the axis
_LARGEST = 0.9  # of the largest size: the trials that a prediction is scaled to meet


class Fit(NamedTuple):
    """A bound, scaled to meet the largest size."""

    bound: str
    overhead: float
    suffix: str  # of its columns

    @property
    def column(self) -> str:
        return f"predicted{self.suffix}"

    @property
    def ratio_columns(self) -> list[str]:
        return [f"ratio{self.suffix}{end}" for end in ("", "_least", "_most")]


@dataclass(frozen=True, eq=False)
class Curve:
    label: str
    words: str  # for the legend
    look: Look
    points: Any  # a data frame, from small to large
    fits: list[Fit]
    by: dict[str, str]  # the columns shown by shade and then by size, with their words
    unfinished: Array = field(default_factory=lambda: np.empty(0))  # the places of trials that have no cost

    def numbers(self, cost: str) -> Any:
        points = self.points.assign(unfinished=0)
        for fit in self.fits:
            points = points.assign(**{f"bound{fit.suffix}": fit.bound, f"overhead{fit.suffix}": fit.overhead})
        if len(self.unfinished):
            places, counts = np.unique(self.unfinished, return_counts=True)
            points = pd.concat([points, pd.DataFrame({"x": places, "trials": counts, "unfinished": counts})])
        return points.assign(cost=cost, algorithm=self.label)[["cost", "algorithm", *points.columns]]


def _shape_and_overhead(series: Series, bound: Formula) -> tuple[Array, float]:
    """The same constants and overhead as a verdict on these rows would have."""
    rows, finished = len(series.cost), series.finished
    if len(np.unique(finished.point)) < 4 or unusable_rows(finished, bound):
        return bound.values(series.columns, rows), 0
    constants, terms = fit_ratios(finished, bound).constants, bound.terms(series.columns, rows)
    slight = series.exact and constants.overhead < finished.cost.min() / 4  # lower-order terms, more likely
    return constants.bound(terms) if terms.shape[1] > 1 else terms[:, 0], 0 if slight else constants.overhead


def _predicted(x: Array, series: Series, bound: Formula) -> tuple[Array, float]:
    """Return the prediction for each trial, and the overhead in it."""
    (growing, overhead), cost, finished = _shape_and_overhead(series, bound), series.cost, ~series.censored
    largest = finished & (x >= _LARGEST * x[finished].max())
    if overhead < _VISIBLE * cost[finished].min() or overhead > _LARGEST * np.median(cost[largest]):
        overhead = 0
    return overhead + growing * np.median(((cost - overhead) / growing)[largest]), overhead


def curve_of(
    label: str,
    look: Look,
    x: Array,
    series: Series,
    bounds: Sequence[Formula],
    by: Mapping[str, str],
    by_place: bool = False,
) -> Curve:
    """Trials with the same settings make one point, and with `by_place` they must also share `x` and `by`.
    A trial that hit a limit counts with that. A prediction needs numbers above 0, so others are left out beside one."""
    bounds = [bound for bound in bounds if set(bound.names) <= set(series.columns)]
    needed = np.array([x, series.cost, *(bound.values(series.columns, len(x)) for bound in bounds)])
    shown = (np.isfinite(needed) & (needed > (0 if bounds else -np.inf))).all(axis=0)
    x, series = x[shown], series.where(shown)
    marks = {f"by_{name}": series.columns[name] for name in by}
    trials = pd.DataFrame({"x": x, **marks, "cost": series.cost, "at_limit": series.censored})
    columns = {name: (name, "median") for name in ("x", *marks)}
    columns |= {"trials": ("cost", "size"), "at_limit": ("at_limit", "sum")}
    columns |= {"median": ("cost", "median"), "least": ("cost", "min"), "most": ("cost", "max")}
    fits = []
    for number, bound in enumerate(bounds if not series.censored.all() else (), 1):
        predicted, overhead = _predicted(x, series, bound)
        fits.append(fit := Fit(pretty(bound.text), overhead, f"_{number}" if number > 1 else ""))
        trials[fit.column], trials[fit.ratio_columns[0]] = predicted, series.cost / predicted
        columns[fit.column] = fit.column, "median"
        for name, statistic in zip(fit.ratio_columns, ("median", "min", "max"), strict=True):
            columns[name] = fit.ratio_columns[0], statistic
    point = number_rows([series.point, x, *marks.values()]) if by_place else series.point
    points = trials.groupby(point).agg(**columns).sort_values("x", kind="stable", ignore_index=True)
    return Curve(label, label, look, points, fits, dict(zip(marks, by.values(), strict=True)) if len(points) else {})
