"""Split anyone's table of timings into series, each a sample for a verdict."""

import logging
import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from capdp.algorithms.results import Array
from capdp.harness.analysis.rows import CENSORS, floats, load_factor, without_load
from capdp.harness.analysis.sample import EXACT_COSTS, Sample, moves_with, varies
from capdp.harness.analysis.screening import at_ceiling, falling_axes
from capdp.harness.columns import COLUMNS, YIELDING_COLUMNS
from capdp.harness.config.grid import is_value
from capdp.harness.config.schema import WORK
from capdp.harness.errors import InputError
from capdp.harness.formulas import Formula, parse
from capdp.harness.timings.benchmarks import templates
from capdp.harness.timings.costs import Cells
from capdp.harness.timings.labels import filled_down, holds_labels
from capdp.harness.timings.opening import (
    NAMES,
    SERIES,
    USUAL_COSTS,
    Timings,
    find_heading,
    from_frame,
    identifier,
    open_timings,
)
from capdp.harness.timings.outcomes import outcomes
from capdp.harness.timings.units import may_be_rate, named_kind

log = logging.getLogger("capdp")

_COUNTERS = re.compile(
    r"(unnamed_0|rep|repeat|repetition|replicate|run|trial|iteration|sample|id|index|)(_?(id|no|index))?"
)
_IGNORED = re.compile(r"seed(_?(id|no|index))?|(\w+_)?(units?|notes?|comments?|date|timestamp)")
_MEASURED = re.compile(
    r"(\w+_)?(min|max|mean|avg|average|median|std|stddev|stdev|sd|sem|var|variance|iqr|q[13]|p\d\d|error|user|system|sys|"
    r"time|seconds|iterations|rounds|samples|relative)(_\w+)?"
)
_WORKERS = re.compile(r"p|(\w+_)?n?(threads|cores|cpus|procs|processes|workers|jobs)", re.IGNORECASE)


@dataclass(frozen=True)
class Request:
    cost: str | None = None  # a column, or a formula of columns
    parameters: list[str] = field(default_factory=list)
    where: list[str] = field(default_factory=list)
    exact: bool = False
    bounded: list[str] = field(default_factory=list)
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None


class Series(NamedTuple):
    sample: Sample
    lost: list[str]  # what the table says of each trial that may not count towards a pass
    lacks: list[str]  # the bounds' parameters that it does not have
    rows: Array  # marks its own among the table's


class Split(NamedTuple):
    cost: str
    frame: Any  # the rows that were used
    series: dict[str, Series]


def _as_formula(text: str) -> Formula | None:
    try:
        return parse(text) if parse(text).names else None
    except ValueError:
        return None


def _cost(timings: Timings, given: str | None) -> tuple[Formula | None, dict[str, str]]:
    """Return the formula, if the cost is no plain column, and the heading for each name in it."""
    headings = list(timings.frame)
    if given is None:
        usual = ["seconds"] if timings.parameters else USUAL_COSTS
        found = (find_heading(name, headings) for name in usual)
        given = next((heading for heading in found if heading and timings.frame[heading].notna().any()), None)
        if given is None:
            raise InputError(f"{timings.name}: name the cost with --cost; the columns are {', '.join(headings)}")
    if find_heading(given, headings) or (formula := _as_formula(given)) is None or given.isidentifier():
        return None, {given: timings.heading(given)}
    return formula, {name: timings.heading(name) for name in formula.names}


def _select(timings: Timings, conditions: list[str]) -> Any:
    frame = timings.frame
    for condition in conditions:
        name, equals, value = (part.strip() for part in condition.partition("="))
        if not equals:
            raise InputError(f"--where takes COLUMN=VALUE, not {condition!r}")
        by_series = timings.parameters and name.casefold() in (SERIES, "name", "benchmark", "command")
        column = frame[SERIES if by_series and not find_heading(name, list(frame)) else timings.heading(name)]
        numbers = pd.to_numeric(column.astype(object), errors="coerce")
        cells = [one for one in column.dropna().unique().tolist() if is_value(one, value)]
        chosen = column.isin(cells) | numbers.isin([one for one in numbers.dropna().unique() if is_value(one, value)])
        if by_series and not chosen.any():  # the series in full, or by a word of it
            chosen = frame[SERIES] == value
            chosen = chosen if chosen.any() else frame[SERIES].str.contains(rf"(?<!\w){re.escape(value)}(?!\w)")
        if (frame := frame[chosen]).empty:
            raise InputError(f"{timings.name}: no row has {condition}")
        timings = timings.narrowed(frame)
    return frame


