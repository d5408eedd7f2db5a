"""Recognise a table of capdp's own rows, so that it gets the verdict that its run gave."""

import json
import logging
from contextlib import suppress
from typing import Any

from capdp.algorithms.results import Array
from capdp.harness.core.columns import COLUMNS, as_row
from capdp.harness.core.metrics import METRICS, OPS
from capdp.harness.core.rows import Row, Status
from capdp.harness.core.series import Series
from capdp.harness.readers.rows.series import Setup, kind_axes, series_by_kind
from capdp.harness.readers.timings.normal_form import Timings
from capdp.harness.readers.timings.request import Request

log = logging.getLogger("capdp")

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


def _rows(frame: Any) -> list[Row]:
    records = frame.astype(object).where(frame.notna(), None).to_dict("records")
    filled = ({name: cell for name, cell in cells.items() if not isinstance(cell, str) or cell} for cells in records)
    return [as_row({name: _typed(name, cell) for name, cell in cells.items()}) for cells in filled]


def own_series(timings: Timings, positions: dict[str, Array], request: Request) -> dict[str, list[Series]] | None:
    """Return None for any other table, and where the options ask for a cost or an axis that no run would have."""
    frame, cost = timings.rows, timings.cost
    if not set(frame) >= _MARKS or not frame.status.isin(list(Status)).all() or timings.headings:
        return None
    if cost.name not in METRICS or cost.exact != METRICS[cost.name].exact:
        return None
    try:
        rows = _rows(frame)
    except ValueError:  # as when a spreadsheet has cut a long cell short
        return None
    varied = [name for name in timings.trials.parameters if name in rows[0].point]
    axes = timings.axes if timings.axes and not request.parameters and not request.ignore else varied
    if not axes or not {*timings.named} <= {name for row in rows for name in row.parameters}:
        return None
    wanted, series = METRICS[cost.name] if request.costs else OPS, {}
    for name, own in positions.items():
        part = [rows[position] for position in own]
        moving = [axis for axis in axes if len({str(row.point.get(axis)) for row in part}) > 1]
        series[name] = series_by_kind(
            part, wanted, Setup(moving, timings.bounded), kind_axes(part, moving, timings.named)
        )
    if load := max(one.load or 0 for kinds in series.values() for one in kinds):
        log.warning("load stretched wall times up to %.1f-fold, so CPU time is judged", load)
    return series
