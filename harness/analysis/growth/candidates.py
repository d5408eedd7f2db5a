"""The growths that a cost may have, and what they predict at other sizes."""

import math
import numbers
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from capdp.algorithms.results import Array
from capdp.harness.analysis.growth import family
from capdp.harness.analysis.growth.constants import as_points, per_point
from capdp.harness.analysis.growth.family import Factor
from capdp.harness.analysis.growth.models import EXACT, Model, Observations, ranked_models
from capdp.harness.analysis.growth.precision import COUNTS, precision_of
from capdp.harness.analysis.growth.total import weigh_total
from capdp.harness.analysis.growth.verdict import Verdict, verdict_on
from capdp.harness.core.errors import InputError, unknown
from capdp.harness.core.formulas import parse
from capdp.harness.core.series import Series
from capdp.harness.core.variation import padded, varies

Scale = Callable[[Array], Array]  # turns a setting into the size that a growth is in

_MOST_JUDGED = 6  # growths, in the order of their scores
_ALIKE = 10  # a growth whose score is further behind is ruled out, even where the closest is not confirmed
_MOST_PARAMETERS = 8
_MOST_POINTS = 2000
_FAR_CLOSER, _NO_CHANCE_FIT = 4, 7  # a factor between two misfits, and the points that it takes to be no accident
_PADDING_LEAD = 3  # in the score, that sizes rounded up to powers of two must have
_NINE_IN_TEN = 1.8  # standard deviations on each side, with few degrees of freedom
_NO_CACHE, _LOOSE_COUNT = 0.04, 0.06  # the misfit of times, and of counts, past which a bend may be something else
_LONG_RANGE = 5  # doublings; over fewer, any bend in a count could be a logarithm


class Prediction(NamedTuple):
    estimate: float
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class Growth:
    costs: Observations
    names: list[str]  # of the settings that it is in
    scales: list[Scale]
    models: dict[str, Model]  # those that are not ruled out, by formula, the closest first; never empty
    is_singled_out: bool  # the closest is tight as a bound, is no mere bend, and has a clear lead

    @property
    def closest(self) -> str:
        return next(iter(self.models))

    @property
    def misfit(self) -> float:
        """The factor by which the closest is typically off."""
        return float(np.exp(self.models[self.closest].errors.std()))

    @property
    def order(self) -> tuple[float, ...]:
        """Of two growths, the faster has the greater order when all parameters grow together."""
        return max(
            (math.prod(f.base for f in term), sum(f.power for f in term), sum(f.logs for f in term))
            for term in self.models[self.closest].terms
        )

    def _sizes_at(self, at: Mapping[str, float]) -> list[Array]:
        settings = list(self.costs.series.axes)
        for name, size in at.items():
            if name not in settings:
                raise InputError(f"cannot predict: {unknown('parameter', name, settings)}")
            if not isinstance(size, numbers.Real) or not 0 < size < 1e300:
                raise InputError(f"cannot predict: {name} must be a positive number below 1e300, not {size!r:.40}")
        if missing := [name for name in self.names if name not in at]:
            raise InputError(f"cannot predict without a size for {' and '.join(missing)}")
        return [scale(np.array([float(at[name])])) for name, scale in zip(self.names, self.scales, strict=True)]

    def predict(self, at: Mapping[str, float]) -> Prediction:
        """Each growth that is not ruled out is made to meet the nearest measurements. The interval covers them all,
        the scatter, and a drift that widens with the distance."""
        sizes, measured = self._sizes_at(at), np.log2(np.column_stack(self.costs.sizes))
        target = np.log2(np.concatenate(sizes))
        distance = np.abs(measured - target).sum(axis=1)
        nearness = 4.0 ** (distance.min() - distance)
        costs = [
            model.cost(sizes)[0] * np.exp(np.average(model.errors, weights=nearness)) for model in self.models.values()
        ]
        doublings_beyond = np.maximum(target - measured.max(axis=0), measured.min(axis=0) - target).clip(0).sum()
        scatter = np.sqrt(np.cov(self.models[self.closest].errors, aweights=np.sqrt(nearness), ddof=0))
        from_scatter = _NINE_IN_TEN * scatter * np.sqrt(1 + doublings_beyond)
        from_drift = precision_of(self.costs.series).drift * (1 + doublings_beyond)
        margin = np.exp(np.hypot(from_scatter, from_drift))
        if not np.isfinite(high := max(costs) * margin):
            raise InputError("cannot predict: the cost there is past what a float can hold")
        return Prediction(float(costs[0]), float(min(costs) / margin), float(high))


def _plain(model: Model, names: list[str]) -> str:
    """Return its formula with whole powers only, and no logarithms."""
    terms = [tuple(Factor(factor.base, math.trunc(factor.power)) for factor in term) for term in model.terms]
    return family.formula(family.leading(terms), names)


