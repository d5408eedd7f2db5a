"""Decide what an experiment's figures show: those that its config lists, or a default set."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from capdp.algorithms.results import Array
from capdp.harness.analysis.claims import CHECKS, Judged, setup_of
from capdp.harness.analysis.comparison.crossovers import crossovers
from capdp.harness.analysis.comparison.outcomes import Outcome, outcomes_of, sort_key
from capdp.harness.analysis.growth.curves import fit_ratios
from capdp.harness.analysis.growth.judge import growth_series
from capdp.harness.analysis.growth.result import Result, leading
from capdp.harness.analysis.growth.total import unusable_rows
from capdp.harness.config.experiment import safe_name
from capdp.harness.config.schema import Figure
from capdp.harness.core.formulas import Formula, is_value, parse, pretty, short_number
from capdp.harness.core.metrics import OPS, SECONDS, Metric, metric_named
from capdp.harness.core.rows import Row
from capdp.harness.core.series import Series
from capdp.harness.core.variants import label_of
from capdp.harness.core.variation import varies
from capdp.harness.readers.rows.clocks import common_clock
from capdp.harness.readers.rows.costs import by_variant, commonest_cpu, unresolved_recall
from capdp.harness.readers.rows.series import Setup, judged_metric, numeric_axes, search_gain, series_of
from capdp.harness.report import result_words
from capdp.harness.report.drawing import FittedBound, Panel, Performance, Plot, Scaling, Trace, Winners
from capdp.harness.report.parts_figure import parts_plot
from capdp.harness.report.style import UNSEARCHED, Look, palette
from capdp.harness.store.folder import Stored


def _prediction(series: Series, bound: Formula) -> FittedBound:
    """The same constants and overhead as a verdict on these rows would have."""
    rows, finished = len(series.cost), series.finished
    if len(np.unique(finished.point)) < 4 or unusable_rows(finished, bound):
        return FittedBound(bound.values(series.columns, rows), 0)
    constants, terms = fit_ratios(finished, bound).constants, bound.terms(series.columns, rows)
    slight = series.exact and constants.overhead < finished.cost.min() / 4  # lower-order terms, more likely
    return FittedBound(
        constants.bound(terms) if terms.shape[1] > 1 else terms[:, 0], 0 if slight else constants.overhead
    )


def _drawable(label: str, look: Look, x: Array, series: Series, bounds: list[Formula], by: list[str]) -> list[Trace]:
    """Return the trace of those rows that a log scale can show, if there are any."""
    columns = x, series.cost, *(bound.values(series.columns, len(x)) for bound in bounds)
    if not (shown := np.all([np.isfinite(column) & (column > 0) for column in columns], axis=0)).any():
        return []
    kept = series.where(shown)
    predictions = {pretty(bound.text): _prediction(kept, bound) for bound in bounds}
    marks = {name: kept.columns[name] for name in by}
    return [Trace(label, look, x[shown], kept.cost, kept.point, kept.censored, predictions, marks)]


def _slice(rows: list[Row], where: dict[str, str]) -> tuple[list[Row], dict[str, Any]]:
    """A variant that lacks one of these parameters keeps all its rows."""
    fixed: dict[str, Any] = {}
    for name, wanted in where.items():
        options = sorted({row.setting(name) for row in rows} - {None}, key=sort_key)
        if wanted in ("min", "max"):
            options = options[:1] if wanted == "min" else options[-1:]
        else:
            options = [value for value in options if is_value(value, wanted)]
        rows = [row for row in rows if row.setting(name) in (*options, None)]
        if options:
            fixed[name] = options[0]
    return rows, fixed


def _at(fixed: dict[str, Any]) -> str:
    return ", ".join(f"{name} = {v if isinstance(v, str) else short_number(v)}" for name, v in fixed.items())


def _curves(spec: Figure, stored: Stored, rows: list[Row]) -> Iterator[tuple[str, list[Row], list[str]]]:
    """Yield each curve's label, rows and predictions. Variants that differ only along the figure's axes make one."""
    by_label, along = by_variant(rows), {*parse(spec.x).names, *spec.by}
    for text, predictions in spec.show.items():
        variants, curves = stored.record.named(text), defaultdict[str, list[Row]](list)
        for variant in variants:
            others = {name: value for name, value in variant.parameters.items() if name not in along}
            curves[label_of(variant.name, others) if len(variants) > 1 else variant.label] += by_label[variant.label]
        yield from ((label, own, predictions) for label, own in curves.items() if own)


def _shown_metrics(spec: Figure, rows: list[Row]) -> list[Metric]:
    """Where the variants have no `ops`, a count that capdp took stands in."""
    metrics = [metric_named(cost) for cost in spec.costs]
    stand_in = judged_metric(rows, OPS, [])
    if not stand_in.profile_column or stand_in in metrics:
        return metrics
    return [stand_in if metric is OPS else metric for metric in metrics]


def _setup(spec: Figure, stored: Stored, rows: list[Row], by_cpu: bool) -> Setup:
    """Trials with the same settings make one point. Text has no place on an axis, so where instances differ by text,
    as files do, the figure's own names tell them apart."""
    record, labels = stored.record, {row.algorithm for row in rows}
    setup = setup_of(record, [variant for variant in record.variants if variant.label in labels])
    if numeric_axes(rows, record.axes) != record.axes or not record.axes:
        setup = setup._replace(axes=list(dict.fromkeys([*setup.axes, *parse(spec.x).names, *spec.by])))
    return setup._replace(by_cpu=by_cpu)


