"""Decide what an experiment's figures show: those that its config lists, or a default set."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from capdp.algorithms.results import Array
from capdp.harness.analysis.claims import Finding, before_search, is_searched
from capdp.harness.analysis.comparison.speed_ups import at_largest, crossovers, log_times
from capdp.harness.analysis.fits import Fit, leading, worst_first
from capdp.harness.analysis.growth.curves import fit_ratios
from capdp.harness.analysis.growth.evidence import evidence_for
from capdp.harness.analysis.growth.sample import Sample
from capdp.harness.analysis.growth.verdict import unusable_rows
from capdp.harness.analysis.measured import counts_behind
from capdp.harness.analysis.rows import as_sample, load_factor, nominal, numeric_axes, with_cost
from capdp.harness.config.experiment import safe_name
from capdp.harness.config.grid import is_value
from capdp.harness.config.schema import WORK, Figure
from capdp.harness.core.formulas import Formula, parse, pretty, short_number
from capdp.harness.core.profiles import PROFILE_COLUMNS
from capdp.harness.core.variation import varies
from capdp.harness.report.drawing import Panel, Performance, Plot, Prediction, Scaling, Series, Winners
from capdp.harness.report.parts_figure import parts_plot
from capdp.harness.report.style import UNITS, UNSEARCHED, Look, palette
from capdp.harness.store.folder import Stored


def _prediction(sample: Sample, bound: Formula) -> Prediction:
    """The same constants and overhead as a verdict on these rows would have."""
    rows, finished = len(sample.cost), sample.where(~sample.censored)
    if len(np.unique(finished.point)) < 4 or unusable_rows(finished, bound):
        return Prediction(bound.values(sample.columns, rows), 0)
    constants, terms = fit_ratios(finished, bound).constants, bound.terms(sample.columns, rows)
    slight = sample.exact and constants.overhead < finished.cost.min() / 4  # lower-order terms, more likely
    return Prediction(
        constants.bound(terms) if terms.shape[1] > 1 else terms[:, 0], 0 if slight else constants.overhead
    )


def _drawable(label: str, look: Look, x: Array, sample: Sample, bounds: list[Formula], by: list[str]) -> list[Series]:
    """Return the series of those rows that a log scale can show, if there are any."""
    columns = x, sample.cost, *(bound.values(sample.columns, len(x)) for bound in bounds)
    if not (shown := np.all([np.isfinite(column) & (column > 0) for column in columns], axis=0)).any():
        return []
    kept = sample.where(shown)
    predictions = {pretty(bound.text): _prediction(kept, bound) for bound in bounds}
    marks = {name: kept.columns[name] for name in by}
    return [Series(label, look, x[shown], kept.cost, kept.point, kept.censored, predictions, marks)]


def _slice(frame: Any, where: dict[str, str]) -> tuple[Any, list[str]]:
    fixed = []
    for name, wanted in where.items():
        values = nominal(frame, name)
        options = sorted(values.unique().tolist())
        if wanted in ("min", "max"):
            options = options[:1] if wanted == "min" else options[-1:]
        else:
            options = [value for value in options if is_value(value, wanted)]
        frame = frame[values.isin(options)]
        fixed += [f"{name} = {value if isinstance(value, str) else short_number(value)}" for value in options]
    return frame, fixed


def _unsearched(rows: Any, cost: str, stored: Stored, names: set[str]) -> Sample | None:
    """Return the counts on the instances that a search started from."""
    if not is_searched(rows, cost, stored.record):
        return None
    return as_sample(before_search(rows, cost), cost, stored.record.axes, names, stored.record.bounded)


def _shown_costs(spec: Figure, frame: Any) -> list[str]:
    """Where the variants have no `ops`, a count that capdp took stands in."""
    rows = frame[frame.algorithm.isin(list(spec.show))]
    stand_in = evidence_for(rows, "ops", [])
    if stand_in not in PROFILE_COLUMNS or stand_in in spec.costs:
        return list(spec.costs)
    return [stand_in if cost == "ops" else cost for cost in spec.costs]


def _scaling(spec: Figure, stored: Stored, findings: list[Finding], styles: dict[str, Look]) -> Scaling | None:
    frame, fixed = _slice(stored.frame, spec.where)
    x, panels = parse(spec.x), []
    for cost in _shown_costs(spec, frame):
        series = []
        for algorithm, texts in spec.show.items():
            rows, bounds = with_cost(frame[frame.algorithm == algorithm], cost), list(map(parse, texts))
            names = {*spec.by, *(name for formula in (x, *bounds) for name in formula.names)}
            if len(rows) and names <= set(rows):
                sample = as_sample(rows, cost, stored.record.axes, names, stored.record.bounded)
                label = f"{algorithm} (CPU time)" if cost == "seconds" and load_factor(rows) else algorithm
                series += _drawable(
                    label, styles[algorithm], x.values(sample.columns, len(rows)), sample, bounds, spec.by
                )
                if before := _unsearched(rows, cost, stored, names):
                    series[-1:] = [replace(drawn, label=f"{algorithm}, worst found") for drawn in series[-1:]]
                    sizes = x.values(before.columns, len(before.cost))
                    series += _drawable(f"{algorithm}, as generated", UNSEARCHED, sizes, before, bounds[:1], [])
        mark = None
        if cost == "seconds" and len(spec.crossover) == 2:
            for crossover in crossovers(frame, spec.crossover, stored.record.axes):
                if crossover.axis == spec.x:
                    mark = (
                        crossover.at,
                        f"{crossover.winner} wins from {crossover.axis} ≈ {short_number(float(f'{crossover.at:.2g}'))}",
                    )
        if series:
            panels.append(Panel(UNITS[cost], series, mark))
    verdicts = [
        f"{finding.claim.algorithm} against {pretty(finding.claim.bound)}: {finding.verdict.verdict}"
        for finding in findings
        if finding.claim.bound in spec.show.get(finding.claim.algorithm, [])
        and finding.cost in _shown_costs(spec, frame)
    ]
    subtitle = ". ".join(filter(None, [f"At {', '.join(fixed)}" if fixed else "", "; ".join(verdicts)]))
    return Scaling(spec.title, subtitle, pretty(spec.x), panels) if panels else None


def _winners(spec: Figure, y: str, stored: Stored, styles: dict[str, Look]) -> Winners | None:
    frame, fixed = _slice(stored.frame, spec.where)
    times = log_times(frame[frame.algorithm.isin(list(spec.show))])
    if not len(times):
        return None
    cells = {}
    for cell, rows in times.groupby([nominal(times, spec.x), nominal(times, y)]):
        logs = rows.iloc[:, 2:].mean().dropna().sort_values()
        cells[cell] = logs.index[0][1:], np.exp(logs.iloc[1] - logs.iloc[0]) if len(logs) > 1 else np.inf
    subtitle = "By time, with the lead over the runner-up" + (f", at {', '.join(fixed)}" if fixed else "")
    return Winners(spec.title, subtitle, (spec.x, y), cells, styles)


def _default_figures(stored: Stored, findings: list[Finding]) -> list[Figure]:
    """One figure for each claim, and for each axis one that sets the variants side by side."""
    frame, record, specs = stored.frame, stored.record, []
    axes = numeric_axes(frame, record.axes)
    for number, finding in enumerate(findings, 1):
        if (bound := finding.claim.bound) and axes:
            moving = set(parse(bound).names) <= set(frame) and varies(parse(bound).values(frame, len(frame)))
            specs.append(
                Figure.model_construct(
                    name=f"claim-{number}",
                    title=f"{finding.claim.algorithm} against {pretty(bound)}: {finding.verdict.verdict}",
                    x=bound if moving and len(axes) > 1 else axes[0],
                    show={finding.claim.algorithm: [bound]},
                    costs=[finding.cost, "seconds"] if finding.cost in WORK else [finding.cost],
                    by=axes[::-1][:2] if len(axes) > 1 else [],
                )
            )
    for axis in axes:
        finished = frame[frame.status == "ok"]
        line, fixed = at_largest(finished, [other for other in record.axes if other != axis])
        if len(line):
            largest = at_largest(line, [axis])[0]
            fastest = largest.groupby("algorithm").seconds.median().idxmin()
            several = len(record.algorithms) > 1
            specs.append(
                Figure.model_construct(
                    name=f"by-{axis}",
                    title=f"{fastest} is fastest at the largest {axis}" if several else f"{fastest} against {axis}",
                    x=axis,
                    show={name: [] for name in record.algorithms},
                    where={name: str(value) for name, value in fixed.items()},
                )
            )
    return specs


def _performance(stored: Stored, styles: dict[str, Look]) -> Performance | None:
    frame = stored.frame
    tried = [name for name in stored.record.algorithms if (frame[frame.algorithm == name].status != "skipped").any()]
    if len(tried) < 2 or not (frame.status == "ok").any():
        return None
    logs = log_times(frame).reindex(columns=[f":{name}" for name in tried]).to_numpy(float)
    instances = len(frame.drop_duplicates(["grid_point", "seed"]))
    ratios = np.full((instances, len(tried)), np.inf)
    ratios[: len(logs)] = np.nan_to_num(np.exp(logs - np.nanmin(logs, axis=1, keepdims=True)), nan=np.inf)
    wins = (ratios == 1).sum(axis=0)
    return Performance(
        f"{tried[wins.argmax()]} is fastest on {wins.max()} of {instances} instances",
        "Performance profile. A time-out, an error or a wrong answer counts as unsolved.",
        dict(zip(tried, ratios.T, strict=True)),
        styles,
    )


def plots(stored: Stored, findings: list[Finding], styles: dict[str, Look]) -> dict[str, Plot]:
    """Return the experiment's figures by file name."""
    record = stored.record
    by_name: dict[str, Plot | None] = {}
    if not (record.figures or record.default_figures):
        return {}
    if not len(stored.frame) or (findings and all(finding.cost == "checks" for finding in findings)):
        return {}
    for number, finding in enumerate(findings, 1):
        if finding.verdict.where and (bound := finding.claim.bound):
            by_name[f"parts-{number}"] = parts_plot(counts_behind(stored, finding), finding.verdict.where, bound)
    for spec in record.figures or _default_figures(stored, findings):
        if spec.y:
            by_name[spec.name] = _winners(spec, spec.y, stored, styles)
        else:
            by_name[spec.name] = _scaling(spec, stored, findings if record.figures else [], styles)
    if not record.axes or record.axes != numeric_axes(stored.frame, record.axes):
        by_name["performance-profile"] = _performance(stored, styles)
    return {f"fig-{safe_name(name)}": plot for name, plot in by_name.items() if plot}


