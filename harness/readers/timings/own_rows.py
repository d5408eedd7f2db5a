"""Recognise a table of capdp's own rows, so that it gets the verdict that its run gave."""

import json
from contextlib import suppress
from dataclasses import replace
from typing import Any

from capdp.algorithms.results import Array
from capdp.harness.core.columns import COLUMNS, as_row
from capdp.harness.core.metrics import COUNTED, METRICS, OPS, Metric, metric_named
from capdp.harness.core.rows import Row, Status
from capdp.harness.core.series import Series
from capdp.harness.readers.rows.costs import warn_of_load
from capdp.harness.readers.rows.series import Setup, judged_metric, kind_axes, series_by_kind
from capdp.harness.readers.timings.normal_form import Timings
from capdp.harness.readers.timings.request import Request

_MARKS = {"trial_key", "grid_point", "status"}  # columns that only capdp writes together


def _typed(name: str, cell: Any) -> Any:
    """Saving as CSV turns every cell into text, and a list of samples into numbers between brackets."""
    if not isinstance(cell, str) or COLUMNS.get(name) == "text" or name.endswith("_profile"):
        return cell
    if cell.startswith("["):
        return cell.strip("[]").replace(",", " ").split()
    with suppress(ValueError):
        return json.loads(cell.lower())
    return cell


def _rows(frame: Any, metrics: list[str]) -> list[Row]:
    records = frame.astype(object).where(frame.notna(), None).to_dict("records")
    filled = ({name: cell for name, cell in cells.items() if not isinstance(cell, str) or cell} for cells in records)
    return [as_row({name: _typed(name, cell) for name, cell in cells.items()}, (), metrics) for cells in filled]


def _was_edited(rows: list[Row], axis: str) -> bool:
    """Is the axis's column gone, or a function of what the grid asked for but not the same? A size that was measured on
    the instance may differ too, but then it varies with the instance."""
    pairs = {(str(row.point.get(axis)), str(row.parameters.get(axis))) for row in rows}
    differs = any(
        row.parameters.get(axis) != row.point.get(axis) and type(row.point.get(axis)) in (int, float) for row in rows
    )
    return differs and len(pairs) == len({asked for asked, _ in pairs})


def _series(rows: list[Row], named: Metric | None, setup: Setup, names: list[str]) -> list[Series]:
    """A count that a budget chose to take stood in for `ops`. If the run had asked for it, every trial would have it,
    and none would have tried a stronger one."""
    wanted = named or OPS
    if wanted.profile_column and judged_metric(rows, OPS, setup.axes) is wanted:
        stronger = COUNTED[: COUNTED.index(wanted.name)]
        if any(
            wanted.name not in row.costs or not row.profiles.keys().isdisjoint(stronger) for row in rows if row.is_ok
        ):
            wanted = OPS
    kinds = series_by_kind(rows, wanted, setup, kind_axes(rows, setup.axes, names))
    return [replace(series, uncounted=0) for series in kinds]


def own_series(timings: Timings, positions: dict[str, Array], request: Request) -> dict[str, list[Series]] | None:
    """Return None for any other table, and where the options ask for a cost or an axis that no run would have."""
    frame, cost = timings.rows, timings.cost
    if not set(frame) >= _MARKS or not frame.status.isin(list(Status)).all() or timings.headings:
        return None
    if cost.name not in (*METRICS, *timings.metrics) or cost.exact != metric_named(cost.name).exact:
        return None
    try:
        rows = _rows(frame, timings.metrics)
    except (ValueError, TypeError):  # as when a spreadsheet has cut a long cell short
        return None
    varied = [name for name in timings.trials.parameters if name in rows[0].point]
    axes = timings.axes if timings.axes and not request.parameters and not request.ignore else varied
    if not axes or any(_was_edited(rows, axis) for axis in axes):
        return None
    if not {*timings.named} <= {name for row in rows for name in row.parameters}:
        return None
    named, series = metric_named(cost.name) if request.costs else None, {}
    for name, own in positions.items():
        part = [rows[position] for position in own]
        moving = [axis for axis in axes if len({str(row.setting(axis)) for row in part}) > 1]
        series[name] = _series(part, named, Setup(moving, timings.bounded), timings.named)
    if load := max(one.load or 0 for kinds in series.values() for one in kinds):
        warn_of_load(load)
    return series