def _traces(
    spec: Figure, stored: Stored, curve: tuple[str, list[Row], list[str]], metric: Metric, look: Look, by_cpu: bool
) -> list[Trace]:
    (algorithm, rows, predictions), x = curve, parse(spec.x)
    bounds, setup = list(map(parse, predictions)), _setup(spec, stored, rows, by_cpu)
    series = series_of(rows, metric, setup, unresolved_recall(stored.by_label[rows[0].algorithm]))
    names = {*spec.by, *(name for formula in (x, *bounds) for name in formula.names)}
    if not len(series.cost) or not names <= set(series.columns):
        return []
    sizes = x.values(series.columns, len(series.cost))
    if search := search_gain(rows, metric, setup):
        before = search.before
        return [
            *_drawable(f"{algorithm}, worst found", look, sizes, series, bounds, spec.by),
            *_drawable(
                f"{algorithm}, as generated",
                UNSEARCHED,
                x.values(before.columns, len(before.cost)),
                before,
                bounds[:1],
                [],
            ),
        ]
    return _drawable(algorithm, look, sizes, series, bounds, spec.by)


def _crossover_mark(spec: Figure, stored: Stored) -> tuple[float, str] | None:
    record = stored.record
    if not spec.crossover or parse(spec.x).names != (spec.x,):
        return None
    outcomes = outcomes_of(stored).of([record.named(text)[0].label for text in spec.crossover])
    for crossover in crossovers(
        outcomes, [spec.x], numeric_axes(stored.rows, record.axes) if record.reads_files else record.axes
    ):
        size = short_number(float(f"{crossover.at:.2g}"))
        return crossover.at, f"{crossover.winner} wins from {crossover.axis} ≈ {size}"
    return None