def _without_totals(frame: Any, timings: Timings) -> Any:
    """Only a last row with a label of its own can be one, as a series may well be called `sum`."""
    labels = [cell.casefold().rstrip(":") for cell in frame.iloc[-1] if isinstance(cell, str)]
    totals = [label for label in labels if label in ("total", "totals", "grand total", "sum", "average", "mean")]
    if (
        not totals
        or len(frame) < 2
        or any(str(cell).casefold() == totals[0] for cell in frame.iloc[:-1].to_numpy().flat)
    ):
        return frame
    log.warning("%s: leaving out the last row, which says %r", timings.name, totals[0])
    return frame.iloc[:-1]


def _is_setting(heading: str, frame: Any) -> bool:
    """Could a column be what a trial was given, and not what was measured of it?"""
    if heading in (*COLUMNS, *YIELDING_COLUMNS):
        return bool(NAMES.fullmatch(heading))
    return not _MEASURED.fullmatch(identifier(heading).casefold()) or holds_labels(frame[heading])


def _sort_columns(cells: Cells, axes: dict[str, Array], used: list[str], keep: Array, fixed: bool) -> list[str]:
    """Add to `axes` each other column that is a setting which moves on its own, unless they are `fixed`. Return
    the columns that may tell series apart."""
    kinds, frame = [], cells.frame
    keep = keep if keep.any() else ~keep  # with no finished row, the others still show what each column is
    own_axes = cells.timings.axes  # of the experiment, if the rows are capdp's
    for heading in sorted(
        frame, key=lambda heading: (heading not in own_axes, heading.casefold() not in ("n", "size"))
    ):
        name = identifier(heading).casefold()
        if heading in used or _IGNORED.fullmatch(name):
            continue
        # Beside a size, a column such as `cache` with 32K and 64K is a label.
        prefixed = name in ("n", "size") or not (axes or NAMES.fullmatch(name))
        column = (cells.with_prefixes if prefixed else cells.loosely)(heading)[keep]
        if NAMES.fullmatch(name) and not (np.isfinite(column) & (column % 1 != 0)).any():
            kinds.append(heading)
        elif heading in (*COLUMNS, *YIELDING_COLUMNS):
            continue
        elif _COUNTERS.fullmatch(name) or _MEASURED.fullmatch(name):
            kinds += [heading] * holds_labels(frame[heading])
        elif np.isnan(column).mean() > 0.5:
            kinds.append(heading)
        elif varies(column[np.isfinite(column)]):
            others = [axis[keep] for axis in axes.values() if varies(axis[keep])]
            settings = np.column_stack([column, *others])
            # A setting recurs across the others, where a second measurement takes a new value at each.
            recurs = not others or 2 * len(np.unique(column)) <= len(np.unique(settings, axis=0))
            sized = recurs and (settings > 0).all() and np.ptp(np.log(column)) > 0.4
            if sized and not fixed and not moves_with(column, others):
                axes[identifier(heading)] = cells.sizes(heading, keep)
            elif recurs and len(np.unique(column)) <= 8 and not (sized and moves_with(column, others)):
                kinds.append(heading)
            elif not fixed and not own_axes:
                log.warning("%r is not taken as a parameter; name it with --parameter if it is one", heading)
    return kinds


def _only_at_the_end(texts: Any, settings: Any) -> str | None:
    """Return the word with which an otherwise constant column ends, as it may tell of a failure."""
    last = settings.isin([max(settings)])
    odd = set(texts[last]) - set(texts[~last])
    return min(odd) if odd and texts[~last].nunique() == 1 and settings.nunique() > 2 else None


def _series_names(frame: Any, kinds: list[str], axes: dict[str, Array]) -> Array:
    """A column tells series apart by its name, or because two of its values each cover several shared sizes."""
    settings = pd.Series(list(zip(*axes.values(), strict=True)) if axes else 0, index=frame.index)
    parts = []
    for heading in kinds:
        texts = frame[heading].astype(object).where(frame[heading].notna(), "").map(str)
        if texts.nunique() >= settings.nunique() > 2:  # they may hold the size, as in sort/1024
            distinct = pd.DataFrame({"text": texts, "setting": settings}).drop_duplicates()
            sizes = [dict(zip(axes, setting, strict=True)) for setting in distinct.setting]
            texts = texts.map(dict(zip(distinct.text, templates(distinct.text.tolist(), list(sizes)), strict=True)))
        covered = settings.groupby(texts).nunique()
        named = bool(NAMES.fullmatch(identifier(heading).casefold()))
        shared = texts.groupby(settings).nunique().max() > 1
        if len(covered) > 1 and (covered.max() > 1 if named else (covered > 2).sum() > 1 and shared):
            parts.append(texts if named or not heading.strip() else f"{heading} = " + texts)
        elif (odd := _only_at_the_end(texts, settings)) is not None:
            log.warning("%s is %r only at the largest size; such rows are taken as finished trials", heading, odd)
    return np.array([", ".join(row) for row in zip(*parts, strict=True)] or [""] * len(frame), dtype=object)


