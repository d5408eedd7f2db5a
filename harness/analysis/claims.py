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
from capdp.harness.core.rows import Row, Status
from capdp.harness.core.series import Series, Unfinished, plain_series
from capdp.harness.core.variants import Description, swept
from capdp.harness.readers.rows.series import Setup, kind_axes, numeric_axes, series_by_kind, settings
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


def _axes_of_files(rows: list[Row], record: Record, names: Sequence[str]) -> list[str]:
    """Files have no grid. What a bound names are their axes, with each numeric field that varies apart from those."""

    def settings_of(axes: Sequence[str]) -> int:
        return len({tuple(map(row.setting, axes)) for row in rows})

    axes = [name for name in names if settings_of([name]) > 1]
    for field in numeric_axes(rows, record.path_fields):
        if field != "class" and settings_of([*axes, field]) > settings_of(axes):
            axes.append(field)
    return axes


def _axes_and_kinds(stored: Stored, claim: Claim) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Return a claim's axes, and those of them that split its rows into kinds of instance."""
    record, rows, names = stored.record, stored.rows_of(claim.algorithm), parse(claim.bound or "1").names
    variants, classes = record.named(claim.algorithm), []
    axes = setup_of(record, variants).axes
    if record.reads_files:
        axes = list(dict.fromkeys([*_axes_of_files(rows, record, names), *swept(variants)]))
        classes = ["class"] if "class" not in names and len(set(settings(rows, "class"))) > 1 else []
    return (*axes, *classes), (*kind_axes(rows, axes, names), *classes)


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
    def kinds(algorithm: str, cost: str, axes: tuple[str, ...], splitting: tuple[str, ...]) -> tuple[Series, ...]:
        setup = setup_of(record)._replace(axes=axes)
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
        series = kinds(claim.algorithm, claim.cost, *_axes_and_kinds(stored, claim))
        ranks = ranking(series, claim.algorithm, claim.cost)
        if claim.bound is None:
            return replace(judge(_checked_trials(stored, claim.algorithm), claim), ranking=ranks)
        return assess(series, claim, ranks)

    def is_excused(claim: Claim) -> bool:
        own = stored.rows_of(claim.algorithm)
        return bool(claim.bound and own) and all(row.status is Status.SKIPPED and not row.code_key for row in own)

    return [Judged(record, claim, result(claim), is_excused(claim)) for claim in record.claims]
