"""Name the growth of a cost, and carry it on to larger sizes.

Every term of the family, and every pair of terms, is fitted with an overhead. A closer fit must pay for its
complexity, and a term of lower order may help the fit without showing in the name.
"""

import math
import numbers
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import optimize

from capdp.algorithms.results import Array
from capdp.harness.analysis import family
from capdp.harness.analysis.constants import as_points, per_point
from capdp.harness.analysis.family import Term
from capdp.harness.analysis.sample import Sample, padded, varies
from capdp.harness.analysis.verdict import Verdict, judge_bound
from capdp.harness.errors import InputError, unknown
from capdp.harness.formulas import parse

# Of counts and of times: the relative error that even the right growth leaves, as no program follows a formula,
_FLOOR = {True: 0.03, False: 0.1}
_DRIFT = {True: 0.025, False: 0.15}  # and how much more it may stray with each doubling past the data
_PRICE = {True: 3, False: 4}  # of complexity
_LEAST_SHARE = 0.3  # of the cost, that a term must reach somewhere to count
_EXACT = 0.003  # counts that a formula meets more closely than this do follow it
_ALIKE = 10  # scores that differ by less cannot be told apart
_CLOSE = 3  # and within this, another growth is about as likely as the best
_MOST_LISTED = 6
_MOST_POINTS = 2000


class Prediction(NamedTuple):
    estimate: float
    low: float
    high: float


class _Model(NamedTuple):
    score: float
    terms: list[Term]
    constants: Array  # the overhead's, then each term's
    scales: Array  # the logarithm of each term's unit
    errors: Array  # ln(cost ÷ fit)

    def cost(self, sizes: list[Array]) -> Array:
        with np.errstate(over="ignore"):
            return self.constants[0] + np.exp(_log_terms(self.terms, sizes) - self.scales) @ self.constants[1:]


def _log_terms(terms: list[Term], sizes: list[Array]) -> Array:
    logs = [
        {factor: factor.log_values(size) for factor in set(own)}
        for size, own in zip(sizes, zip(*terms, strict=True), strict=True)
    ]
    return np.column_stack([sum(own[factor] for own, factor in zip(logs, term, strict=True)) for term in terms])


def _shortlist(columns: Array, target: Array, constant: Array) -> list[tuple[int, ...]]:
    """Return the single terms and the pairs that fit best beside a free overhead, all at once."""
    unit = constant / np.linalg.norm(constant)
    columns, target = columns - np.outer(unit, unit @ columns), target - unit * (unit @ target)
    columns /= np.maximum(np.linalg.norm(columns, axis=0), 1e-300)
    own, between = columns.T @ target, columns.T @ columns
    pairs = (own[:, None] ** 2 + own**2 - 2 * np.outer(own, own) * between) / np.maximum(1 - between**2, 1e-9)
    pairs[(own[:, None] <= between * own) & (own <= between * own[:, None])] = 0
    best = np.argsort(-np.triu(pairs, 1), axis=None)[:150]
    singles = [(index,) for index in np.argsort(-own)[:40].tolist()]
    return [*singles, *zip(*(side.tolist() for side in np.unravel_index(best, pairs.shape)), strict=True)]