def _costs(cells: Cells, formula: Formula | None, headings: dict[str, str], ended: Array) -> tuple[Array, Array, Array]:
    """Return each row's cost, whether that is only a lower bound, and whether that bound is a recorded limit."""
    frame = cells.frame
    read = {name: cells.costs(one, ended == "ok", alone=not formula) for name, one in headings.items()}
    if formula:
        values = formula.values(read, len(frame)).copy()
        values[~np.isfinite(values)] = np.nan
    else:
        (values,) = read.values()
    cost = "" if formula else next(iter(headings.values()))
    status, limit = CENSORS.get(cost, CENSORS["seconds"])
    limited = limit in frame and cost not in (*WORK, "answer")
    if limited:
        values = np.where((ended == status) & np.isnan(values), cells.loosely(limit), values)
    censored = (ended == status) & ~np.isnan(values)
    if cost == "seconds" and "cpu_seconds" in frame:
        times = frame.assign(seconds=values, cpu_seconds=cells.loosely("cpu_seconds"))
        if "waits_or_parallel" in frame:
            times["waits_or_parallel"] = frame.waits_or_parallel.map(lambda cell: str(cell).lower() == "true")
        _warn_of_load(times[~censored])
        values = without_load(times, values, censored)
    return values, censored, censored & limited


def _warn_of_load(finished: Any) -> None:
    if load := load_factor(finished):
        log.warning("load stretched wall times up to %.1f-fold, so CPU time is judged", load)
    elif "waits_or_parallel" not in finished and load_factor(finished.assign(waits_or_parallel=False)):
        log.warning("seconds and cpu_seconds part; unless the program waits, that is load, so use --cost cpu_seconds")


def _open(source: Any, request: Request, names: list[str]) -> Timings:
    if not isinstance(source, Path):
        return from_frame(source)
    formula = _as_formula(request.cost or "")
    options = [[request.cost], list(formula.names if formula else [request.cost])] if request.cost else []
    return open_timings(source, options, names, request.decimal, request.encoding, request.sheet)


def split(source: Any, request: Request, names: list[str]) -> Split:
    """`source` is a path or a data frame, and `names` are the parameters that the bounds use."""
    timings = _open(source, request, names)
    if timings.frame.empty:
        raise InputError(f"{timings.name}: there are no rows; the file may be cut short")
    formula, cost_headings = _cost(timings, request.cost)
    if timings.parameters:
        timings = timings.narrowed(_select(timings, request.where))
    headings = {name: timings.heading(name) for name in [*names, *request.parameters]}
    # What a blank or a word means shows in the whole column, so outcomes are read before rows are chosen.
    ended, said, flags = outcomes(timings.frame, [*cost_headings.values()], [*headings.values()])
    if timings.parameters is None:
        settings = [
            one
            for one in timings.frame
            if one not in (*cost_headings.values(), *flags) and _is_setting(one, timings.frame)
        ]
        timings = filled_down(timings, settings)
    frame = _without_totals(_select(timings, request.where), timings)
    chosen = timings.frame.index.isin(frame.index) & (ended != "skipped")
    frame, ended, said = (part[chosen] for part in (timings.frame, ended, said))
    if frame.empty:
        raise InputError(f"{timings.name}: every row was skipped")
    cells = Cells(timings, frame, [*cost_headings.values(), *headings.values()], request.decimal)
    values, censored, at_limit = _costs(cells, formula, cost_headings, ended)
    cost = request.cost or next(iter(cost_headings))
    exact = request.exact or (not formula and cost.casefold() in EXACT_COSTS and not cells.inverted)
    if not exact and named_kind(first := next(iter(cost_headings.values()))) != "bytes" and "trial_key" not in frame:
        stopped = (ended == "ok") & cells.at_time_limit(first, values)
        censored, said = censored | stopped, np.where(stopped, "the cost is at the time limit", said)
    usable = ((ended == "ok") & ~np.isnan(values)) | censored
    lost = (~usable | censored) & ~at_limit
    columns = {name: cells.sizes(one, usable & (timings.parameters is None)) for name, one in headings.items()}
    axes = {identifier(name): column for name, column in columns.items()}
    if timings.parameters is None:
        kinds = _sort_columns(
            cells,
            axes,
            [*([] if formula else cost_headings.values()), *headings.values(), *flags, *cells.unit_columns],
            usable,
            bool(request.parameters),
        )
        if not axes and usable.sum() > 1:
            raise InputError(f"{timings.name}: found no column of sizes; name one with --parameter")
        labels = _series_names(frame, kinds, axes)
    else:
        others = [name for name in timings.parameters if name not in headings.values() and not request.parameters]
        axes |= {name: floats(frame[name]) for name in others if name != "threads"}
        labels = (
            frame[SERIES]
            .str.replace(r"/threads:\d+" if "threads" in headings.values() else "^$", "", regex=True)
            .to_numpy(object)
        )
    bounded = {timings.heading(name) for name in request.bounded}
    bounded_axes = frozenset(name for name in axes if bounded and timings.heading(name) in bounded)
    everything = Sample(columns, values, axes, censored, exact, bounded_axes)
    series: dict[str, Series] = {}
    for label in pd.unique(labels):
        own = labels == label
        causes = [cause or "the cost is no number" for cause in said[own & lost]]
        series |= _one_series(label, everything.where(own & usable), causes, own)
    _check_direction(timings.name, cost, series, plain=not formula and not cells.inverted and not request.exact)
    return Split(_shown(cost, None if formula else cost_headings[cost], cells), frame, series)


