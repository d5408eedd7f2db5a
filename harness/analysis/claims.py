"""Judge each claim of an experiment from its stored rows."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from capdp.harness.analysis.growth.advice import COUNT_INSTRUCTIONS
from capdp.harness.analysis.growth.breakdown import whole_time
from capdp.harness.analysis.growth.candidates import Growth, find_growth
from capdp.harness.analysis.growth.counted import judge_counted, unless_time_contradicts, works_in_c
from capdp.harness.analysis.growth.evidence import basis, evidence_for
from capdp.harness.analysis.growth.naming import Naming, name_growth
from capdp.harness.analysis.growth.time_rule import CACHES
from capdp.harness.analysis.growth.verdict import (
    Rank,
    Verdict,
    judge_bound,
    rank_bounds,
    verdict_json,
    with_lost_trials,
    worst,
)
from capdp.harness.analysis.rows import as_sample, load_factor, nominal, numeric_axes, with_cost
from capdp.harness.config.schema import WORK, Claim
from capdp.harness.core.columns import CENSORS
from capdp.harness.core.formulas import Formula, parse, short_number
from capdp.harness.core.profiles import PROFILE_COLUMNS
from capdp.harness.plan.trials import describe
from capdp.harness.store.folder import Record, Stored


@dataclass(frozen=True)
class Finding:
    experiment: str
    claim: Claim
    cost: str  # what the verdict rests on: a column, or "checks"
    verdict: Verdict
    time: Verdict | None = None
    ranking: list[Rank] = field(default_factory=list)
    excused: bool = False  # a peer that is not installed
    growth: Growth | None = None
    unsearched: Verdict | None = None  # on the generator's own instances, where a search replaced them
    load: float | None = None  # the most that load stretched a wall time, where CPU time was judged instead

    @property
    def expect(self) -> str:
        return self.claim.expect or "tight or holds"

    @property
    def naming(self) -> Naming:
        return name_growth(self.growth, self.verdict, self.claim.bound)

    @property
    def best(self) -> str | None:
        return self.naming.best

    @property
    def is_control(self) -> bool:
        return self.claim.source.casefold().startswith("control")

    @property
    def as_expected(self) -> bool:
        return self.excused or self.verdict.verdict in self.expect.split(" or ")

    def as_json(self) -> dict[str, Any]:
        return {
            "source": self.claim.source,
            "experiment": self.experiment,
            "algorithm": self.claim.algorithm,
            "bound": self.claim.bound or "",
            "check": self.claim.check,
            "cost": self.cost,
            "evidence": self.cost,
            "expect": self.expect,
            "as_expected": self.as_expected,
            **verdict_json(self.verdict, self.ranking),
            "best": self.best,
            "random_verdict": self.unsearched and self.unsearched.verdict,
            "alternatives": self.naming.alternatives,
            "time_verdict": self.time and self.time.verdict,
            "time_cost": self.time and ("cpu_seconds" if self.load else "seconds"),
            "time_reason": self.time and self.time.reason,
            "time_exponents": self.time and verdict_json(self.time, [])["exponents"],
        }


def by_kind(rows: Any, axes: list[str], bound: str) -> list[tuple[str, Any]]:
    """Split on the axes that can have no exponent, since each kind of instance has its own constant."""
    numeric, named = numeric_axes(rows, axes), parse(bound).names
    kinds = [axis for axis in axes if axis not in numeric or (axis not in named and nominal(rows, axis).min() <= 0)]
    if not kinds or not len(rows):
        return [("", rows)]
    groups = rows.groupby([f"{axis} = " + nominal(rows, axis).astype(str) for axis in kinds])
    return [(", ".join(kind), part) for kind, part in groups]


def _judge_kind(rows: Any, cost: str, record: Record, axes: list[str], bound: Formula, wanted: str) -> Verdict:
    if cost in PROFILE_COLUMNS:
        return judge_counted(rows, cost, record, axes, bound, by_name=wanted == cost)
    verdict = judge_bound(as_sample(rows, cost, axes, bound.names, record.bounded), bound)
    if cost != "ops" or not verdict.passes:
        return verdict
    step = "use `cost: instructions`, since `ops` leaves out work or is data and no count"
    return unless_time_contradicts(verdict, whole_time(rows, record, axes, bound), step)


def _judge(rows: Any, cost: str, record: Record, bound: str, wanted: str | None = None) -> Verdict:
    """`wanted` is the cost that the claim names, if `cost` stands in for it."""
    verdicts, parts = [], by_kind(rows, record.axes, bound)
    for kind, part in parts:
        axes = [axis for axis in record.axes if len(parts) == 1 or nominal(part, axis).nunique() > 1]
        verdict = _judge_kind(part, cost, record, axes, parse(bound), wanted or cost)
        verdicts.append(replace(verdict.about(f"for {kind}"), kind=kind) if kind else verdict)
    decisive = replace(worst(verdicts), early_stops=sum(verdict.early_stops for verdict in verdicts))
    if cost == "seconds" and rows.cpu.nunique() > 1:
        return decisive.about(f"on one CPU of {rows.cpu.nunique()}")
    return decisive


def _with_unfinished(verdict: Verdict, rows: Any, cost: str, record: Record, bound: str) -> Verdict:
    """A trial that did not finish may have no such cost. Leaving it out must not rescue the claim."""
    if failed := int(rows.status.isin(["wrong", "error"]).sum()):
        if verdict.verdict == "refuted" and (rows.status != "wrong").all():
            return verdict.about(f"apart from {failed} trials that crashed")
        first = rows[rows.status.isin(["wrong", "error"])].iloc[0]
        cause = f", as at {describe(first.grid_point)}: {first.detail}" if "detail" in rows else ""
        return verdict.unsettled(f"{failed} trials were wrong or crashed{cause}", "mend those")
    for other, (status, limit) in CENSORS.items():
        stopped = rows[rows.status == status]
        if not len(stopped) or verdict.verdict == "refuted":
            continue
        unbounded = stopped[limit].isna().any()  # out of memory with no limit set
        if other == cost and not unbounded:
            continue
        same_bound = cost in WORK and other == "seconds"
        trend = _judge(rows, other, record, bound if same_bound else "1")
        if same_bound and trend.early_stops and trend.verdict == "refuted":
            return trend.about("by time, as time-outs have no count")
        if verdict.passes and (unbounded or trend.early_stops or not trend.claimed):
            return with_lost_trials(verdict, len(stopped))
    return verdict


def _checked(claim: Claim, stored: Stored) -> Verdict:
    frame, planned = stored.frame, stored.record.trials // len(stored.record.algorithms)
    rows = frame[frame.algorithm == claim.algorithm]
    if wrong := int((rows.status == "wrong").sum()):
        return Verdict("refuted", f"wrong answers in {wrong} trials")
    if (passed := int((rows.status == "ok").sum())) < planned or (frame.status == "error").any():
        return Verdict("inconclusive", "not every trial finished", "run the config again")
    return Verdict("holds", f"checked in {passed} trials, not timed")


def is_searched(rows: Any, cost: str, record: Record) -> bool:
    """Did a search raise this cost?"""
    return bool(record.searched) and f"random_{cost}" in rows and bool(rows[f"random_{cost}"].notna().any())


def before_search(rows: Any, cost: str) -> Any:
    """Return the rows with the counts that a search started from, which have no parts and no times."""
    searched = rows[rows[f"random_{cost}"].notna() & rows[cost].notna()]
    unknown = [column for column in PROFILE_COLUMNS.values() if column in rows]
    return searched.assign(**{cost: searched[f"random_{cost}"]}, seconds=np.nan).drop(columns=unknown)


def worst_found(rows: Any, cost: str, record: Record) -> Any:
    """A search that fell short says nothing, so each grid point keeps only the trial of its best seed."""
    if not is_searched(rows, cost, record):
        return rows
    searched = rows[(rows.status == "ok") & rows[f"random_{cost}"].notna() & rows[cost].notna()]
    return rows.drop(searched.index.difference(searched[cost].groupby(searched.grid_point).idxmax()))


def telling_cost(rows: Any, wanted: str, evidence: str) -> str:
    """Return the column that shows the growth best. Lines show nothing of a call that does its work in C."""
    return "seconds" if evidence == "lines" and wanted != evidence and works_in_c(rows) else evidence


def growth_of(rows: Any, cost: str, record: Record) -> Growth | None:
    """Over several kinds of instance, it is that of the kind with the costliest trial."""
    samples = [as_sample(part, cost, record.axes, [], record.bounded) for _, part in by_kind(rows, record.axes, "1")]
    return find_growth(max(samples, key=lambda sample: sample.cost.max(initial=0)))


def _shared(rows: Any, claim: Claim, cost: str, record: Record) -> tuple[list[Rank], Growth | None]:
    """The ranking and the growth, which all claims on one variant and cost have in common."""
    alike = [other for other in record.claims if (other.algorithm, other.cost) == (claim.algorithm, claim.cost)]
    texts = [other.bound for other in alike] + [rival for other in alike for rival in other.rivals]
    bounds, ranking = [parse(text) for text in dict.fromkeys(texts) if text], []
    if len(bounds) > 1 and len(by_kind(rows, record.axes, claim.bound or "1")) == 1:
        names = [name for formula in bounds for name in formula.names]
        ranking = rank_bounds(as_sample(rows, cost, record.axes, names, record.bounded), bounds)
    return ranking, growth_of(rows, cost, record)


def _with_search(verdict: Verdict, rows: Any, cost: str, record: Record, bound: str) -> tuple[Verdict, Verdict]:
    """Say what the search did, and also return the verdict without it. A search proves nothing of what it missed."""
    before = before_search(rows, cost)
    unsearched = _judge(before, cost, record, bound)
    most = float((rows[cost][before.index] / before[cost].clip(lower=1)).max()) if len(before) else 1
    rise = f"{short_number(most)}-fold" if most >= 2 else f"{max(0, 100 * most - 100):.2g} %"
    steps = record.searched[1] if record.searched else 0
    raised = f"{steps:,} steps of search a point raised the count by up to {rise}"
    if verdict.passes:
        return verdict.about(f"{raised}, with no worse instance found"), unsearched
    return verdict.about(f"the generator's instances give {unsearched.verdict}, but {raised}"), unsearched


def _by_line_times(time: Verdict) -> Verdict:
    """Word the pass of a call that works in C, of which the number of lines says nothing."""
    if time.verdict == "refuted" or (time.trend == "rising" and time.rise > CACHES):
        return time.unsettled(
            f"no line's time is seen to outgrow the bound, but by time {time.finding}", COUNT_INSTRUCTIONS
        )
    finding = "its work is inside C, and no line's time outgrows the bound"
    return replace(time, verdict="tight" if time.verdict == "tight" else "holds", finding=finding, step="")


def _find(claim: Claim, stored: Stored, shared: dict[tuple[str, str], tuple[list[Rank], Growth | None]]) -> Finding:
    record, name = stored.record, stored.record.name
    if claim.bound is None:
        return Finding(name, claim, "checks", _checked(claim, stored))
    rows = stored.frame[stored.frame.algorithm == claim.algorithm]
    if len(rows) and (rows.status == "skipped").all():
        skipped = Verdict("inconclusive", rows.detail.iloc[0], "let it run")
        return Finding(name, claim, claim.cost, skipped, skipped, excused=not rows.code_key.any())
    cost = evidence_for(rows, claim.cost, record.axes)
    verdicts, judged_rows = {}, worst_found(rows, cost, record)
    for kind in {cost, "seconds" if cost in WORK else cost}:
        verdicts[kind] = _with_unfinished(
            _judge(judged_rows, kind, record, claim.bound, claim.cost), judged_rows, kind, record, claim.bound
        )
    verdict, time, unsearched = verdicts[cost], verdicts.get("seconds"), None
    telling = telling_cost(rows, claim.cost, cost)
    if telling != cost and time and verdict.passes:
        verdict = _by_line_times(time)
    if claim.cost in PROFILE_COLUMNS and (uncounted := (rows.status == "ok").sum() - len(with_cost(rows, cost))):
        verdict = verdict.unsettled(f"{uncounted} trials have no count of {cost}", "run the config again")
    if is_searched(rows, cost, record):
        verdict, unsearched = _with_search(verdict, rows, cost, record, claim.bound)
    verdict = replace(verdict, basis=basis(rows, claim.cost, cost, record.axes, bool(record.searched)))
    if (key := (claim.algorithm, claim.cost)) not in shared:
        shared[key] = _shared(worst_found(rows, telling, record), claim, telling, record)
    ranking, growth = shared[key]
    load = load_factor(with_cost(rows, "seconds")) if time else None
    return Finding(name, claim, cost, verdict, time, ranking, growth=growth, unsearched=unsearched, load=load)


def judge_claims(stored: Stored) -> list[Finding]:
    shared: dict[tuple[str, str], tuple[list[Rank], Growth | None]] = {}
    return [_find(claim, stored, shared) for claim in stored.record.claims]
