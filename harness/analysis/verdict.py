"""The verdict on one bound, for a table of costs. docs/verdicts.md gives the rules in words."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from algorithms.results import Array
from harness.analysis.fit import Data, Fit, fit
from harness.formulas import Formula, pretty

COUNT_TOLERANCE = 0.1
TIME_TOLERANCE = 0.1
_TOGETHER = 0.01  # a parameter moves with others if they leave less than this share of its variance
_EARLY = np.log(2)  # a limit hit this far above the fitted cost is unexplained


class Interval(NamedTuple):
    estimate: float
    low: float
    high: float

    def __str__(self) -> str:
        return f"{self.estimate:+z.2f} [{self.low:+z.2f}, {self.high:+z.2f}]"


@dataclass(frozen=True)
class Verdict:
    verdict: str
    reason: str = ""
    exponents: dict[str, Interval] = field(default_factory=dict)  # in excess of the bound
    claimed: dict[str, float] = field(default_factory=dict)  # the bound's own exponents over this grid
    overhead: float = 0.0
    outliers: int = 0
    early_stops: int = 0  # trials that hit a limit which the others do not explain


@dataclass(frozen=True, eq=False)
class Sample:
    """Trials as columns. `free` names those that vary freely; `point` tells the repeats of one setting."""

    columns: dict[str, Array]
    cost: Array
    free: list[str]
    point: Array
    censored: Array
    counted: bool  # costs are counts, with no noise but that of the instance

    def where(self, keep: Array) -> "Sample":
        columns = {name: column[keep] for name, column in self.columns.items()}
        return replace(
            self, columns=columns, cost=self.cost[keep], point=self.point[keep], censored=self.censored[keep]
        )


def varies(column: Array) -> bool:
    return bool(column.size) and bool(np.ptp(column) > 1e-9 * np.abs(column).max())


def moves_with(column: Array, others: list[Array]) -> bool:
    """Is one positive column all but a product of powers of the others?"""
    logs, design = np.log(column), np.column_stack([np.ones(len(column)), *map(np.log, others)])
    return bool(np.var(logs - design @ np.linalg.lstsq(design, logs)[0]) < _TOGETHER * np.var(logs))


def _obstacle(sample: Sample, bound: Formula) -> str | None:
    """Return why the finished trials cannot support a fit."""
    if not len(sample.cost):
        return "no finished trials"
    finished = sample.where(~sample.censored)
    if not len(finished.cost):
        return "every trial hit a limit (time-outs or memory)"
    free = [name for name in sample.free if varies(finished.columns[name])]
    points, needed = len(np.unique(finished.point)), len(free) + 3
    if not free or points < needed:
        lost = ", after time-outs" if sample.censored.any() else ""
        return f"too few sizes: {points} finished, and a fit needs {max(4, needed)}{lost}"
    # A measured size that barely wobbles, such as a largest weight, is not a parameter of the grid.
    moving = [
        name for name in bound.powers if (column := finished.columns[name]).min() > 0 and np.ptp(np.log(column)) > 0.2
    ]
    for names in free, moving:
        for index, name in enumerate(names):
            if moves_with(finished.columns[name], [finished.columns[other] for other in names[:index]]):
                return f"{' and '.join(names[: index + 1])} move together, so their exponents cannot be told apart"
    return None


def as_data(sample: Sample, bound: Formula, free: list[str]) -> Data:
    logs = np.log([sample.columns[name] for name in free]).T.reshape(len(sample.cost), len(free))
    return Data(
        np.log(sample.cost),
        np.log(bound.values(sample.columns, len(sample.cost))),
        logs,
        sample.point,
        sample.censored,
    )


def _classify(found: Fit, names: list[str], tolerance: float) -> tuple[str, str]:
    low, high = found.excess - found.margin, found.excess + found.margin

    def which(marked: Array) -> str:
        return " and ".join(name for name, mark in zip(names, marked, strict=True) if mark)

    if (low > tolerance).any():
        return "refuted", f"cost outgrows the bound in {which(low > tolerance)}"
    if not (high <= tolerance).all():
        return "inconclusive", f"too noisy, or too narrow a range, to settle {which(~(high <= tolerance))}"
    return (
        ("holds", f"cost may grow more slowly in {which(low < -tolerance)}")
        if (low < -tolerance).any()
        else ("tight", "")
    )


def _largest(data: Data, index: int) -> Array:
    return data.parameters[:, index] > data.parameters[:, index].max() - 0.02


def _rests_on_one_size(data: Data, found: Fit, tolerance: float, trim: bool) -> bool:
    """Would every refutation vanish without the largest size, where an outlier has the most pull?"""
    for index in np.flatnonzero(found.excess - found.margin > tolerance).tolist():
        rest = data.where(~_largest(data, index))
        if not len(rest.cost) or np.ptp(rest.parameters[:, index]) < 0.02:
            return False
        again = fit(rest, trim=trim)
        left = again.excess[index]
        if left > tolerance and (left > again.margin[index] or 2 * left > found.excess[index]):
            return False
    return True


def _outliers_form_a_pattern(data: Data, found: Fit, counted: bool) -> bool:
    """Slow outliers are signal if they are many, or fill a large grid point or most of a largest size.

    Counts have no flukes, so for them any one grid point will do.
    """
    slow = ~found.kept & (found.residuals > 0)
    _, first, index, repeats = np.unique(data.point, return_index=True, return_inverse=True, return_counts=True)
    telling = (repeats >= 3) & (data.cost[first] >= np.quantile(data.cost, 0.9)) | counted
    if (~found.kept).mean() > 0.25 or ((np.bincount(index, slow) == repeats) & telling).any():
        return True
    edges = [slow[_largest(data, column)] for column in range(data.parameters.shape[1])]
    return any(edge.sum() > max(1, 0.75 * len(edge)) for edge in edges)


def _decide(data: Data, names: list[str], counted: bool) -> tuple[str, str, Fit]:
    tolerance = COUNT_TOLERANCE if counted else TIME_TOLERANCE
    found, trim = fit(data), True
    if _outliers_form_a_pattern(data, found, counted):
        found, trim = fit(data, trim=False), False
    verdict, reason = _classify(found, names, tolerance)
    if verdict == "refuted":
        if _rests_on_one_size(data, found, tolerance, trim):
            return "inconclusive", "only the largest size outgrows the bound; add a larger one", found
        return verdict, reason, found
    if not trim:
        return "inconclusive", "some sizes cost far more than the trend of the others", found
    flat_cost = np.ptp(found.predict(data)) < 0.1
    if np.ptp(data.bound) < 0.1 or (flat_cost and counted):  # overhead and a constant are one and the same
        found = fit(data, overhead=False)
        verdict, reason = _classify(found, names, tolerance)
    elif flat_cost:
        return "inconclusive", "the cost hardly grows, so overhead may hide anything; add larger sizes", found
    return verdict, reason, found


def _judge_usable(sample: Sample, bound: Formula) -> Verdict:
    if obstacle := _obstacle(sample, bound):
        return Verdict("inconclusive", obstacle)
    names = [name for name in sample.free if varies(sample.columns[name][~sample.censored])]
    everything = as_data(sample, bound, names)
    finished = everything.where(~sample.censored)
    verdict, reason, found = _decide(finished, names, sample.counted)
    early = sample.censored & (everything.cost - found.predict(everything) > _EARLY)
    if early.any() and verdict != "refuted":
        found = fit(everything, trim=False)
        verdict, reason = _classify(found, names, COUNT_TOLERANCE if sample.counted else TIME_TOLERANCE)
        if verdict != "refuted":
            verdict, reason = (
                "inconclusive",
                "time-outs or memory limits that the finished trials do not explain",
            )
        else:
            reason += ", counting each time-out or memory limit as a lower bound"
    design = np.column_stack((np.ones(len(finished.cost)), finished.parameters))
    return Verdict(
        verdict,
        reason,
        {
            name: Interval(float(excess), float(excess - margin), float(excess + margin))
            for name, excess, margin in zip(names, found.excess, found.margin, strict=True)
            if margin < 100
        },
        dict(zip(names, np.linalg.lstsq(design, finished.bound)[0][1:].tolist(), strict=True)),
        found.overhead,
        int((~found.kept).sum()),
        int(early.sum()),
    )


def unusable_rows(sample: Sample, bound: Formula) -> dict[str, Array]:
    """Return, by name, the rows where something that needs a logarithm has none."""
    needed: dict[str, Any] = {name: sample.columns[name] for name in sample.free}
    needed |= {
        f"the bound {pretty(bound.text)}": bound.values(sample.columns, len(sample.cost)),
        "the cost": sample.cost,
    }
    return {name: bad for name, column in needed.items() if (bad := ~(np.isfinite(column) & (column > 0))).any()}


def judge_bound(sample: Sample, bound: Formula) -> Verdict:
    if not (unusable := unusable_rows(sample, bound)):
        return _judge_usable(sample, bound)
    bad = np.any(list(unusable.values()), axis=0)
    rest = _judge_usable(sample.where(~bad), bound)
    reason = (
        f"{next(iter(unusable))} is 0, negative or undefined in {bad.sum()} of {len(bad)} rows, and has no logarithm"
    )
    return replace(rest, verdict="inconclusive", reason=f"{reason}; without those rows: {rest.verdict}")


def with_lost_trials(verdict: Verdict, lost: int) -> Verdict:
    """Trials that ended with no cost, nor a bound on it, can leave a refutation standing but not a pass."""
    if not lost or verdict.verdict == "refuted":
        return verdict
    reason = f"{lost} trials hit time-outs or memory limits or failed, and their cost is unknown"
    return replace(verdict, verdict="inconclusive", reason=f"{reason}; without them: {verdict.verdict}")


class Rank(NamedTuple):
    bound: str
    misfit: float  # the typical relative error of overhead + c · bound
    verdict: str


def rank_bounds(sample: Sample, bounds: list[Formula]) -> list[Rank]:
    """Order rival bounds by how closely overhead + c · bound follows the finished trials."""
    ranks = []
    for bound in bounds:
        finished = sample.where(~sample.censored)
        if not unusable_rows(finished, bound) and len(np.unique(finished.point)) > 2:
            residuals = fit(as_data(finished, bound, [])).residuals
            misfit = np.sqrt(np.mean(np.minimum(residuals**2, 1)))
            ranks.append(Rank(bound.text, float(np.expm1(misfit)), judge_bound(sample, bound).verdict))
    return sorted(ranks, key=lambda rank: rank.misfit)