_MOST_SERIES = 8  # in one figure, which is as many colours as can be told apart


def fits_plot(fits: Mapping[str, Fit]) -> Scaling | None:
    """The figure of `capdp fit`. With no bound, each series is drawn against its own growth."""
    total = len(fits)
    if total > _MOST_SERIES:
        fits = {name: fits[name] for name in worst_first(fits, _MOST_SERIES)}
    lead, several, series = fits[leading(fits)], len(fits) > 1, []
    names = [name if several else "measured" for name in fits]
    styles = palette(names)
    axes = list(
        dict.fromkeys(axis for fit in fits.values() for axis, column in fit.sample.axes.items() if varies(column))
    )
    labels = []
    for name, fit in zip(names, fits.values(), strict=True):
        sample = replace(fit.sample, columns=fit.sample.axes | fit.sample.columns)
        bounds = fit.bounds[: 1 if several else None] or ([parse(fit.growth.closest)] if fit.growth else [])
        free = [axis for axis in axes if axis in sample.axes and varies(sample.axes[axis])]
        shape = bounds[0].values(sample.columns, len(sample.cost)) if bounds else np.ones(len(sample.cost))
        on_bound = len(free) != 1 and (not free or varies(shape))
        label = f"{name}: {fit.verdict.verdict}" if several and fit.verdict else name
        by = free[::-1][:2] if len(free) > 1 and not several else []
        if drawn := _drawable(label, styles[name], shape if on_bound else sample.axes[free[0]], sample, bounds, by):
            series += drawn
            if fit.unsearched and not on_bound:
                before = replace(fit.unsearched, columns=fit.unsearched.axes | fit.unsearched.columns)
                series += _drawable("before the search", UNSEARCHED, before.axes[free[0]], before, bounds[:1], [])
            if on_bound:
                labels.append(pretty(bounds[0].text) if bounds else "")
            else:
                labels.append(free[0])
    title = f"{leading(fits)}: {lead.title}" if several else lead.title
    subtitle = "; ".join(map(str.strip, lead.lines()))
    if total > len(fits):
        shown = "with the worst verdicts" if lead.verdict else "that grow fastest"
        title, subtitle = f"The {len(fits)} of {total} series {shown}", f"{title}; {subtitle}"
    return Scaling(title, subtitle, ", or ".join(dict.fromkeys(labels)), [Panel(lead.cost, series)]) if series else None