def _shown(cost: str, heading: str | None, cells: Cells) -> str:
    """Name the cost with the unit that its numbers are now in. A formula has no heading."""
    units = " and ".join(dict.fromkeys(cells.converted.values()))
    if heading is None:
        return f"{cost} (with columns in {units})" if units else cost
    if not units:
        return heading if cells.timings.parameters else cost
    stem = re.sub(r"\s*[(\[][^()\[\]]*[)\]]\s*$", "", heading)
    return f"{'1 / ' * cells.inverted}{stem} ({units})"


def _check_direction(source: str, cost: str, series: dict[str, Series], *, plain: bool) -> None:
    """A cost that falls as a size rises may be a rate, which would pass any bound."""
    falling = [axis for one in series.values() for axis in falling_axes(one.sample) if not _WORKERS.fullmatch(axis)]
    if not falling:
        return
    cause = f"{source}: {cost} falls as {falling[0]} rises"
    if plain and may_be_rate(cost):
        raise InputError(f"{cause}, so it seems to be a rate; give --cost '1 / {identifier(cost)}'")
    log.warning("%s; if it is a rate, give its inverse with --cost", cause)


def _under_ceiling(series: Series) -> Series:
    """Times that stop at a round number are taken as time-outs. A count may truly stop there."""
    sample = series.sample
    if not (stopped := at_ceiling(sample) & ~sample.censored).any():
        return series
    cause = f"the largest sizes all cost {sample.cost[stopped].min():g}, which looks like a limit"
    log.warning("%s", cause)
    if sample.exact:
        return series
    lost = series.lost + [cause] * int(stopped.sum())
    return series._replace(sample=replace(sample, censored=sample.censored | stopped), lost=lost)


def _one_series(label: str, sample: Sample, lost: list[str], rows: Array) -> dict[str, Series]:
    """An axis outside the bound that includes 0 has no logarithm, so each of its values is a series. With no bound,
    the same goes for one of only two values, which show no growth."""
    axes = {name: column for name, column in sample.axes.items() if not np.isnan(column).any()}
    lacks = [name for name, column in sample.columns.items() if np.isnan(column).any()]
    levels = {name: np.unique(column) for name, column in axes.items() if name not in sample.columns}
    most = 2 if len(axes) > 1 and not sample.columns else 0
    flags = [name for name, own in levels.items() if 1 < len(own) <= (8 if own[0] <= 0 else most)]
    sample = replace(sample, axes={name: column for name, column in axes.items() if name not in flags[:1]})
    if not flags:
        return {label: _under_ceiling(Series(sample, lost, lacks, rows))}
    parts = (
        _one_series(f"{label}, {flags[0]} = {value:g}".lstrip(", "), sample.where(axes[flags[0]] == value), lost, rows)
        for value in np.unique(axes[flags[0]])
    )
    return {name: one for part in parts for name, one in part.items()}