def _may_be_a_bend(costs: Observations, model: Model) -> bool:
    """Caches, lower-order terms and ripples all bend a curve as a logarithm or a fraction of a power does. A growth
    with one of those must fit more closely than they would."""
    factors = [factor for term in family.leading(model.terms) for factor in term]
    if all(factor.power % 1 == 0 and not factor.logs for factor in factors):
        return False
    misfit = costs.misfit(model.errors)
    if not costs.series.exact:
        return misfit > _NO_CACHE
    is_short = max(np.ptp(np.log2(size)) for size in costs.sizes) < _LONG_RANGE
    if is_short or any(factor.is_arbitrary for factor in factors):
        return misfit > EXACT
    return misfit > _LOOSE_COUNT


def _leads(costs: Observations, model: Model, rival: Model) -> bool:
    """A score allows for the usual misfit. Costs that are far cleaner than usual can tell closer rivals apart."""
    if rival.score > model.score + precision_of(costs.series).clear_lead:
        return True
    is_closer = costs.misfit(rival.errors) > _FAR_CLOSER * max(costs.misfit(model.errors), EXACT / _FAR_CLOSER)
    return is_closer and len(costs.cost) >= _NO_CHANCE_FIT


def _not_ruled_out(costs: Observations, ranked: list[Model], names: list[str]) -> tuple[dict[str, Model], bool]:
    """Each growth is judged as a bound. It is ruled out if it is refuted, or fits clearly worse than one that is not.
    Also return whether the first of those left is singled out."""
    series = replace(costs.series, columns=costs.series.axes)
    distinct: dict[str, Model] = {}
    for model in ranked:
        distinct.setdefault(family.formula(family.leading(model.terms), names), model)

    @cache
    def verdict(text: str) -> Verdict | None:
        return verdict_on(weigh_total(series, parse(text))) if all(map(str.isidentifier, series.axes)) else None

    left: dict[str, Model] = {}
    for text, model in list(distinct.items())[:_MOST_JUDGED]:
        if left and model.score > next(iter(left.values())).score + _ALIKE:
            break
        is_loose_rival = series.exact and bool(left) and verdict(text) is Verdict.HOLDS
        if verdict(text) is not Verdict.REFUTED and not is_loose_rival:
            left[text] = model
    left = left or dict(list(distinct.items())[:1])
    closest, model = next(iter(left.items()))
    if _may_be_a_bend(costs, model):
        if (plain := _plain(model, names)) in distinct and verdict(plain) is not Verdict.REFUTED:
            left[plain] = distinct[plain]
        return left, False
    # Beneath a large overhead, the right growth only holds.
    fits_closely = series.exact and costs.misfit(model.errors) < precision_of(series).misfit
    is_confirmed = verdict(closest) is Verdict.TIGHT or (verdict(closest) is Verdict.HOLDS and fits_closely)
    leads = all(_leads(costs, model, rival) for rival in list(left.values())[1:])
    return ({closest: model}, True) if is_confirmed and leads else (left, False)


def _may_be_padded(size: Array) -> bool:
    return bool(size.min() > 1) and varies(padded(size) / size) and len(np.unique(padded(size))) > 3


def find_growth(series: Series) -> Growth | None:
    """Return None where there is too little to go on."""
    is_positive = [np.isfinite(column) & (column > 0) for column in (series.cost, *series.axes.values())]
    series = series.where(np.all([~series.censored, *is_positive], axis=0))
    names = [name for name, column in series.axes.items() if varies(column) and name not in series.bounded]
    if not names or len(names) > _MOST_PARAMETERS or series.point.max() + 1 < len(names) + 3:
        return None
    step = 1 + series.point.max() // _MOST_POINTS
    cost, settings = as_points(series).cost[::step], [per_point(series, series.axes[name])[::step] for name in names]

    def fitted(scales: list[Scale]) -> tuple[Observations, list[Model]]:
        costs = Observations(series, [scale(setting) for scale, setting in zip(scales, settings, strict=True)], cost)
        return costs, ranked_models(costs)

    # A share on which the cost falls, such as an error, is followed in its inverse.
    inverse = [setting.max() <= 1 and np.cov(np.log(setting), np.log(cost))[0, 1] < 0 for setting in settings]
    scales: list[Scale] = [np.reciprocal if flip else np.asarray for flip in inverse]
    costs, ranked = fitted(scales)
    if series.exact and any(pads := list(map(_may_be_padded, settings))):
        padding: list[Scale] = [padded if pad else scale for pad, scale in zip(pads, scales, strict=True)]
        padded_costs, models = fitted(padding)
        if models[0].errors.std() < COUNTS.misfit and models[0].score < ranked[0].score - _PADDING_LEAD:
            scales, costs, ranked = padding, padded_costs, models
    spelled = [f"(1 / {name})" if flip else name for name, flip in zip(names, inverse, strict=True)]
    return Growth(costs, names, scales, *_not_ruled_out(costs, ranked, spelled))
