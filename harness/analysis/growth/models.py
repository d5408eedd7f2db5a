"""Fit every growth of the family to a cost, and score each.

A model is an overhead and one or two terms. A closer fit must pay for its complexity, and a term of lower order may
help the fit without showing in the name.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import optimize

from capdp.algorithms.results import Array
from capdp.harness.analysis.growth import family
from capdp.harness.analysis.growth.family import Hint, Term
from capdp.harness.analysis.growth.precision import precision_of
from capdp.harness.core.series import Series
from capdp.harness.core.variation import lines_along

EXACT = 0.003  # counts that a formula meets more closely than this do follow it
_LEAST_SHARE, _LEAST_EXACT_SHARE = 0.3, 0.01  # of the cost, that a term must reach somewhere to count
_CANCELLING = 1.7  # a term that is this many times the cost fits only by cancelling against another
_IDLE = np.log(1.15)  # a parameter that typically changes the cost by less, from end to end, does nothing
_POINTS_FOR_EACH_PARAMETER = 4  # further points stray from a formula in the same way, and so prove no more
_SINGLES, _PAIRS, _ON_A_LOG_SCALE = 40, 150, 10  # that are fitted in full


class Model(NamedTuple):
    score: float  # lower is better
    terms: list[Term]
    constants: Array  # the overhead's, then each term's
    scales: Array  # the logarithm of each term's unit
    errors: Array  # ln(cost ÷ fit)

    def cost(self, sizes: list[Array]) -> Array:
        with np.errstate(over="ignore"):
            return self.constants[0] + np.exp(_log_terms(self.terms, sizes) - self.scales) @ self.constants[1:]


def _log_terms(terms: list[Term], sizes: list[Array]) -> Array:
    logs = [
        {factor: factor.log_values(size) for factor in set(alone)}
        for size, alone in zip(sizes, zip(*terms, strict=True), strict=True)
    ]
    return np.column_stack([sum(alone[factor] for alone, factor in zip(logs, term, strict=True)) for term in terms])


def _shortlist(columns: Array, target: Array, constant: Array) -> list[tuple[int, ...]]:
    """Return the single terms and the pairs that fit best beside a free overhead, all at once."""
    unit = constant / np.linalg.norm(constant)
    columns, target = columns - np.outer(unit, unit @ columns), target - unit * (unit @ target)
    columns /= np.maximum(np.linalg.norm(columns, axis=0), 1e-300)
    alone, between = columns.T @ target, columns.T @ columns
    pairs = (alone[:, None] ** 2 + alone**2 - 2 * np.outer(alone, alone) * between) / np.maximum(1 - between**2, 1e-9)
    pairs[(alone[:, None] <= between * alone) & (alone <= between * alone[:, None])] = 0
    best = np.argsort(-np.triu(pairs, 1), axis=None)[:_PAIRS]
    singles = [(index,) for index in np.argsort(-alone)[:_SINGLES].tolist()]
    return [*singles, *zip(*(side.tolist() for side in np.unravel_index(best, pairs.shape)), strict=True)]


@dataclass(frozen=True, eq=False)
class Observations:
    """A series' cost at each distinct setting, with the sizes that a growth is in."""

    series: Series
    sizes: list[Array]
    cost: Array

    @cached_property
    def weights(self) -> Array:
        """Counts are cleanest at the large sizes. So are times, but for caches. A coarse clock blurs short ones."""
        rank = np.argsort(np.argsort(self.cost)) / len(self.cost)
        if self.series.exact:
            return 0.3 + rank
        rounding = self.series.resolution / self.cost / precision_of(self.series).misfit
        return np.interp(rank, [0.5, 0.8], [1, 0.4]) / np.hypot(1, rounding)

    @cached_property
    def _weights_in_a_mean(self) -> Array:
        return self.weights**2 / (self.weights @ self.weights)

    def misfit(self, errors: Array) -> float:
        """Return the weighted standard deviation of errors on a log scale."""
        centred = errors - self._weights_in_a_mean @ errors
        return math.sqrt(self._weights_in_a_mean @ centred**2)


