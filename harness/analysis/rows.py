"""Select stored rows for a fit or a comparison."""

import json
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from capdp.algorithms.results import Array
from capdp.harness.analysis.drift import at_one_speed
from capdp.harness.analysis.growth.sample import Sample
from capdp.harness.core.columns import CENSORS, EXACT_COSTS, REMEMBERS, SAMPLE_COLUMNS

_PAGE = 4096
_PARTED = 1.2  # wall time over CPU time
_TIMING_COLUMNS = ["seconds", "cpu_seconds", "waits_or_parallel", *SAMPLE_COLUMNS]


def floats(column: Any) -> Array:
    return pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan)


_point = lru_cache(maxsize=1 << 14)(json.loads)


def nominal(frame: Any, name: str) -> Any:
    """Return a parameter as the grid gave it, as numbers or else as text. Its own column holds what the
    instance turned out to have."""
    points = frame.grid_point.tolist()
    given = {text: _point(text).get(name) for text in set(points)}
    if not all(type(value) in (int, float) for value in given.values()):
        given = {text: str(value) for text, value in given.items()}
    return pd.Series([given[text] for text in points], frame.index, name="grid_point")


def numeric_axes(frame: Any, axes: list[str]) -> list[str]:
    return [axis for axis in axes if len(frame) and nominal(frame, axis).dtype.kind in "iuf"]


def on_one_cpu(frame: Any) -> Any:
    """Times from different processors are never pooled, so keep the one that measured the most."""
    counts = frame.cpu.value_counts()
    return frame[frame.cpu == counts.sort_index().idxmax()] if len(counts) > 1 else frame


def _first_calls(rows: Any) -> Any:
    """Where a variant remembers results, a time far below its first calls is one that it looked up."""
    if "detail" not in rows or (flagged := rows.detail == REMEMBERS).sum() < 2:
        return rows
    least = rows.algorithm.map(rows[flagged].groupby("algorithm").seconds.min())
    habitual = flagged.groupby(rows.algorithm).transform("mean") > 0.2
    return rows[~(habitual & (rows.seconds < least))]


def load_factor(rows: Any) -> float | None:
    """Return how far load stretched one variant's wall times, if it did and CPU time can stand in for them."""
    if not {"cpu_seconds", "waits_or_parallel"} <= set(rows) or rows.waits_or_parallel.dtype.kind not in "bO":
        return None
    rows = rows[rows.seconds.notna()]
    wall, cpu = floats(rows.seconds), floats(rows.cpu_seconds)
    if not len(rows) or not (cpu > 0).all() or np.nanmean(floats(rows.waits_or_parallel)) > 0.1:
        return None
    stretch = wall / cpu
    return float(stretch.max()) if np.count_nonzero(stretch > _PARTED) >= max(2, len(rows) / 20) else None


def without_load(rows: Any, seconds: Array, censored: Array) -> Array:
    """Return one variant's times at one speed of the machine. Under load they are CPU times, and a time-out then proves
    only that much less."""
    if load := load_factor(rows[~censored]):
        return np.where(censored, seconds / load, at_one_speed(rows, "cpu_samples", floats(rows.cpu_seconds)))
    return at_one_speed(rows, "samples", seconds)


def with_cost(frame: Any, cost: str) -> Any:
    """Return the rows that say something of a cost, with the columns `_cost` and `_censored`."""
    status, limit = CENSORS.get(cost, (None, cost))
    rows = frame[frame.status.isin(["ok", status])]
    rows = rows if cost in rows else rows.assign(**{cost: np.nan})
    rows = _first_calls(on_one_cpu(rows)) if cost == "seconds" else rows
    censored = (rows.status != "ok").to_numpy(dtype=bool)
    values = np.where(censored, floats(rows[limit]), floats(rows[cost]))
    if cost == "seconds":
        timings = rows.filter(_TIMING_COLUMNS)  # selecting rows takes time for every column
        for index in rows.groupby("algorithm").indices.values():
            values[index] = without_load(timings.iloc[index], values[index], censored[index])
    if cost == "peak_bytes":
        values = np.maximum(values, _PAGE)
    return rows.assign(_cost=values, _censored=censored)[~np.isnan(values)]


def as_sample(frame: Any, cost: str, axes: list[str], names: Iterable[str], bounded: Iterable[str] = ()) -> Sample:
    rows = with_cost(frame, cost)
    costs, censored = floats(rows._cost), rows._censored.to_numpy(bool)
    columns = {name: floats(rows[name]) if name in rows else np.full(len(rows), np.nan) for name in names}
    settings = {axis: floats(nominal(rows, axis)) for axis in numeric_axes(frame, axes)}
    return Sample(columns, costs, settings, censored, cost in EXACT_COSTS, frozenset(bounded))