def _scaling(spec: Figure, stored: Stored, claims: list[Judged], styles: dict[str, Look]) -> Scaling | None:
    rows, fixed = _slice(stored.rows, spec.where)
    curves, panels = list(_curves(spec, stored, rows)), []
    shown = [row for _, own, _ in curves for row in own]
    metrics, clock, cpu = _shown_metrics(spec, shown), common_clock(by_variant(shown)), commonest_cpu(stored.rows)
    for metric in metrics:
        traces = []
        for label, own, predictions in curves:
            look = styles[own[0].algorithm]
            usable = [row for row in own if row.cpu == cpu] if metric is SECONDS else own
            traces += _traces(spec, stored, (label, usable, predictions), metric, look, clock.is_cpu) if usable else []
        if traces and metric is SECONDS:
            panels.append(Panel(f"{clock.name} (s)", traces, _crossover_mark(spec, replace(stored, rows=rows))))
        elif traces:
            panels.append(Panel(metric.label, traces))
    verdicts = [
        f"{judged.claim.algorithm} against {pretty(judged.claim.bound)}: {judged.verdict}"
        for judged in claims
        if judged.claim.bound in spec.show.get(judged.claim.algorithm, []) and judged.result.series.metric in metrics
    ]
    subtitle = ". ".join(filter(None, [f"At {_at(fixed)}" if fixed else "", "; ".join(verdicts)]))
    return Scaling(spec.title, subtitle, pretty(spec.x), panels) if panels else None


def _winners(spec: Figure, y: str, stored: Stored, styles: dict[str, Look]) -> Winners | None:
    shown, fixed = _slice(stored.rows, spec.where)
    labels = [variant.label for text in spec.show for variant in stored.record.named(text)]
    cells = {}
    for cell, part in outcomes_of(replace(stored, rows=shown)).of(labels).groups([spec.x, y]).items():
        part = part.where(part.on_main_cpu)
        if part.solved.any():
            logs = np.where(part.solved.any(axis=0), np.log(part.penalised()).mean(axis=0), np.inf)
            cells[cell] = labels[logs.argmin()], np.exp(np.diff(np.sort(np.append(logs, np.inf))[:2])[0])
    if not cells:
        return None
    subtitle = "By time, with the lead over the runner-up" + (f", at {_at(fixed)}" if fixed else "")
    return Winners(spec.title, subtitle, (spec.x, y), cells, styles)


def _default_figures(stored: Stored, claims: list[Judged]) -> list[Figure]:
    """One figure for each claim, and for each axis one that sets the variants side by side."""
    frame, record, specs = stored.frame, stored.record, []
    axes = numeric_axes(stored.rows, record.axes)
    for number, judged in enumerate(claims, 1):
        if (bound := judged.claim.bound) and axes:
            metric = judged.result.series.metric
            moving = set(parse(bound).names) <= set(frame) and varies(parse(bound).values(frame, len(frame)))
            specs.append(
                Figure.model_construct(
                    name=f"claim-{number}",
                    title=f"{judged.claim.algorithm} against {pretty(bound)}: {judged.verdict}",
                    x=bound if moving and len(axes) > 1 else axes[0],
                    show={judged.claim.algorithm: [bound]},
                    costs=[metric.name, SECONDS.name] if metric.is_work else [metric.name],
                    by=axes[::-1][:2] if len(axes) > 1 else [],
                )
            )
    outcomes = outcomes_of(stored)
    for axis in axes:
        line, fixed = outcomes.where(outcomes.solved_by_any).at_largest(
            [other for other in record.axes if other != axis]
        )
        if len(line.instances):
            fastest = record.algorithms[np.median(line.at_largest([axis])[0].penalised(), axis=0).argmin()]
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
    outcomes = outcomes_of(stored)
    tried = [
        label for label, own in zip(outcomes.labels, outcomes.outcome.T, strict=True) if (own != Outcome.NOT_RUN).any()
    ]
    outcomes = outcomes.where(outcomes.on_main_cpu).of(tried)
    if len(tried) < 2 or not outcomes.solved.any():
        return None
    seconds, instances = np.where(outcomes.solved, outcomes.seconds, np.nan), len(outcomes.instances)
    ratios = np.nan_to_num(seconds / np.fmin.reduce(seconds, axis=1, keepdims=True), nan=np.inf)
    wins = (ratios == 1).sum(axis=0)
    return Performance(
        f"{tried[wins.argmax()]} is fastest on {wins.max()} of {instances} instances",
        "Performance profile. A time-out, an error or a wrong answer counts as unsolved.",
        dict(zip(tried, ratios.T, strict=True)),
        styles,
    )


