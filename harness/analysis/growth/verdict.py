"""The verdict on one bound, for a table of costs: the rule along every axis, and the trials that it cannot use."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from capdp.algorithms.results import Array
from capdp.harness.analysis.growth import advice, count_rule, remarks, time_rule
from capdp.harness.analysis.growth.constants import as_points, misfit, terms_of
from capdp.harness.analysis.growth.curves import Curve, Ratios, Trend, fit_ratios
from capdp.harness.analysis.growth.sample import Sample, padded
from capdp.harness.analysis.growth.slopes import Interval, slope_at_the_top
from capdp.harness.core.formulas import Formula, pretty, short_number
from capdp.harness.core.variation import moves_with, varies

_EARLY = 2  # a limit hit at this multiple of the expected cost is unexplained
_LARGER = 0.7  # the share of the finished trials, from the costliest down, that say what cost to expect
_FEWEST_POINTS = 4  # or three more than there are axes
_WOBBLE = 0.2  # on a log scale; a measured size that moves less, such as a largest weight, is no parameter of the grid
_APART = 3  # a repeat this many times slower than the rest, at more than two sizes, may be another program's
_CLOSER_IF_PADDED = 5  # times, that counts must follow the bound at sizes rounded up to powers of two
_ROUNDING = 0.001  # a misfit that even an exact formula leaves
_OUTCOMES: dict[Trend, str] = {  # the first that any axis shows stands
    "climbing": "refuted",
    "rising": "inconclusive",
    "unclear": "inconclusive",
    "falling": "holds",
    "level": "tight",
}


@dataclass(frozen=True)
class Place:
    """A line of Python or a C function that outgrows the bound."""

    file: str
    line: int | None
    function: str
    growth: str  # a formula, as for a bound
    share: float
    cost: str  # what that is a share of: "instructions", "lines" or "seconds"
    at: dict[str, float]  # the sizes at which it is, on the axes along which the place grows
    source: str = ""  # the line's text
    inside: str | None = None  # the C function in which the line does its work

    def __str__(self) -> str:
        place = f"{self.file}:{self.line}" if self.line else self.file
        name = f"{place} in {self.function}" if place else f"the call of {self.function}"
        inside = f", in {self.inside}" if self.inside else ""
        percent = f"{100 * self.share:.0f}" if self.share >= 0.01 else f"{100 * self.share:.1g}"
        whole = {"instructions": "the instructions", "lines": "the lines run", "seconds": "the time"}[self.cost]
        sizes = " and ".join(f"{axis} = {short_number(size)}" for axis, size in self.at.items())
        return f"{name} grows like {pretty(self.growth)}{inside}, and takes {percent} % of {whole} at {sizes}"

    def lines(self) -> list[str]:
        """The place, and under it its source if that is known."""
        return [str(self), f"    {self.source}"] if self.source else [str(self)]


@dataclass(frozen=True)
class Verdict:
    verdict: str
    finding: str = ""  # why, where `seen` does not say it all
    step: str = ""  # what is most likely to settle an inconclusive one
    seen: str = ""
    exponents: dict[str, Interval] = field(default_factory=dict)  # of the worst cost ÷ bound, at the large end
    claimed: dict[str, float] = field(default_factory=dict)  # the bound's own exponents over this grid
    overhead: float = 0.0
    outliers: int = 0
    early_stops: int = 0  # trials that hit a limit which the others do not explain
    trend: Trend | None = None  # that of the axis which decided
    rise: float = 1.0  # of cost ÷ bound on that axis, from its lowest to the largest size
    kind: str = ""  # of instance, where a claim was split and this one decided
    basis: str = ""  # for a cost that capdp counted: what the verdict rests on, and what that cannot see
    where: tuple[Place, ...] = ()  # of a refutation, the likeliest first

    @property
    def advice(self) -> str:
        return f"to settle it, {self.step}" if self.step else ""

    @property
    def reason(self) -> str:
        return "; ".join(filter(None, [self.finding, self.seen, self.advice, self.basis]))

    @property
    def passes(self) -> bool:
        return self.verdict in ("tight", "holds")

    def unsettled(self, finding: str, step: str) -> "Verdict":
        return replace(self, verdict="inconclusive", finding=finding, step=step)

    def about(self, subject: str) -> "Verdict":
        return replace(self, finding=f"{subject}: {self.finding or 'cost ÷ bound levels off'}")


def worst(verdicts: list[Verdict]) -> Verdict:
    return min(verdicts, key=lambda verdict: list(_OUTCOMES.values()).index(verdict.verdict))


def _too_little(sample: Sample) -> Verdict | None:
    if not len(sample.cost):
        return Verdict("inconclusive", "no finished trials", "run the trials")
    if not len((finished := sample.where(~sample.censored)).cost):
        return Verdict("inconclusive", "every trial hit a limit (time-outs or memory)", "start from smaller sizes")
    axes = [name for name, column in finished.axes.items() if varies(column)]
    points, needed = finished.point.max() + 1, max(_FEWEST_POINTS, len(axes) + 3)
    if points >= needed:
        return None
    lost = ", after time-outs" if sample.censored.any() else ""
    step = f"measure eight sizes of {' and '.join(axes or sample.axes) or 'one parameter'}, each twice the last"
    return Verdict("inconclusive", f"too few sizes: {points} finished, and a verdict needs {needed}{lost}", step)


def _moving_together(sample: Sample, bound: Formula) -> list[str]:
    """Along one line through the parameters, T² would pass for T·D."""
    named = {name: sample.columns[name] for name in bound.powers}
    named = {name: column for name, column in named.items() if column.min() > 0 and np.ptp(np.log(column)) > _WOBBLE}
    for columns in {name: column for name, column in sample.axes.items() if varies(column)}, named:
        for index, column in enumerate(columns.values()):
            if moves_with(column, list(columns.values())[:index]):
                return list(columns)[: index + 1]
    return []


def _trend(sample: Sample, curve: Curve) -> Trend:
    return count_rule.trend(curve) if sample.exact else time_rule.trend(curve)


def _along_one_axis(ratios: Ratios, axis: str) -> tuple[Curve, Trend]:
    """One term's constant can hide growth in another's, so each is also followed where it outweighs the rest."""
    curve = ratios.curve(axis)
    trend = _trend(ratios.sample, curve)
    for points in ratios.regimes(axis):
        part = ratios.curve(axis, among=points)
        if trend == "climbing" or len(part) < _FEWEST_POINTS:
            continue
        if (of_part := _trend(ratios.sample, part)) in ("climbing", "rising"):
            curve, trend = part, of_part
    if trend in ("rising", "unclear") and not ratios.sample.exact and len(ratios.directions) > 1:
        # Short calls give the worst ratios and the least even ones, so the long calls are also followed on their own.
        long_calls = ratios.curve(axis, among=ratios.far(axis))
        if len(long_calls) >= _FEWEST_POINTS and _trend(ratios.sample, long_calls) == "climbing":
            return long_calls, "climbing"
    return curve, trend


def _along_axes(ratios: Ratios, bound: Formula) -> Verdict:
    if not ratios.directions:
        return Verdict("inconclusive", "no axis can grow without end", "vary a size")
    curves, trends = {}, {}
    for axis in ratios.directions:
        curves[axis], trends[axis] = _along_one_axis(ratios, axis)
    if len(trends) > 1 and set(trends.values()) == {"level"}:  # n + m against n·m falls only if both grow
        for axis in trends:
            if _trend(ratios.sample, ratios.curve(axis, among=ratios.far(axis))) == "falling":
                trends[axis] = "falling"
    deciding = min(trends, key=lambda axis: list(_OUTCOMES).index(trends[axis]))
    curve, trend = curves[deciding], trends[deciding]
    outcome = _OUTCOMES[trend]
    judged = {axis: curves[axis].above_overhead() for axis in curves}
    return Verdict(
        outcome,
        finding="" if outcome == "tight" else remarks.movement(ratios, deciding, curve, trend),
        step=advice.next_step(ratios, deciding, curve, trend) if outcome == "inconclusive" else "",
        seen=remarks.seen(ratios, bound),
        exponents={
            axis: slope_at_the_top(judged[axis]).scaled(sign)
            for axis, sign in ratios.directions.items()
            if len(judged[axis]) > 1
        },
        claimed=ratios.claimed,
        overhead=ratios.constants.overhead,
        outliers=ratios.points.outliers,
        trend=trend,
        rise=curve.rise,
    )


def _unexplained(sample: Sample, ratios: Ratios, bound: Formula) -> Array:
    """Mark the trials that hit a limit well before the trend of the larger finished ones would."""
    constants = ratios.constants
    off = np.log(sample.cost / (constants.overhead + constants.bound(bound.terms(sample.columns, len(sample.cost)))))
    design = np.column_stack([np.ones(len(off)), *(np.log(sample.axes[axis]) for axis in ratios.claimed)])
    larger = ~sample.censored & (sample.cost >= np.quantile(sample.cost[~sample.censored], 1 - _LARGER))
    centred = design - np.append(0, design[larger, 1:].mean(axis=0))
    return sample.censored & (off - centred @ np.linalg.lstsq(centred[larger], off[larger])[0] > np.log(_EARLY))


def _slowest_outgrow(ratios: Ratios, bound: Formula) -> bool:
    sample = ratios.sample
    slowest = np.lexsort((sample.cost, sample.point))[np.bincount(sample.point).cumsum() - 1]
    apart = np.count_nonzero(sample.cost[slowest] > _APART * ratios.points.cost) > 2
    return bool(apart) and _along_axes(fit_ratios(sample.where(slowest), bound), bound).verdict == "refuted"


def _as_padded(sample: Sample, bound: Formula) -> Sample | None:
    """A grid can creep up one tooth of a sawtooth. Return the sample with its sizes rounded up to powers of two, if
    the counts follow the bound far more closely so."""
    names = [name for name in sample.axes if name in sample.columns and varies(sample.axes[name])]
    cost = as_points(sample).cost
    closest, best_fit = misfit(cost, terms_of(sample, bound)) / _CLOSER_IF_PADDED, None
    for chosen in (*zip(names), names):
        rounded = {name: padded(sample.axes[name]) for name in chosen}
        other = replace(sample, columns=sample.columns | rounded)
        if not unusable_rows(other, bound) and (off := misfit(cost, terms_of(other, bound)) + _ROUNDING) < closest:
            closest, best_fit = off, replace(other, axes=sample.axes | rounded)
    return None if best_fit is None or _too_little(best_fit) else best_fit


def _judge_usable(sample: Sample, bound: Formula) -> Verdict:
    if refusal := _too_little(sample):
        return refusal
    ratios = fit_ratios(sample.where(~sample.censored), bound)
    verdict = _along_axes(ratios, bound)
    if sample.exact and not verdict.passes and (rounded := _as_padded(ratios.sample, bound)):
        verdict = _along_axes(fit_ratios(rounded, bound), bound).about("with sizes padded to powers of two")
    if verdict.verdict != "refuted" and _slowest_outgrow(ratios, bound):
        finding = "the slowest repeat of each size outgrows the bound, so the rows may mix two programs"
        verdict = verdict.unsettled(finding, "tell them apart in a column")
    if verdict.verdict != "refuted" and (together := _moving_together(ratios.sample, bound)):
        finding = f"{' and '.join(together)} move together, so their effects cannot be told apart"
        verdict = verdict.unsettled(finding, f"vary {together[-1]} on its own")
    if not (early := _unexplained(sample, ratios, bound)).any():
        return verdict
    if verdict.verdict != "refuted":
        at_least = _along_axes(fit_ratios(sample.where(early | ~sample.censored), bound), bound)
        if at_least.verdict == "refuted":
            verdict = at_least.about("with each time-out or memory limit as a lower bound")
        else:
            verdict = verdict.unsettled(
                "time-outs or memory limits that the finished trials do not explain", "raise the limits"
            )
    return replace(verdict, early_stops=int(early.sum()))


def unusable_rows(sample: Sample, bound: Formula) -> dict[str, Array]:
    """Return, by name, the rows where something that needs a logarithm has none."""
    needed: dict[str, Any] = sample.axes | {
        f"the bound {pretty(bound.text)}": bound.values(sample.columns, len(sample.cost)),
        "the cost": sample.cost,
    }
    return {name: bad for name, column in needed.items() if (bad := ~(np.isfinite(column) & (column > 0))).any()}


def judge_bound(sample: Sample, bound: Formula) -> Verdict:
    if not (unusable := unusable_rows(sample, bound)):
        return _judge_usable(sample, bound)
    bad = np.any(list(unusable.values()), axis=0)
    rest = _judge_usable(sample.where(~bad), bound)
    cause = f"{next(iter(unusable))} is 0, negative or undefined in {bad.sum()} of {len(bad)} rows"
    cause += " (or past what a float can hold), and has no logarithm"
    return rest.unsettled(f"{cause}; without those rows: {rest.verdict}", rest.step or "leave those sizes out")


def with_lost_trials(verdict: Verdict, lost: int, example: str = "") -> Verdict:
    """Trials that ended with no cost, nor a bound on it, can leave a refutation standing but not a pass."""
    if not lost or verdict.verdict == "refuted":
        return verdict
    cause = f"{lost} trials hit time-outs or memory limits or failed, and their cost is unknown"
    if example:
        cause += f" ({example})"
    return verdict.unsettled(f"{cause}; without them: {verdict.verdict}", "run those to their end")


class Rank(NamedTuple):
    bound: str
    misfit: float  # the typical relative error of overhead + c · bound
    verdict: str


def rank_bounds(sample: Sample, bounds: list[Formula]) -> list[Rank]:
    """Order rival bounds by how closely they follow the finished trials."""
    finished = sample.where(~sample.censored)
    ranks = [
        Rank(
            bound.text, misfit(as_points(finished).cost, terms_of(finished, bound)), judge_bound(sample, bound).verdict
        )
        for bound in bounds
        if not unusable_rows(finished, bound) and len(np.unique(finished.point)) > 2
    ]
    return sorted(ranks, key=lambda rank: rank.misfit)


def verdict_json(verdict: Verdict, ranking: list[Rank]) -> dict[str, Any]:
    return {
        "verdict": verdict.verdict,
        "reason": verdict.reason,
        "seen": verdict.seen,
        "where": [asdict(place) for place in verdict.where],
        "next_step": verdict.step or None,
        "exponents": {
            name: {part: round(number, 4) for part, number in interval._asdict().items()}
            for name, interval in verdict.exponents.items()
        },
        "overhead": float(f"{verdict.overhead:.4g}"),
        "outliers": verdict.outliers,
        "ranking": [rank._replace(misfit=round(rank.misfit, 4))._asdict() for rank in ranking],
    }