def _hint(costs: Observations, index: int) -> Hint:
    """The power and the base are those of the upper half of the parameter's range."""
    size, others, logs = costs.sizes[index], costs.sizes[:index] + costs.sizes[index + 1 :], np.log(costs.cost)
    upper, rest = size >= np.median(size), [np.ones(len(size)), *map(np.log, others)]
    power, rate = (np.linalg.lstsq(np.column_stack([x, *rest])[upper], logs[upper])[0][0] for x in (np.log(size), size))
    changes = [abs(logs[line[-1]] - logs[line[0]]) for line in lines_along(size, others) if len(line) > 1]
    is_idle = len(others) > 1 and bool(changes) and bool(np.median(changes) < _IDLE)
    return Hint(float(np.clip(power, -9, 9)), float(np.exp(np.clip(rate, 0, 3))), is_idle)


def _score(costs: Observations, terms: list[Term], errors: Array) -> float:
    precision, variance = precision_of(costs.series), costs.misfit(errors) ** 2
    closeness = np.log(variance + precision.misfit**2)
    if costs.series.exact:  # a formula that meets the counts exactly gains more
        closeness += np.log((variance + 1e-8) / (variance + EXACT**2)) / 2
    points = min(len(errors), _POINTS_FOR_EACH_PARAMETER * (1 + len(costs.sizes)))
    return float(points * closeness + precision.price_of_complexity * (family.complexity(terms) + len(terms) - 1))


class _Column(NamedTuple):
    """One term at each setting. Many models share it."""

    term: Term
    scale: float  # the logarithm of its unit
    over_cost: Array  # term ÷ cost, which is at most 1 in that unit
    is_top: Array  # marks the settings where the term is within a doubling of its largest


def _carries_the_cost(column: _Column, factor: float, errors: Array, exact: bool) -> bool:
    """Does a leading term make up a fair share of the cost where it is largest? One size alone shows no growth."""
    least = _LEAST_EXACT_SHARE if np.abs(errors).max() < EXACT / 10 else _LEAST_SHARE
    shares = column.over_cost * factor
    at_the_top = shares[column.is_top].max()
    return bool(at_the_top >= least and np.sort(shares)[-2] >= least / 4 and not (exact and at_the_top > _CANCELLING))


def _fit(costs: Observations, columns: list[_Column]) -> Model | None:
    """A term of lower order may be subtracted, as in n·log n − n."""
    weights, exact, least_cost = costs.weights, costs.series.exact, costs.cost.min()
    terms = [column.term for column in columns]
    leading = family.leading(terms)
    has_lower_term = len(leading) < len(terms)
    if has_lower_term and not exact:  # in times, a slight higher term would only trace the caches
        return None
    design = np.column_stack([least_cost / costs.cost, *(column.over_cost for column in columns)])
    weighted = design * weights[:, None]
    factors, residual = optimize.nnls(weighted, weights, maxiter=1000)
    if has_lower_term:
        signs = np.array([1, *(1 if term in leading else -1 for term in terms)])
        subtracted, its_residual = optimize.nnls(weighted * signs, weights, maxiter=1000)
        if its_residual < residual:
            factors = subtracted * signs
    errors = -np.log(np.maximum(design @ factors, 1e-3))
    for column, factor in zip(columns, factors[1:], strict=True):
        if column.term in leading and not _carries_the_cost(column, factor, errors, exact):
            return None
    factors[0] *= least_cost
    return Model(_score(costs, terms, errors), terms, factors, np.array([column.scale for column in columns]), errors)


def ranked_models(costs: Observations) -> list[Model]:
    """The best comes first."""
    hints = [_hint(costs, index) for index in range(len(costs.sizes))]
    terms, weights = family.terms(costs.sizes, hints, costs.series.exact), costs.weights
    logs = _log_terms(terms, costs.sizes)
    relative = logs - np.log(costs.cost)[:, None]
    scales = relative.max(axis=0)
    over_cost = np.exp(relative - scales)
    is_top = logs > logs.max(axis=0) - np.log(2.02)
    columns = list(map(_Column, terms, scales, over_cost.T, is_top.T))
    listed = _shortlist(over_cost * weights[:, None], weights, weights / costs.cost)
    models = [_fit(costs, [columns[index] for index in chosen]) for chosen in listed]
    # Where nothing fits closely, least squares favours what is far too low. So also try each term on a log scale.
    middle = np.average(relative, axis=0, weights=weights**2)
    errors = middle - relative
    for index in {0, *np.argsort(weights**2 @ errors**2)[:_ON_A_LOG_SCALE].tolist()}:
        score = _score(costs, [terms[index]], errors[:, index])
        models.append(Model(score, [terms[index]], np.array([0, 1]), middle[[index]], errors[:, index]))
    return sorted(filter(None, models), key=lambda model: model.score)
