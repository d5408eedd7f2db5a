"""Judge each claim of an experiment from its stored rows."""

from dataclasses import dataclass, field, replace
from typing import Any

from capdp.harness.analysis.best import Growth, find_growth
from capdp.harness.analysis.rows import CENSORS, as_sample, load_factor, nominal, numeric_axes, with_cost
from capdp.harness.analysis.verdict import (
    Rank,
    Verdict,
    judge_bound,
    rank_bounds,
    verdict_json,
    with_lost_trials,
    worst,
)
from capdp.harness.config.schema import WORK, Claim
from capdp.harness.formulas import parse, short_number
from capdp.harness.plan import describe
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
    def best(self) -> str | None:
        return self.growth.best if self.growth else None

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
            "expect": self.expect,
            "as_expected": self.as_expected,
            **verdict_json(self.verdict, self.ranking),
            "best": self.best,
            "random_verdict": self.unsearched and self.unsearched.verdict,
            "alternatives": self.growth.alternatives if self.growth else [],
            "time_verdict": self.time and self.time.verdict,
            "time_cost": self.time and ("cpu_seconds" if self.load else "seconds"),
            "time_reason": self.time and self.time.reason,
            "time_exponents": self.time and verdict_json(self.time, [])["exponents"],
        }


def _by_kind(rows: Any, axes: list[str], bound: str) -> list[tuple[str, Any]]:
    """Split on the axes that can have no exponent, since each kind of instance has its own constant."""
    numeric, named = numeric_axes(rows, axes), parse(bound).names
    kinds = [axis for axis in axes if axis not in numeric or (axis not in named and nominal(rows, axis).min() <= 0)]
    if not kinds or not len(rows):
        return [("", rows)]
    groups = rows.groupby([f"{axis} = " + nominal(rows, axis).astype(str) for axis in kinds])
    return [(", ".join(kind), part) for kind, part in groups]


def _judge(rows: Any, cost: str, record: Record, bound: str) -> Verdict:
    verdicts, parts, formula = [], _by_kind(rows, record.axes, bound), parse(bound)
    for kind, part in parts:
        own = [axis for axis in record.axes if len(parts) == 1 or nominal(part, axis).nunique() > 1]
        verdict = judge_bound(as_sample(part, cost, own, formula.names, record.bounded), formula)
        verdicts.append(verdict.about(f"for {kind}") if kind else verdict)
    found = replace(worst(verdicts), early_stops=sum(verdict.early_stops for verdict in verdicts))
    if cost == "seconds" and rows.cpu.nunique() > 1:
        return found.about(f"on one CPU of {rows.cpu.nunique()}")
    return found


def _with_unfinished(verdict: Verdict, rows: Any, cost: str, record: Record, bound: str) -> Verdict:
    """A trial that did not finish may have no such cost. Leaving it out must not rescue the claim."""
    if failed := int(rows.status.isin(["wrong", "error"]).sum()):
        if verdict.verdict == "refuted" and (rows.status != "wrong").all():
            return verdict.about(f"apart from {failed} trials that crashed")
        first = rows[rows.status.isin(["wrong", "error"])].iloc[0]
        cause = f", as at {describe(first.grid_point)}: {first.detail}" if "detail" in rows else ""
        return verdict.unsettled(f"{failed} trials were wrong or crashed{cause}", "mend those")
    if cost == "instructions" and (uncounted := (rows.status == "ok").sum() - len(with_cost(rows, cost))):
        return verdict.unsettled(f"{uncounted} trials have no count of instructions", "run the config again")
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
    own = frame[frame.algorithm == claim.algorithm]
    if wrong := int((own.status == "wrong").sum()):
        return Verdict("refuted", f"wrong answers in {wrong} trials")
    if (passed := int((own.status == "ok").sum())) < planned or (frame.status == "error").any():
        return Verdict("inconclusive", "not every trial finished", "run the config again")
    return Verdict("holds", f"checked in {passed} trials, not timed")


def cost_column(rows: Any, wanted: str) -> str:
    """Time stands in where a variant counts nothing."""
    return "seconds" if wanted == "ops" and rows.ops.isna().all() else wanted