def plots(stored: Stored, claims: list[Judged], styles: dict[str, Look]) -> dict[str, Plot]:
    """Return the experiment's figures by file name."""
    record = stored.record
    by_name: dict[str, Plot | None] = {}
    if not (record.figures or record.default_figures):
        return {}
    if not len(stored.frame) or (claims and all(judged.result.series.metric == CHECKS for judged in claims)):
        return {}
    for number, judged in enumerate(claims, 1):
        by_name[f"parts-{number}"] = parts_plot(judged.result)
    for spec in record.figures or _default_figures(stored, claims):
        if spec.y:
            by_name[spec.name] = _winners(spec, spec.y, stored, styles)
        else:
            by_name[spec.name] = _scaling(spec, stored, claims if record.figures else [], styles)
    if not record.axes or record.axes != numeric_axes(stored.rows, record.axes):
        by_name["performance-profile"] = _performance(stored, styles)
    return {f"fig-{safe_name(name)}": plot for name, plot in by_name.items() if plot}


_MOST_SERIES = 8  # in one figure, which is as many colours as can be told apart


def _worst_first(results: Mapping[str, Result], count: int) -> dict[str, Result]:
    left, chosen = dict(results), dict[str, Result]()
    while left and len(chosen) < count:
        name = leading(left)
        chosen[name] = left.pop(name)
    return chosen


def _bounds_to_draw(result: Result) -> list[Formula]:
    """The claim and its rivals, or with no bound the series' own growth."""
    if result.claim and result.bound:
        return [parse(text) for text in dict.fromkeys([result.bound, *result.claim.rivals])]
    return [parse(result.growth.closest)] if result.growth else []


def _with_axes_as_columns(series: Series) -> Series:
    return replace(series, columns=series.axes | series.columns)


def results_plot(results: Mapping[str, Result]) -> Scaling | None:
    """The figure of `capdp fit` and `capdp.measure`."""
    total = len(results)
    if total > _MOST_SERIES:
        results = _worst_first(results, _MOST_SERIES)
    lead, several, traces, labels = results[leading(results)], len(results) > 1, [], []
    names = [name if several else "measured" for name in results]
    styles = palette(names)
    for name, result in zip(names, results.values(), strict=True):
        series = _with_axes_as_columns(growth_series(result.series))
        bounds = _bounds_to_draw(result)[: 1 if several else None]
        if any(set(bound.names) - set(series.columns) for bound in bounds):
            continue
        free = [axis for axis, sizes in series.axes.items() if varies(sizes)]
        shape = bounds[0].values(series.columns, len(series.cost)) if bounds else np.ones(len(series.cost))
        on_bound = len(free) != 1 and (not free or varies(shape))
        label = f"{name}: {result.verdict}" if several and result.verdict else name
        by = free[::-1][:2] if len(free) > 1 and not several else []
        if drawn := _drawable(label, styles[name], shape if on_bound else series.axes[free[0]], series, bounds, by):
            traces += drawn
            if series.search and not on_bound:
                before = _with_axes_as_columns(series.search.before)
                traces += _drawable("before the search", UNSEARCHED, before.axes[free[0]], before, bounds[:1], [])
            if on_bound:
                labels.append(pretty(bounds[0].text) if bounds else "")
            else:
                labels.append(free[0])
    title = f"{leading(results)}: {result_words.title(lead)}" if several else result_words.title(lead)
    subtitle = "; ".join(map(str.strip, result_words.lines(lead)))
    if total > len(results):
        shown = "with the worst verdicts" if lead.verdict else "that grow fastest"
        title, subtitle = f"The {len(results)} of {total} series {shown}", f"{title}; {subtitle}"
    panel = Panel(growth_series(lead.series).metric.name, traces)
    return Scaling(title, subtitle, ", or ".join(dict.fromkeys(labels)), [panel]) if traces else None