@dataclass(frozen=True, eq=False)
class Growth:
    settings: list[str]
    names: list[str]  # those of the settings that it depends on
    scales: list[Callable[[Array], Array]]  # each turns a setting into the size that the growth is in
    sizes: list[Array]
    cost: Array
    exact: bool
    models: dict[str, _Model]  # by formula, the best first

    @property
    def best(self) -> str:
        return next(iter(self.models))

    @property
    def alternatives(self) -> list[str]:
        """The others that the data cannot rule out."""
        return list(self.models)[1:]

    @property
    def misfit(self) -> float:
        """The factor by which the best is typically off."""
        return float(np.exp(next(iter(self.models.values())).errors.std()))

    @property
    def order(self) -> tuple[float, ...]:
        """Of two growths, the faster has the greater order when all parameters grow together."""
        terms = next(iter(self.models.values())).terms
        return max(
            (math.prod(f.base for f in term), sum(f.power for f in term), sum(f.logs for f in term)) for term in terms
        )

    def predict(self, at: Mapping[str, float]) -> Prediction:
        """Each growth that fits is made to meet the nearest measurements. The interval covers them all, the
        scatter, and a drift that widens with the distance."""
        for name, size in at.items():
            if name not in self.settings:
                raise InputError(f"cannot predict: {unknown('parameter', name, self.settings)}")
            if not isinstance(size, numbers.Real) or not 0 < size < 1e300:
                raise InputError(f"cannot predict: {name} must be a positive number below 1e300, not {size!r:.40}")
        if missing := [name for name in self.names if name not in at]:
            raise InputError(f"cannot predict without a size for {' and '.join(missing)}")
        sizes = [scale(np.array([float(at[name])])) for name, scale in zip(self.names, self.scales, strict=True)]
        logs = np.log2(np.column_stack(self.sizes))
        target = np.log2(np.concatenate(sizes))
        distance = np.abs(logs - target).sum(axis=1)
        near = 2 ** (-2 * (distance - distance.min()))
        first, *others = self.models.values()
        close = [first, *(one for one in others if one.score < first.score + _CLOSE)]
        costs = np.array([one.cost(sizes)[0] * np.exp(np.average(one.errors, weights=near)) for one in close])
        beyond = np.maximum(target - logs.max(axis=0), logs.min(axis=0) - target).clip(0).sum()
        errors = first.errors - np.average(first.errors, weights=np.sqrt(near))
        scatter = np.sqrt(np.average(errors**2, weights=np.sqrt(near)))
        doubt = np.exp(np.hypot(1.8 * scatter * np.sqrt(1 + beyond), _DRIFT[self.exact] * (1 + beyond)))
        low, high = costs.min() / doubt, costs.max() * doubt
        if not np.isfinite(high):
            raise InputError("cannot predict: the cost there is past what a float can hold")
        return Prediction(float(costs[0]), float(low), float(high))


def _suggested(size: Array, others: list[Array], cost: Array) -> tuple[float, float]:
    """Return the power and the base that the upper half of one parameter's range suggests."""
    upper = size >= np.median(size)
    rest = [np.ones(len(size)), *map(np.log, others)]
    power, rate = (
        np.linalg.lstsq(np.column_stack([own, *rest])[upper], np.log(cost[upper]))[0][0] for own in (np.log(size), size)
    )
    return float(np.clip(power, -9, 9)), float(np.exp(np.clip(rate, 0, 3)))


def _score(terms: list[Term], errors: Array, weights: Array, exact: bool) -> float:
    """Lower is better."""
    misfit = np.average((errors - np.average(errors, weights=weights**2)) ** 2, weights=weights**2)
    closeness = np.log(misfit + _FLOOR[exact] ** 2) + exact * np.log((misfit + 1e-8) / (misfit + _EXACT**2)) / 2
    complexity = family.complexity(terms) + len(terms) - 1
    return float(min(len(errors), 4 + 4 * len(terms[0])) * closeness + _PRICE[exact] * complexity)


def _fit(terms: list[Term], logs: Array, cost: Array, weights: Array, exact: bool) -> _Model | None:
    scales = (logs - np.log(cost)[:, None]).max(axis=0)
    design = np.column_stack([np.full(len(cost), cost.min()), np.exp(logs - scales)]) / cost[:, None]
    lead = family.leading(terms)
    if len(lead) < len(terms) and not exact:  # in times, a slight higher term would only trace the caches
        return None
    signs = np.array([1, *(1 if term in lead else -1 for term in terms)])
    options = [optimize.nnls(design * flip * weights[:, None], weights, maxiter=1000) for flip in (1, signs)]
    shares = options[0][0] if options[0][1] <= options[1][1] else options[1][0] * signs
    errors = -np.log(np.maximum(design @ shares, 1e-3))
    # A leading term must carry the cost where it is largest, and not by cancelling against another.
    carried = np.where(logs > logs.max(axis=0) - 0.7, design[:, 1:] * shares[1:], 0).max(axis=0)[signs[1:] > 0]
    least = 0.01 if np.abs(errors).max() < _EXACT / 10 else _LEAST_SHARE
    second = np.sort(design[:, 1:] * shares[1:], axis=0)[-2, signs[1:] > 0]  # one size alone shows no growth
    if carried.min() < least or second.min() < least / 4 or (exact and carried.max() > 1.7):
        return None
    constants = np.append(shares[0] * cost.min(), shares[1:])
    return _Model(_score(terms, errors, weights, exact), terms, constants, scales, errors)