def worst_found(rows: Any, cost: str, record: Record) -> Any:
    """A search that fell short says nothing, so each grid point's count is that of its best seed."""
    if cost != "ops" or not record.searched or "random_ops" not in rows:
        return rows
    found = rows[(rows.status == "ok") & rows.random_ops.notna() & rows.ops.notna()]
    return rows.drop(found.index.difference(found.ops.groupby(found.grid_point).idxmax()))


def growth_of(rows: Any, cost: str, record: Record) -> Growth | None:
    """Over several kinds of instance, it is that of the kind with the costliest trial."""
    samples = [as_sample(part, cost, record.axes, [], record.bounded) for _, part in _by_kind(rows, record.axes, "1")]
    return find_growth(max(samples, key=lambda sample: sample.cost.max(initial=0)))


def _shared(rows: Any, claim: Claim, cost: str, record: Record) -> tuple[list[Rank], Growth | None]:
    """The ranking and the growth, which all claims on one variant and cost have in common."""
    alike = [other for other in record.claims if (other.algorithm, other.cost) == (claim.algorithm, claim.cost)]
    texts = [other.bound for other in alike] + [rival for other in alike for rival in other.rivals]
    bounds, ranking = [parse(text) for text in dict.fromkeys(texts) if text], []
    if len(bounds) > 1 and len(_by_kind(rows, record.axes, claim.bound or "1")) == 1:
        names = [name for one in bounds for name in one.names]
        ranking = rank_bounds(as_sample(rows, cost, record.axes, names, record.bounded), bounds)
    return ranking, growth_of(rows, cost, record)


def _with_search(verdict: Verdict, rows: Any, record: Record, bound: str) -> tuple[Verdict, Verdict]:
    """Say what the search did, and also return the verdict without it. A search proves nothing of what it missed."""
    searched = rows[rows.random_ops.notna() & rows.ops.notna()]
    unsearched = _judge(searched.assign(ops=searched.random_ops), "ops", record, bound)
    most = float((searched.ops / searched.random_ops.clip(lower=1)).max()) if len(searched) else 1
    rise = f"{short_number(most)}-fold" if most >= 2 else f"{max(0, 100 * most - 100):.2g} %"
    steps = record.searched[1] if record.searched else 0
    raised = f"{steps:,} steps of search a point raised the count by up to {rise}"
    if verdict.passes:
        return verdict.about(f"{raised}, with no worse instance found"), unsearched
    return verdict.about(f"the generator's instances give {unsearched.verdict}, but {raised}"), unsearched


def _find(claim: Claim, stored: Stored, shared: dict[tuple[str, str], tuple[list[Rank], Growth | None]]) -> Finding:
    record, name = stored.record, stored.record.name
    if claim.bound is None:
        return Finding(name, claim, "checks", _checked(claim, stored))
    rows = stored.frame[stored.frame.algorithm == claim.algorithm]
    if len(rows) and (rows.status == "skipped").all():
        skipped = Verdict("inconclusive", rows.detail.iloc[0], "let it run")
        return Finding(name, claim, claim.cost, skipped, skipped, excused=not rows.code_key.any())
    cost = cost_column(rows, claim.cost)
    judged = {kind: worst_found(rows, kind, record) for kind in {cost, "seconds" if cost in WORK else cost}}
    verdicts = {
        kind: _with_unfinished(_judge(own, kind, record, claim.bound), own, kind, record, claim.bound)
        for kind, own in judged.items()
    }
    if (key := (claim.algorithm, claim.cost)) not in shared:
        shared[key] = _shared(judged[cost], claim, cost, record)
    ranking, growth = shared[key]
    load = load_factor(with_cost(rows, "seconds")) if "seconds" in verdicts else None
    verdict, unsearched = verdicts[cost], None
    if cost == "ops" and record.searched and record.searched[0] == claim.algorithm and "random_ops" in rows:
        verdict, unsearched = _with_search(verdict, rows, record, claim.bound)
    time = verdicts.get("seconds")
    return Finding(name, claim, cost, verdict, time, ranking, growth=growth, unsearched=unsearched, load=load)


def judge_claims(stored: Stored) -> list[Finding]:
    shared: dict[tuple[str, str], tuple[list[Rank], Growth | None]] = {}
    return [_find(claim, stored, shared) for claim in stored.record.claims]
