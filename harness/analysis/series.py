"""Turn timings in the normal form into a sample for each series."""

import logging
import re
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from capdp.algorithms.results import Array
from capdp.harness.analysis.growth.sample import Sample
from capdp.harness.analysis.rows import load_factor, without_load
from capdp.harness.analysis.screening import at_ceiling, falling_axes
from capdp.harness.core.errors import InputError
from capdp.harness.readers.timings.normal_form import Outcome, Timings, Trials

log = logging.getLogger("capdp")

_WORKERS = re.compile(r"p|(\w+_)?n?(threads|cores|cpus|procs|processes|workers|jobs)", re.IGNORECASE)


class Series(NamedTuple):
    sample: Sample
    lost: list[str]  # what the file says of each trial that rules out a pass
    lacks: list[str]  # the bounds' parameters that it does not have
    rows: Array  # marks its own among the file's


def _is_lower_bound(trials: Trials) -> Array:
    return np.isin(trials.outcomes, [Outcome.AT_LIMIT, Outcome.STOPPED])


def _without_load(trials: Trials, clocks: dict[str, Any]) -> Trials:
    times = pd.DataFrame(
        {name: column[trials.positions] for name, column in clocks.items()} | {"seconds": trials.costs}
    )
    finished = times[~_is_lower_bound(trials)]
    if load := load_factor(finished):
        log.warning("load stretched wall times up to %.1f-fold, so CPU time is judged", load)
    elif "waits_or_parallel" not in finished and load_factor(finished.assign(waits_or_parallel=False)):
        log.warning(
            "seconds is well above cpu_seconds; unless the program waits, that is load, so use --cost cpu_seconds"
        )
    return replace(trials, costs=without_load(times, trials.costs, _is_lower_bound(trials)))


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


def _one_series(trials: Trials, timings: Timings) -> Series:
    usable = trials.where(trials.outcomes != Outcome.FAILED)
    axes = {name: column for name, column in usable.parameters.items() if not np.isnan(column).any()}
    sample = Sample(
        {name: usable.parameters[name] for name in timings.named},
        usable.costs,
        axes,
        _is_lower_bound(usable),
        timings.cost.exact,
        timings.bounded,
        float(usable.resolutions.min()) if len(usable.costs) else 0,
    )
    lost = trials.causes[np.isin(trials.outcomes, [Outcome.STOPPED, Outcome.FAILED])]
    lacks = [name for name in timings.named if name not in axes]
    rows = np.isin(np.arange(len(timings.rows)), trials.positions)
    return _under_ceiling(Series(sample, [cause or "the cost is no number" for cause in lost], lacks, rows))


def _check_direction(timings: Timings, series: dict[str, Series]) -> None:
    """A cost that falls as a size rises may be a rate, which would pass any bound."""
    falling = [
        axis for member in series.values() for axis in falling_axes(member.sample) if not _WORKERS.fullmatch(axis)
    ]
    if not falling:
        return
    cause = f"{timings.source}: {timings.cost.name} falls as {falling[0]} rises"
    if timings.cost.inverse:
        raise InputError(f"{cause}, so it seems to be a rate; give --cost '{timings.cost.inverse}'")
    log.warning("%s; if it is a rate, give its inverse with --cost", cause)


def split(timings: Timings) -> dict[str, Series]:
    trials = _without_load(timings.trials, timings.clocks) if timings.clocks else timings.trials
    series = {name: _one_series(part, timings) for name, part in trials.by_series().items()}
    _check_direction(timings, series)
    return series
