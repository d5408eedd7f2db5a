"""What `capdp.measure` finds of its one function, in the form that a table's series has."""

from capdp.harness.analysis.claims import (
    Finding,
    before_search,
    by_kind,
    growth_of,
    is_searched,
    telling_cost,
    worst_found,
)
from capdp.harness.analysis.counted import Counts, gather
from capdp.harness.analysis.evidence import evidence_for
from capdp.harness.analysis.fits import Fit
from capdp.harness.analysis.rows import as_sample
from capdp.harness.formulas import Formula, parse
from capdp.harness.store.folder import Stored


def counts_behind(stored: Stored, algorithm: str, bound: str) -> Counts:
    """Return the parts of a variant's cost, on the kind of instance with the slowest trial."""
    record = stored.record
    rows = worst_found(stored.frame[stored.frame.algorithm == algorithm], "lines", record)
    slowest = max((part for _, part in by_kind(rows, record.axes, bound)), key=lambda part: part.seconds.max())
    return gather(slowest, record, record.axes, parse(bound))


def fit_of(stored: Stored, wanted: str, bounds: list[Formula], finding: Finding | None) -> Fit:
    """`wanted` is the cost that was asked for. There is no finding without a bound."""
    frame, record = stored.frame, stored.record
    evidence = evidence_for(frame, wanted, record.axes)
    cost = telling_cost(frame, wanted, evidence)
    names = [name for bound in bounds for name in bound.names]
    unsearched = None
    if is_searched(frame, cost, record):
        unsearched = as_sample(before_search(frame, cost), cost, record.axes, names, record.bounded)
    has_places = finding is not None and bool(finding.verdict.where)
    return Fit(
        cost,
        as_sample(frame, cost, record.axes, names, record.bounded),
        bounds,
        finding.verdict if finding else None,
        finding.growth if finding else growth_of(worst_found(frame, cost, record), cost, record),
        finding.ranking if finding else [],
        unfinished=int((frame.status != "ok").sum()),
        unsearched=unsearched,
        evidence=evidence,
        timing=growth_of(frame, "seconds", record) if cost not in (wanted, "seconds") else None,
        counts=counts_behind(stored, record.algorithms[0], bounds[0].text) if has_places else None,
    )
