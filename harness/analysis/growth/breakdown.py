"""A counted cost as a table, with a row for each grid point and a column for each C function or line of Python."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from capdp.algorithms.results import Array
from capdp.harness.analysis.growth.constants import as_points, per_point
from capdp.harness.analysis.growth.rays import Ray, rays
from capdp.harness.analysis.growth.sample import Sample
from capdp.harness.analysis.growth.verdict import unusable_rows
from capdp.harness.analysis.rows import as_sample, floats, with_cost
from capdp.harness.core.formulas import Formula
from capdp.harness.core.profiles import PROFILE_COLUMNS, Profile, read_profile
from capdp.harness.store.folder import Record

_BUSY_RUNS = 16  # a line that runs less often is timed mostly with cold caches
_FEWEST_BUSY_LINES = 5  # among fewer, the typical one may be the slow one
_FIELDS = {"instructions": ("instructions", "entries"), "lines": ("runs", "entries", "seconds", "inclusive", "calls")}


@dataclass(frozen=True, eq=False)
class Breakdown:
    sample: Sample  # of the total
    rays: list[Ray]
    parts: list[Any]  # each as it was in the costliest trial that has it
    tables: dict[str, Array]  # for each field of a part, its mean over the seeds
    instance_bytes: Array  # pickled, or 0 where that is unknown

    def along(self, axes: tuple[str, ...]) -> Ray | None:
        return next((ray for ray in self.rays if ray.axes == axes), None)

    def ratios(self, ray: Ray) -> Array:
        """Return the total ÷ bound at each size."""
        return ray.ratios(as_points(self.sample).cost)

    def slopes(self, ray: Ray, steps: int) -> Array:
        """Return the slopes of the total ÷ bound over the last so many doublings."""
        return ray.slopes(self.ratios(ray), steps)

    def shares(self, field: str, ray: Ray) -> Array:
        """Return each part's share at the ray's largest size."""
        last = self.tables[field][ray.points[-1]]
        return last / self.tables["runs" if field == "inclusive" else field][ray.points[-1]].sum()


def _identity(part: Any) -> tuple[Any, ...]:
    return (part.library, part.function) if hasattr(part, "library") else (part.file, part.line, part.function)


def _is_positive(sample: Sample, bound: Formula) -> bool:
    return bool(len(sample.cost)) and not unusable_rows(sample, bound)


def _instance_bytes(rows: Any, sample: Sample) -> Array:
    known = floats(rows.instance_bytes) if "instance_bytes" in rows else np.zeros(len(rows))
    return per_point(sample, np.nan_to_num(known))


def whole_time(rows: Any, record: Record, axes: list[str], bound: Formula) -> Breakdown | None:
    """The time of the untraced call, as the only part. It reaches larger sizes than any count."""
    rows = with_cost(rows[rows.status == "ok"], "seconds")
    if not _is_positive(sample := as_sample(rows, "seconds", axes, bound.names, record.bounded), bound):
        return None
    seconds = as_points(sample).cost[:, None]
    return Breakdown(sample, rays(sample, bound), [None], {"seconds": seconds}, _instance_bytes(rows, sample))


def _without_slow_spells(seconds: Array, runs: Array) -> Array:
    """A slow spell stretches all lines at one grid point alike. The typical line shows how much."""
    is_busy = (runs >= _BUSY_RUNS) & (seconds > 0)
    per_run = np.divide(seconds, runs, out=np.full(seconds.shape, np.inf), where=is_busy)
    fastest, corrected = per_run.min(axis=0), seconds.copy()
    for point, busy in enumerate(is_busy):
        if busy.sum() >= _FEWEST_BUSY_LINES:
            corrected[point] /= np.median(per_run[point, busy] / fastest[busy])
    return corrected


def break_down(rows: Any, count: str, record: Record, axes: list[str], bound: Formula) -> Breakdown | None:
    """Return None if these rows hold no parts of that count, or the bound is not positive on them."""
    if (column := PROFILE_COLUMNS[count]) not in rows or count not in rows:
        return None
    rows = rows[(rows.status == "ok") & rows[count].notna() & rows[column].notna()].sort_values(count)
    sample = as_sample(rows, count, axes, bound.names, record.bounded)
    if not _is_positive(sample, bound):
        return None
    profiles = [(read_profile(count, text) or Profile()).parts for text in rows[column]]
    parts = {_identity(part): part for profile in profiles for part in profile}
    position, seeds = {identity: index for index, identity in enumerate(parts)}, np.bincount(sample.point)
    tables = {field: np.zeros((len(seeds), len(parts))) for field in _FIELDS[count]}
    for point, profile in zip(sample.point, profiles, strict=True):
        places = [position[_identity(part)] for part in profile]
        for field, table in tables.items():
            np.add.at(table[point], places, [getattr(part, field) / seeds[point] for part in profile])
    if count == "lines":
        tables["seconds"] = _without_slow_spells(tables["seconds"], tables["runs"])
    return Breakdown(sample, rays(sample, bound), list(parts.values()), tables, _instance_bytes(rows, sample))
