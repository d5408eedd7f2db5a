"""The checks on a series' total: the rule along every axis, and what keeps the rule from applying."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from capdp.algorithms.results import Array
from capdp.harness.analysis.growth import count_rule, time_rule
from capdp.harness.analysis.growth.constants import as_points, misfit, terms_of
from capdp.harness.analysis.growth.curves import Curve, Ratios, Trend, fit_ratios
from capdp.harness.analysis.growth.evidence import (
    EarlyStops,
    Evidence,
    Levelling,
    MissingParameters,
    MovingTogether,
    NoGrowingAxis,
    NoLogarithm,
    Shape,
    SlowestRepeatsOutgrow,
    TooFewSizes,
    Weight,
)
from capdp.harness.core.formulas import Formula, pretty
from capdp.harness.core.series import Series
from capdp.harness.core.variation import moves_with, padded, varies

_EARLY = 2  # a limit hit at this multiple of the expected cost is unexplained
_LARGER = 0.7  # the share of the finished trials, from the costliest down, that say what cost to expect
_FEWEST_POINTS = 4  # or three more than there are axes
_WOBBLE = 0.2  # on a log scale; a measured size that moves less, such as a largest weight, is no parameter of the grid
_APART = 3  # a repeat this many times slower than the rest, at more than two sizes, may be another program's
_CLOSER_IF_PADDED = 5  # times, that counts must follow the bound at sizes rounded up to powers of two
_ROUNDING = 0.001  # a misfit that even an exact formula leaves
_WEIGHTS: dict[Trend, Weight] = {  # the first that any axis shows stands
    "unbounded": Weight.REFUTES,
    "rising": Weight.DOUBTS,
    "unclear": Weight.DOUBTS,
    "levelling": Weight.SUPPORTS_LOOSELY,
    "falling": Weight.SUPPORTS_LOOSELY,
    "level": Weight.SUPPORTS,
}


def _too_few_sizes(series: Series) -> TooFewSizes | None:
    finished = series.finished
    axes = [name for name, column in finished.axes.items() if varies(column)]
    points, needed = int(finished.point.max(initial=-1)) + 1, max(_FEWEST_POINTS, len(axes) + 3)
    return TooFewSizes(Weight.DOUBTS, points, needed, axes or list(series.axes)) if points < needed else None


def _moving_together(series: Series, bound: Formula) -> list[str]:
    """Along one line through the parameters, T² would pass for T·D."""
    named = {name: series.columns[name] for name in bound.powers}
    named = {name: column for name, column in named.items() if column.min() > 0 and np.ptp(np.log(column)) > _WOBBLE}
    for columns in {name: column for name, column in series.axes.items() if varies(column)}, named:
        for index, column in enumerate(columns.values()):
            if moves_with(column, list(columns.values())[:index]):
                return list(columns)[: index + 1]
    return []


def _trend(series: Series, curve: Curve) -> Trend:
    return count_rule.trend(curve) if series.exact else time_rule.trend(curve)


def _along_one_axis(ratios: Ratios, axis: str) -> tuple[Curve, Trend]:
    """One term's constant can hide growth in another's, so each is also followed where it outweighs the rest."""
    curve = ratios.curve(axis)
    trend = _trend(ratios.series, curve)
    for points in ratios.regimes(axis):
        part = ratios.curve(axis, among=points)
        if trend == "unbounded" or len(part) < _FEWEST_POINTS:
            continue
        if (of_part := _trend(ratios.series, part)) in ("unbounded", "rising"):
            curve, trend = part, of_part
    if trend in ("rising", "unclear") and not ratios.series.exact and len(ratios.directions) > 1:
        # Short calls give the worst ratios and the least even ones, so the long calls are also followed on their own.
        long_calls = ratios.curve(axis, among=ratios.far(axis))
        if len(long_calls) >= _FEWEST_POINTS and _trend(ratios.series, long_calls) == "unbounded":
            return long_calls, "unbounded"
    return curve, trend


def _shape(ratios: Ratios, levelling: Mapping[str, Levelling]) -> Shape:
    curves, trends = {}, {}
    for axis in ratios.directions:
        curves[axis], trends[axis] = _along_one_axis(ratios, axis)
        if axis in levelling and trends[axis] not in ("level", "falling"):
            trends[axis] = "levelling"
    if len(trends) > 1 and set(trends.values()) == {"level"}:  # n + m against n·m falls only if both grow
        for axis in trends:
            if _trend(ratios.series, ratios.curve(axis, among=ratios.far(axis))) == "falling":
                trends[axis] = "falling"
    axis = min(trends, key=lambda axis: list(_WEIGHTS).index(trends[axis]))
    return Shape(_WEIGHTS[trends[axis]], ratios, curves, axis, trends[axis], levelling.get(axis))


def _unexplained(series: Series, ratios: Ratios, bound: Formula) -> Array:
    """Mark the trials that hit a limit well before the trend of the larger finished ones would."""
    constants = ratios.constants
    off = np.log(series.cost / (constants.overhead + constants.bound(bound.terms(series.columns, len(series.cost)))))
    design = np.column_stack([np.ones(len(off)), *(np.log(series.axes[axis]) for axis in ratios.claimed)])
    larger = ~series.censored & (series.cost >= np.quantile(series.cost[~series.censored], 1 - _LARGER))
    centred = design - np.append(0, design[larger, 1:].mean(axis=0))
    return series.censored & (off - centred @ np.linalg.lstsq(centred[larger], off[larger])[0] > np.log(_EARLY))


def _slowest_outgrow(ratios: Ratios, bound: Formula) -> bool:
    series = ratios.series
    slowest = np.lexsort((series.cost, series.point))[np.bincount(series.point).cumsum() - 1]
    apart = np.count_nonzero(series.cost[slowest] > _APART * ratios.points.cost) > 2
    return bool(apart) and _shape(fit_ratios(series.where(slowest), bound), {}).trend == "unbounded"


def _as_padded(series: Series, bound: Formula) -> Series | None:
    """A grid can creep up one tooth of a sawtooth. Return the counts with their sizes rounded up to powers of two, if
    they follow the bound far more closely so."""
    names = [
        name for name in bound.names if name in series.axes and varies(padded(series.axes[name]) / series.axes[name])
    ]
    if not series.exact or not names:
        return None
    cost = as_points(series).cost
    closest, best_fit = misfit(cost, terms_of(series, bound)) / _CLOSER_IF_PADDED, None
    for chosen in (*zip(names), names):
        rounded = {name: padded(series.axes[name]) for name in chosen}
        other = replace(series, columns=series.columns | rounded)
        if not unusable_rows(other, bound) and (off := misfit(cost, terms_of(other, bound)) + _ROUNDING) < closest:
            closest, best_fit = off, replace(other, axes=series.axes | rounded)
    return None if best_fit is None or _too_few_sizes(best_fit) else best_fit


def _of_early_stops(series: Series, ratios: Ratios, bound: Formula) -> list[Evidence]:
    if not (early := _unexplained(series, ratios, bound)).any():
        return []
    at_least = _shape(fit_ratios(series.where(early | ~series.censored), bound), {})
    if at_least.weight is Weight.REFUTES:
        return [EarlyStops(Weight.DOUBTS), replace(at_least, has_lower_bounds=True)]
    return [EarlyStops(Weight.DOUBTS)]


def _of_usable_rows(series: Series, bound: Formula, levelling: Mapping[str, Levelling]) -> list[Evidence]:
    if too_few := _too_few_sizes(series):
        return [too_few]
    ratios = fit_ratios(series.finished, bound)
    if not ratios.directions:
        return [NoGrowingAxis(Weight.DOUBTS)]
    evidence: list[Evidence] = []
    if together := _moving_together(ratios.series, bound):
        evidence.append(MovingTogether(Weight.DOUBTS, together))
    if _slowest_outgrow(ratios, bound):
        evidence.append(SlowestRepeatsOutgrow(Weight.DOUBTS))
    if rounded := _as_padded(ratios.series, bound):
        shape = replace(_shape(fit_ratios(rounded, bound), levelling), is_padded=True)
    else:
        shape = _shape(ratios, levelling)
    if shape.weight is Weight.REFUTES:
        return [shape, *evidence, *_of_early_stops(series, ratios, bound)]
    return [*_of_early_stops(series, ratios, bound), *evidence, shape]


def unusable_rows(series: Series, bound: Formula) -> dict[str, Array]:
    """Return, by name, the rows where something that needs a logarithm has none."""
    columns = dict.fromkeys(bound.names, np.full(len(series.cost), np.nan)) | series.columns
    needed: dict[str, Any] = series.axes | {
        f"the bound {pretty(bound.text)}": bound.values(columns, len(series.cost)),
        "the cost": series.cost,
    }
    return {name: bad for name, column in needed.items() if (bad := ~(np.isfinite(column) & (column > 0))).any()}


def weigh_total(series: Series, bound: Formula, levelling: Mapping[str, Levelling] | None = None) -> list[Evidence]:
    """`levelling` has the axes along which a count rose by a power, but is known to stop. The list is never empty."""
    if missing := [name for name in bound.names if name not in series.columns and len(series.cost)]:
        return [MissingParameters(Weight.DOUBTS, missing)]
    if not len(series.cost) or not (unusable := unusable_rows(series, bound)):
        return _of_usable_rows(series, bound, levelling or {})
    bad = np.any(list(unusable.values()), axis=0)
    rest = _of_usable_rows(series.where(~bad), bound, levelling or {})
    return [NoLogarithm(Weight.VOIDS, next(iter(unusable)), int(bad.sum())), *rest]
