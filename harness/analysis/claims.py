"""Judge each claim of an experiment from its stored rows."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from capdp.harness.analysis.growth.judge import assess, judge, rank_bounds
from capdp.harness.analysis.growth.result import Rank, Result
from capdp.harness.analysis.growth.verdict import Verdict
from capdp.harness.config.schema import Claim
from capdp.harness.core.formulas import parse
from capdp.harness.core.metrics import Metric, metric_named
from capdp.harness.core.rows import Status
from capdp.harness.core.series import Series, Unfinished, plain_series
from capdp.harness.core.variants import Description, swept
from capdp.harness.readers.rows.series import Setup, kind_axes, series_by_kind
from capdp.harness.store.folder import Record, Stored

CHECKS = Metric("checks", "checked", "checks", "checks")  # what a claim with no bound rests on


class Judged(NamedTuple):
    """One claim of an experiment, with its result."""

    record: Record
    claim: Claim
    result: Result
    excused: bool = False  # its variant is a peer that is not installed

    @property
    def verdict(self) -> Verdict:
        assert self.result.verdict is not None
        return self.result.verdict

    @property
    def as_expected(self) -> bool:
        return self.excused or (self.verdict == self.claim.expect if self.claim.expect else self.verdict.passes)

    @property
    def is_control(self) -> bool:
        return self.claim.source.casefold().startswith("control")


def setup_of(record: Record, variants: Sequence[Description] = ()) -> Setup:
    """The parameters in which these variants differ are axes too."""
    axes = [*record.axes, *swept(variants)]
    return Setup(axes, record.bounded, record.searched[1] if record.searched else None)


def _checked_trials(stored: Stored, algorithm: str) -> Series:
    """Answers are also checked against each other, so another variant's crash leaves a check undone."""
    own, record = stored.rows_of(algorithm), stored.record
    planned = record.trials // len(record.algorithms) * len(record.named(algorithm))
    unfinished = [Unfinished(row.status) for row in own if not row.is_ok]
    unfinished += [Unfinished(row.status) for row in stored.rows if row.status is Status.ERROR]
    unfinished += [Unfinished(Status.SKIPPED)] * (planned - len(own))
    return replace(plain_series(CHECKS, {}, np.ones(sum(row.is_ok for row in own))), unfinished=tuple(unfinished))


def judge_claims(stored: Stored) -> list[Judged]:
    record = stored.record

    @cache
    def kinds(algorithm: str, cost: str, splitting: tuple[str, ...]) -> tuple[Series, ...]:
        setup = setup_of(record, record.named(algorithm))
        return tuple(series_by_kind(stored.rows_of(algorithm), metric_named(cost), setup, splitting))

    @cache
    def ranking(series: tuple[Series, ...], algorithm: str, cost: str) -> tuple[Rank, ...]:
        """The bounds of all claims on one variant and cost are each other's rivals."""
        alike = [claim for claim in record.claims if (claim.algorithm, claim.cost) == (algorithm, cost)]
        rivals = [rival for claim in alike for rival in claim.rivals]
        bounds = list(dict.fromkeys([*(claim.bound for claim in alike if claim.bound), *rivals]))
        return rank_bounds(series, bounds) if rivals or len(bounds) > 1 else ()

    def result(claim: Claim) -> Result:
        if claim.bound is None and not claim.rivals:
            return judge(_checked_trials(stored, claim.algorithm), claim)
        axes = setup_of(record, record.named(claim.algorithm)).axes
        splitting = kind_axes(stored.rows_of(claim.algorithm), axes, parse(claim.bound or "1").names)
        series = kinds(claim.algorithm, claim.cost, splitting)
        ranks = ranking(series, claim.algorithm, claim.cost)
        if claim.bound is None:
            return replace(judge(_checked_trials(stored, claim.algorithm), claim), ranking=ranks)
        return assess(series, claim, ranks)

    def is_excused(claim: Claim) -> bool:
        own = stored.rows_of(claim.algorithm)
        return bool(claim.bound and own) and all(row.status is Status.SKIPPED and not row.code_key for row in own)

    return [Judged(record, claim, result(claim), is_excused(claim)) for claim in record.claims]