def _alike(ranked: list[_Model], names: list[str], sample: Sample) -> dict[str, _Model]:
    """Return the best growth that a verdict would not refute, and those that come close to it."""
    distinct: dict[str, _Model] = {}
    for model in ranked:
        distinct.setdefault(family.formula(family.leading(model.terms), names), model)
    texts, sample = list(distinct), replace(sample, columns=sample.axes)

    @cache
    def verdict(text: str) -> str:
        return judge_bound(sample, parse(text)).verdict if all(map(str.isidentifier, sample.axes)) else ""

    texts = texts[next((index for index, text in enumerate(texts[:4]) if verdict(text) != "refuted"), 0) :]
    texts = [text for text in texts[:_MOST_LISTED] if distinct[text].score < distinct[texts[0]].score + _ALIKE]
    # On counts, a simpler growth that is tight as a bound needs no more.
    by_simplicity = sorted(texts, key=lambda text: family.complexity(distinct[text].terms))
    first = next(text for text in by_simplicity if text == texts[0] or (sample.exact and verdict(text) == "tight"))
    return {text: distinct[text] for text in (first, *texts)}


def _ranked(sizes: list[Array], cost: Array, exact: bool) -> list[_Model]:
    choices = [
        family.factors(size, len(sizes), *_suggested(size, sizes[:index] + sizes[index + 1 :], cost), exact)
        for index, size in enumerate(sizes)
    ]
    terms: list[Term] = list(product(*choices))
    logs = _log_terms(terms, sizes)
    # Counts are cleanest at the large sizes. Times are too, but for caches.
    rank = np.argsort(np.argsort(cost)) / len(cost)
    weights = 0.3 + rank if exact else np.interp(rank, [0.5, 0.8], [1, 0.4])
    relative = logs - np.log(cost)[:, None]
    listed = _shortlist(np.exp(relative - relative.max(axis=0)) * weights[:, None], weights, weights / cost)
    fitted = [_fit([terms[i] for i in chosen], logs[:, chosen], cost, weights, exact) for chosen in listed]
    # Where nothing fits closely, least squares favours what is far too low. So also try each term on a log scale.
    middle = np.average(relative, axis=0, weights=weights**2)
    errors = middle - relative
    for index in {0, *np.argsort(weights**2 @ errors**2)[:10].tolist()}:
        own = terms[index : index + 1]
        score = _score(own, errors[:, index], weights, exact)
        fitted.append(_Model(score, own, np.array([0, 1]), middle[index : index + 1], errors[:, index]))
    return sorted(filter(None, fitted), key=lambda model: model.score)


def _may_be_padded(size: Array) -> bool:
    return varies(padded(size) / size) and len(np.unique(padded(size))) > 3


def best_beside(growth: Growth | None, verdict: Verdict | None) -> str | None:
    """The growth of the place that refutes a bound is the one that will last, whatever the total has shown so far."""
    if verdict and verdict.where and len(verdict.where[0].at) == 1 and (not growth or len(growth.names) == 1):
        return verdict.where[0].growth
    return growth.best if growth else None


def find_growth(sample: Sample) -> Growth | None:
    """Return None where there is too little to go on."""
    usable = [
        ~sample.censored,
        *(np.isfinite(column) & (column > 0) for column in (sample.cost, *sample.axes.values())),
    ]
    sample = sample.where(np.all(usable, axis=0))
    names = [name for name, column in sample.axes.items() if varies(column) and name not in sample.bounded]
    if not names or len(names) > 8 or sample.point.max() + 1 < len(names) + 3:
        return None
    step = 1 + sample.point.max() // _MOST_POINTS
    cost, sizes = as_points(sample).cost[::step], [per_point(sample, sample.axes[name])[::step] for name in names]
    # A share on which the cost falls, such as an error, is followed in its inverse.
    inverse = [size.max() <= 1 and np.cov(np.log(size), np.log(cost))[0, 1] < 0 for size in sizes]
    options: list[list[Callable[[Array], Array]]] = [[np.reciprocal if flip else np.asarray for flip in inverse]]
    if sample.exact and any(pads := [size.min() > 1 and _may_be_padded(size) for size in sizes]):
        options.append([padded if pad else scale for pad, scale in zip(pads, options[0], strict=True)])
    scaled = [[scale(size) for scale, size in zip(scales, sizes, strict=True)] for scales in options]
    ranked = [_ranked(own, cost, sample.exact) for own in scaled]
    pick = int(ranked[-1][0].errors.std() < _FLOOR[True] and ranked[-1][0].score < ranked[0][0].score - _CLOSE)
    spelled = [f"(1 / {name})" if flip else name for name, flip in zip(names, inverse, strict=True)]
    models = _alike(ranked[pick], spelled, sample)
    return Growth(list(sample.axes), names, options[pick], scaled[pick], cost, sample.exact, models)
