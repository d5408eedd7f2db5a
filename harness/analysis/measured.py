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
from capdp.harness.analysis.fits import Fit
from capdp.harness.analysis.growth.counted import Counts, gather
from capdp.harness.analysis.growth.evidence import evidence_for
from capdp.harness.analysis.rows import as_sample, nominal
from capdp.harness.core.formulas import Formula, parse
from capdp.harness.store.folder import Stored


def counts_behind(stored: Stored, finding: Finding) -> Counts:
    """Return the parts of a claim's cost, on the kind of instance that decided its verdict."""
    record, bound = stored.record, finding.claim.bound or "1"
    rows = worst_found(stored.frame[stored.frame.algorithm == finding.claim.algorithm], "lines", record)
    rows = dict(by_kind(rows, record.axes, bound))[finding.verdict.kind]
    return gather(rows, record, [axis for axis in record.axes if nominal(rows, axis).nunique() > 1], parse(bound))


def fit_of(stored: Stored, wanted: str, bounds: list[Formula], finding: Finding | None) -> Fit:
    """`wanted` is the cost that was asked for. There is no finding without a bound."""
    frame, record = stored.frame, stored.record
    evidence = evidence_for(frame, wanted, record.axes)
    cost = telling_cost(frame, wanted, evidence)
    names = [name for bound in bounds for name in bound.names]
    unsearched = None
    if is_searched(frame, cost, record):
        unsearched = as_sample(before_search(frame, cost), cost, record.axes, names, record.bounded)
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
        counts=counts_behind(stored, finding) if finding and finding.verdict.where else None,
    )
