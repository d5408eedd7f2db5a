"""From a file or a data frame to its series."""

import logging
import re
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from capdp.algorithms.results import Array
from capdp.harness.core.errors import InputError
from capdp.harness.core.metrics import foreign_metric
from capdp.harness.core.rows import Recall, Status
from capdp.harness.core.series import Series, Unfinished
from capdp.harness.readers.rows.costs import load_factor, warn_of_load
from capdp.harness.readers.timings.normal_form import Outcome, Timings, Trials
from capdp.harness.readers.timings.own_rows import own_series
from capdp.harness.readers.timings.reading import how_it_was_read, read_timings
from capdp.harness.readers.timings.request import Request
from capdp.harness.readers.timings.screening import at_ceiling, falling_axes

log = logging.getLogger("capdp")

_WORKERS = re.compile(r"p|(\w+_)?n?(threads|cores|cpus|procs|processes|workers|jobs)", re.IGNORECASE)


class FileSeries(NamedTuple):
    series: dict[str, list[Series]]  # by name; only capdp's own rows can have several kinds of instance
    rows: Any  # the file's rows that were used, as a data frame
    positions: dict[str, Array]  # of each series' own among those
    how: str  # one line on how the file was read


def _is_lower_bound(trials: Trials) -> Array:
    return np.isin(trials.outcomes, [Outcome.AT_LIMIT, Outcome.STOPPED])


def _without_load(trials: Trials, clocks: dict[str, Array]) -> Trials:
    finished, cpu = ~_is_lower_bound(trials) & ~np.isnan(trials.costs), clocks["cpu_seconds"][trials.positions]
    says_if_it_waits = "waits_or_parallel" in clocks
    waits = clocks["waits_or_parallel"][trials.positions] if says_if_it_waits else np.zeros(len(cpu))
    if not (load := load_factor(trials.costs[finished], cpu[finished], waits[finished])):
        return trials
    if not says_if_it_waits:
        log.warning(
            "seconds is well above cpu_seconds; unless the program waits, that is load, so use --cost cpu_seconds"
        )
        return trials
    warn_of_load(load)
    return replace(trials, costs=np.where(finished, cpu, trials.costs / load))


def _under_ceiling(series: Series) -> Series:
    """Times that stop at a round number are taken as time-outs. A count may truly stop there."""
    if not (stopped := at_ceiling(series) & ~series.censored).any():
        return series
    cause = f"the largest sizes all cost {series.cost[stopped].min():g}, which looks like a limit"
    log.warning("%s", cause)
    if series.exact:
        return series
    lost = (Unfinished(Status.TIMEOUT, cause),) * int(stopped.sum())
    return replace(series, censored=series.censored | stopped, unfinished=series.unfinished + lost)


def _one_series(trials: Trials, timings: Timings) -> Series:
    usable = trials.where(trials.outcomes != Outcome.FAILED)
    axes = {name: column for name, column in usable.parameters.items() if not np.isnan(column).any()}
    statuses = {Outcome.STOPPED: Status.TIMEOUT, Outcome.FAILED: Status.ERROR}
    unfinished = tuple(
        Unfinished(statuses[outcome], cause or "the cost is no number")
        for outcome, cause in zip(trials.outcomes, trials.causes, strict=True)
        if outcome in statuses
    )
    recalls = (
        set(timings.rows.remembers_results.iloc[trials.positions]) if "remembers_results" in timings.rows else set()
    )
    series = Series(
        foreign_metric(timings.cost.name, timings.cost.exact),
        usable.costs,
        axes,
        axes,
        _is_lower_bound(usable),
        bounded=timings.bounded,
        written_step=float(usable.resolutions.min()) if len(usable.costs) else 0,
        unfinished=unfinished,
        remembers=Recall.OUTSIDE if Recall.OUTSIDE in recalls else None,
    )
    return _under_ceiling(series)


def _check_direction(timings: Timings, series: list[Series]) -> None:
    """A cost that falls as a size rises may be a rate, which would pass any bound."""
    falling = [axis for member in series for axis in falling_axes(member) if not _WORKERS.fullmatch(axis)]
    if not falling:
        return
    cause = f"{timings.source}: {timings.cost.name} falls as {falling[0]} rises"
    if timings.cost.inverse:
        raise InputError(f"{cause}, so it seems to be a rate; give --cost '{timings.cost.inverse}'")
    log.warning("%s; if it is a rate, give its inverse with --cost", cause)


def read_series(given: Any, request: Request, names: list[str]) -> FileSeries:
    """`given` is a path or a data frame, and `names` are the parameters that the bounds use."""
    timings = read_timings(given, request, names)
    positions = {name: np.unique(part.positions) for name, part in timings.trials.by_series().items()}
    if own := own_series(timings, positions, request):
        metric = next(iter(own.values()))[0].metric
        if metric.name != timings.cost.name:  # it stands in for `ops`, as it would in a run
            timings = replace(timings, cost=replace(timings.cost, name=metric.name, exact=metric.exact, unit=""))
        return FileSeries(own, timings.rows, positions, how_it_was_read(timings))
    trials = _without_load(timings.trials, timings.clocks) if timings.clocks else timings.trials
    series = {name: _one_series(part, timings) for name, part in trials.by_series().items()}
    _check_direction(timings, list(series.values()))
    return FileSeries({name: [one] for name, one in series.items()}, timings.rows, positions, how_it_was_read(timings))
