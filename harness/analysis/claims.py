"""Judge each claim of an experiment from its stored rows."""

from dataclasses import dataclass, field, replace
from typing import Any

from harness.analysis.samples import CENSORS, as_sample, nominal, numeric_axes
from harness.analysis.verdict import Rank, Verdict, judge_bound, rank_bounds, with_lost_trials
from harness.config.schema import Claim
from harness.formulas import parse
from harness.store.folder import Stored

_SEVERITY = ["tight", "holds", "inconclusive", "refuted"]


@dataclass(frozen=True)
class Finding:
    experiment: str
    claim: Claim
    cost: str  # what the verdict rests on: a column, or "checks"
    verdict: Verdict
    time: Verdict | None = None
    ranking: list[Rank] = field(default_factory=list)
    excused: bool = False  # a peer that is not installed

    @property
    def expect(self) -> str:
        return self.claim.expect or "tight or holds"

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
            "time_verdict": self.time and self.time.verdict,
            "time_reason": self.time and self.time.reason,
            "time_exponents": self.time and verdict_json(self.time, [])["exponents"],
        }


def verdict_json(verdict: Verdict, ranking: list[Rank]) -> dict[str, Any]:
    return {
        "verdict": verdict.verdict,
        "reason": verdict.reason,
        "exponents": {
            name: {part: round(number, 4) for part, number in interval._asdict().items()}
            for name, interval in verdict.exponents.items()
        },
        "overhead": float(f"{verdict.overhead:.4g}"),
        "outliers": verdict.outliers,
        "ranking": [rank._replace(misfit=round(rank.misfit, 4))._asdict() for rank in ranking],
    }


def _by_kind(rows: Any, axes: list[str], bound: str) -> list[tuple[str, Any]]:
    """Split on the axes that can have no exponent, since each kind of instance has its own constant."""
    numeric, named = numeric_axes(rows, axes), parse(bound).names
    kinds = [axis for axis in axes if axis not in numeric or (axis not in named and nominal(rows, axis).min() <= 0)]
    if not kinds or not len(rows):
        return [("", rows)]
    groups = rows.groupby([f"{axis} = " + nominal(rows, axis).astype(str) for axis in kinds])
    return [(f"for {', '.join(kind)}: ", part) for kind, part in groups]


def _judge(rows: Any, cost: str, axes: list[str], bound: str) -> Verdict:
    verdicts, parts = [], _by_kind(rows, axes, bound)
    for prefix, part in parts:
        own = [axis for axis in axes if len(parts) == 1 or nominal(part, axis).nunique() > 1]
        verdict = judge_bound(as_sample(part, cost, own, parse(bound).names), parse(bound))
        verdicts.append(replace(verdict, reason=verdict.reason and prefix + verdict.reason))
    worst = max(verdicts, key=lambda verdict: _SEVERITY.index(verdict.verdict))
    worst = replace(worst, early_stops=sum(verdict.early_stops for verdict in verdicts))
    if cost == "seconds" and rows.cpu.nunique() > 1:
        return replace(
            worst, reason="; ".join(filter(None, [worst.reason, f"one CPU of {rows.cpu.nunique()} is used"]))
        )
    return worst


def _with_unfinished(verdict: Verdict, rows: Any, cost: str, axes: list[str], bound: str) -> Verdict:
    """A trial that did not finish may have no such cost. Leaving it out must not rescue the claim."""
    if failed := int(rows.status.isin(["wrong", "error"]).sum()):
        return replace(verdict, verdict="inconclusive", reason=f"{failed} trials were wrong or crashed")
    for other, (status, limit) in CENSORS.items():
        stopped = rows[rows.status == status]
        if not len(stopped) or verdict.verdict == "refuted":
            continue
        unbounded = stopped[limit].isna().any()  # out of memory with no limit set
        if other == cost and not unbounded:
            continue
        same_bound = (cost, other) == ("ops", "seconds")
        trend = _judge(rows, other, axes, bound if same_bound else "1")
        if same_bound and trend.early_stops and trend.verdict == "refuted":
            return replace(trend, reason=f"by time, as time-outs have no count: {trend.reason}")
        if verdict.verdict != "inconclusive" and (unbounded or trend.early_stops or not trend.exponents):
            return with_lost_trials(verdict, len(stopped))
    return verdict


def _checked(claim: Claim, stored: Stored) -> Verdict:
    frame, planned = stored.frame, stored.record.trials // len(stored.record.algorithms)
    own = frame[frame.algorithm == claim.algorithm]
    if wrong := int((own.status == "wrong").sum()):
        return Verdict("refuted", f"wrong answers in {wrong} trials")
    if (passed := int((own.status == "ok").sum())) < planned or (frame.status == "error").any():
        return Verdict("inconclusive", "not every trial finished")
    return Verdict("holds", f"checked in {passed} trials, not timed")


def _find(claim: Claim, stored: Stored) -> Finding:
    name, axes = stored.record.name, stored.record.axes
    if claim.bound is None:
        return Finding(name, claim, "checks", _checked(claim, stored))
    rows = stored.frame[stored.frame.algorithm == claim.algorithm]
    if len(rows) and (rows.status == "skipped").all():
        skipped = Verdict("inconclusive", rows.detail.iloc[0])
        return Finding(name, claim, claim.cost, skipped, skipped, excused=True)
    cost = "seconds" if claim.cost == "ops" and rows.ops.isna().all() else claim.cost
    verdicts = {
        kind: _with_unfinished(_judge(rows, kind, axes, claim.bound), rows, kind, axes, claim.bound)
        for kind in {cost, "seconds" if cost == "ops" else cost}
    }
    rivals = [
        other.bound for other in stored.record.claims if (other.algorithm, other.cost) == (claim.algorithm, claim.cost)
    ]
    bounds = [parse(text) for text in dict.fromkeys([*rivals, *claim.rivals]) if text]
    ranking = []
    if len(bounds) > 1 and len(_by_kind(rows, axes, claim.bound)) == 1:
        ranking = rank_bounds(as_sample(rows, cost, axes, [name for one in bounds for name in one.names]), bounds)
    return Finding(name, claim, cost, verdicts[cost], verdicts.get("seconds"), ranking)


def judge_claims(stored: Stored) -> list[Finding]:
    return [_find(claim, stored) for claim in stored.record.claims]
