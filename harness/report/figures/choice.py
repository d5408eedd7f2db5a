"""Choose an experiment's figures: those that its config lists, or the ones that suit it."""

import logging
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from capdp.harness.analysis.claims import CHECKS, Judged
from capdp.harness.analysis.comparison.outcomes import outcomes_of
from capdp.harness.config.schema import Figure, Style
from capdp.harness.core.formulas import parse, pretty
from capdp.harness.core.metrics import GAP, SECONDS
from capdp.harness.core.variants import named, swept
from capdp.harness.core.variation import varies
from capdp.harness.readers.rows.series import numeric_axes
from capdp.harness.report.figures import anytime, cactus, profile, scaling, scatter, winners
from capdp.harness.report.figures.canvas import Plot
from capdp.harness.report.figures.looks import Look
from capdp.harness.report.figures.parts import parts_plot
from capdp.harness.report.figures.source import Source
from capdp.harness.report.names import Names
from capdp.harness.store.folder import Stored

log = logging.getLogger("capdp")

# Each returns None if there is nothing to draw.
KINDS: dict[str, Callable[[Source], Plot | None]] = {
    "scaling": scaling.plot,
    "winners": winners.plot,
    "profile": profile.plot,
    "cactus": cactus.plot,
    "scatter": scatter.plot,
    "anytime": anytime.plot,
}
_PROFILE = Figure(name="performance-profile", kind="profile")


class Styled(NamedTuple):
    plot: Plot
    style: Style


def _of_claims(stored: Stored, claims: list[Judged], name: Names) -> Iterator[Figure]:
    record = stored.record
    for number, judged in enumerate(claims, 1):
        algorithm, bound, series = judged.claim.algorithm, judged.claim.bound, judged.result.series
        axes = list(series.axes) or numeric_axes(stored.rows, record.axes)
        if bound and axes:
            formula, metric = parse(bound), series.metric
            moving = set(formula.names) <= set(series.columns) and varies(
                formula.values(series.columns, len(series.cost))
            )
            yield Figure(
                name=f"claim-{number}",
                title=f"{name(algorithm)} against {pretty(bound)}: {judged.verdict}",
                x=bound if moving and len(axes) > 1 else axes[0],
                show={algorithm: [bound]},
                costs=[metric.name, SECONDS.name] if metric.is_work else [metric.name],
                by=axes[::-1][:2] if len(axes) > 1 else [],
            )


def _along_axes(stored: Stored, name: Names) -> Iterator[Figure]:
    """Set the variants side by side along each axis, with the others at their largest. A study keeps every class."""
    record, outcomes = stored.record, outcomes_of(stored)
    axes, solved = numeric_axes(stored.rows, record.axes), outcomes.where(outcomes.solved_by_any)
    others = axes if record.is_study else record.axes
    if record.reads_files and len(set(solved.setting("n"))) > 1:
        axes = ["n"]
    for axis in axes:
        line, fixed = solved.at_largest([other for other in others if other != axis])
        if len(line.instances):
            fastest = name(record.algorithms[np.median(line.at_largest([axis])[0].penalised(), axis=0).argmin()])
            words = "is fastest at the largest" if len(record.algorithms) > 1 else "against"
            yield Figure(
                name=f"by-{axis}",
                title=f"{fastest} {words} {name(axis)}",
                x=axis,
                where={other: str(value) for other, value in fixed.items()},
                costs=[SECONDS.name] if record.is_study else [],
            )


def _ablations(stored: Stored, name: Names) -> Iterator[Figure]:
    """One for each parameter that takes several numbers."""
    record = stored.record
    for family in dict.fromkeys(variant.name for variant in record.variants):
        variants, rows = named(record.variants, family), stored.rows_of(family)
        returned = [metric for metric in record.metrics if any(metric in row.costs for row in rows)]
        costs = [SECONDS.name, *([] if variants[0].exact else [GAP.name]), *returned]
        for parameter in filter(str.isidentifier, numeric_axes(rows, swept(variants))):
            yield Figure(
                name=f"{family}-{parameter}"[-80:],
                title=f"{name(family)} against {name(parameter)}",
                x=parameter,
                show={family: []},
                where=dict.fromkeys(numeric_axes(rows, record.axes), "max"),
                costs=costs[:3],
            )


def _default_figures(stored: Stored, claims: list[Judged]) -> Iterator[Figure]:
    record = stored.record
    name = Names(record.style.labels, record.variants)
    if record.is_study:
        yield Figure(name="cactus", kind="cactus")
        if len(record.algorithms) > 1:
            yield from (_PROFILE, Figure(name="scatter", kind="scatter"))
        if any(variant.anytime for variant in record.variants):
            yield Figure(name="anytime", kind="anytime")
        yield from _ablations(stored, name)
    yield from _of_claims(stored, claims, name)
    yield from _along_axes(stored, name)


def plots(stored: Stored, claims: list[Judged], looks: dict[str, Look]) -> dict[str, Styled]:
    """Return the experiment's figures by name."""
    record, by_name = stored.record, {}
    if not stored.rows or not (record.figures or record.default_figures):
        return {}
    if claims and not record.is_study and all(judged.result.series.metric == CHECKS for judged in claims):
        return {}
    for number, judged in enumerate(claims, 1):
        if parts := parts_plot(judged.result, bool(record.style.greyscale)):
            by_name[f"parts-{number}"] = Styled(parts, record.style)
    specs = {spec.name: spec for spec in record.figures or _default_figures(stored, claims)}
    has_kinds = not record.axes or record.axes != numeric_axes(stored.rows, record.axes)
    if has_kinds and len(record.algorithms) > 1 and all(spec.kind != "profile" for spec in specs.values()):
        specs.setdefault(_PROFILE.name, _PROFILE)
    for name, spec in specs.items():
        source = Source(spec, stored, claims if record.figures else [], looks)  # a default title has the verdict
        if plot := KINDS[spec.kind](source):
            by_name[name] = Styled(plot, source.style)
        elif any(spec is listed for listed in record.figures):
            cause = f"no trial that it shows has a cost above 0 in {' or '.join(spec.costs)}"
            cause = f"{spec.costs[0]} is missing, or on some instance 0 or less" if spec.kind == "profile" else cause
            log.warning("%s: the figure %s is not drawn, as %s", record.name, name, cause)
    return by_name
