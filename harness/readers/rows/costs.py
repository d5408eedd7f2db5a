"""What each row says of one metric. Times are cleared of other processors, of load and of drift."""

import logging
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from capdp.algorithms.results import Array
from capdp.harness.core.metrics import SECONDS, Metric
from capdp.harness.core.rows import Recall, Row
from capdp.harness.readers.rows.drift import correct_drift

log = logging.getLogger("capdp")

_STRETCHED = 1.2  # wall time over CPU time


class Measured(NamedTuple):
    """The rows that say something of a metric, with an entry for each in both arrays."""

    rows: list[Row]
    cost: Array
    censored: Array
    load: float | None = None


def floats(values: Sequence[Any]) -> Array:
    """What is no number becomes NaN. An integer past 64 bits is stored as text."""

    def as_float(value: Any) -> float:
        try:
            return float(value)
        except (TypeError, ValueError, OverflowError):
            return np.nan

    return np.array(list(map(as_float, values)), dtype=float)


def load_factor(wall: Array, cpu: Array, waits: Array) -> float | None:
    """Return how far load stretched one variant's wall times, if it did and CPU time can stand in for them."""
    if not len(wall) or not (cpu > 0).all() or waits.mean() > 0.1:
        return None
    stretch = wall / cpu
    return float(stretch.max()) if np.count_nonzero(stretch > _STRETCHED) >= max(2, len(wall) / 20) else None


def warn_of_load(load: float) -> None:
    log.warning("load stretched wall times up to %.1f-fold, so CPU time is judged", load)


def on_one_cpu(rows: list[Row]) -> list[Row]:
    """Times from different processors are never pooled, so keep the one that measured the most."""
    counts = Counter(row.cpu for row in rows if row.cpu)
    if len(counts) < 2:
        return rows
    commonest = max(sorted(counts), key=counts.__getitem__)
    return [row for row in rows if row.cpu == commonest]


def unresolved_recall(rows: Sequence[Row]) -> Recall | None:
    """Return where one variant remembers results, if any of its rows may hold the cost of looking one up."""
    places = {row.remembers_results for row in rows if row.is_ok}
    if Recall.OUTSIDE in places:
        return Recall.OUTSIDE
    is_mixed = Recall.IN_PROCESS in places and not all(row.is_isolated for row in rows if row.is_ok)
    return Recall.IN_PROCESS if is_mixed else None


def _cost(row: Row, metric: Metric, recall: Recall | None) -> Any:
    if not row.is_ok:
        return getattr(row, metric.limit.field) if metric.limit else None
    if recall is Recall.OUTSIDE and metric is SECONDS:
        return row.first_call_seconds
    if recall is Recall.IN_PROCESS and metric is SECONDS and not row.is_isolated:
        return None
    return row.costs.get(metric.name)


def _steady_times(measured: Measured) -> Measured:
    """Under load the times are CPU times, and a time-out then proves only that much less."""
    rows, wall, censored, _ = measured
    cpu = floats([row.cpu_seconds for row in rows])
    waits = np.array([row.waits_or_parallel is not False for row in rows], dtype=bool)
    yardsticks = [row.samples.yardstick for row in rows]
    if load := load_factor(wall[~censored], cpu[~censored], waits[~censored]):
        corrected = correct_drift(cpu, [row.samples.cpu for row in rows], yardsticks)
        return Measured(rows, np.where(censored, wall / load, corrected), censored, load)
    return measured._replace(cost=correct_drift(wall, [row.samples.wall for row in rows], yardsticks))


def costs_of(rows: Sequence[Row], metric: Metric, recall: Recall | None = None) -> Measured:
    """The rows are of one variant, and `recall` is its `unresolved_recall`."""
    usable = [row for row in rows if row.is_ok or (metric.limit and row.status is metric.limit.status)]
    if metric is SECONDS:
        usable = on_one_cpu(usable)
    cost = floats([_cost(row, metric, recall) for row in usable])
    usable = [row for row, known in zip(usable, ~np.isnan(cost), strict=True) if known]
    cost = cost[~np.isnan(cost)]
    if metric.least:
        cost = np.maximum(cost, metric.least)
    measured = Measured(usable, cost, np.array([not row.is_ok for row in usable], dtype=bool))
    return _steady_times(measured) if metric is SECONDS and recall is not Recall.OUTSIDE else measured


def by_variant(rows: Sequence[Row]) -> dict[str, list[Row]]:
    """A variant with no rows has an empty list."""
    groups = defaultdict(list)
    for row in rows:
        groups[row.algorithm].append(row)
    return groups
