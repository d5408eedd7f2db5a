"""Read anyone's table of timings, CSV or Parquet, into a sample for a verdict."""

import logging
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from algorithms.limits import fits_in_memory
from algorithms.results import Array
from harness.analysis.rows import CENSORS, floats, load_factor, without_load
from harness.analysis.sample import EXACT_COSTS, Sample, moves_with, varies
from harness.columns import COLUMNS, YIELDING_COLUMNS
from harness.config.grid import is_value
from harness.config.schema import WORK
from harness.errors import InputError, unknown
from harness.files.numerals import read_number
from harness.files.table import Table, find_table, leading_rows
from harness.files.text import read_text
from harness.store.parts import part_files

log = logging.getLogger("capdp")

_LABELS = re.compile(r"(seed|rep|repeat|repetition|replicate|run|trial|iteration|sample|id|index|)(_?(id|no|index))?")
_SERIES = {"algorithm", "algo", "variant", "method", "solver", "implementation", "cpu", "machine", "host"}


def identifier(heading: str) -> str:
    """Return the name by which a formula can refer to a column."""
    return re.sub(r"\W+", "_", heading).strip("_")


@dataclass(frozen=True)
class Request:
    path: Path
    cost: str
    names: list[str]  # those that the bounds use
    parameters: list[str]
    where: list[str]
    decimal: str | None = None
    encoding: str | None = None
    exact: bool = False
    bounded: tuple[str, ...] = ()


def _find(name: str, columns: list[str]) -> str | None:
    for key in str, identifier, lambda heading: identifier(heading).casefold():
        if len(matches := [column for column in columns if key(column) == key(name)]) == 1:
            return matches[0]
    return None


def _require(name: str, columns: list[str], path: Path) -> str:
    if (found := _find(name, columns)) is None:
        twice = columns.count(name) > 1
        raise InputError(
            f"{path}: " + (f"two columns are named {name!r}" if twice else unknown("column", name, columns))
        )
    return found


def _from_text(request: Request) -> tuple[Any, Table]:
    path, wanted = request.path, [request.cost, *request.names]
    text = read_text(path, encoding=request.encoding)
    table = find_table(text, path, lambda cells: len(cells) > 1 and all(_find(name, cells) for name in wanted))
    if table is None:
        rows = [cells for _, _, cells in leading_rows(text, path)]
        nearest = max(rows, key=lambda cells: (sum(name in cells for name in wanted), len(cells)), default=None)
        if nearest and len(nearest) == 1:
            raise InputError(f"{path}: found no columns; separate them by commas, semicolons or tabs")
        for name in wanted if nearest else []:
            _require(name, nearest or [], path)
        raise InputError(f"{path}: found no header with the cost and a parameter")
    strict = [table.header.index(_require(name, table.header, path)) for name in [*wanted, *request.parameters]]
    numeric = [index for index in range(len(table.header)) if index in strict or table.is_numeric(index)]
    columns: dict[str, Any] = {heading: table.column(index) for index, heading in enumerate(table.header)}
    mark = request.decimal or table.decimal_mark(strict)
    for index in numeric:
        cells = (
            table.numbers([index], mark)[0] if index in strict else [read_number(c, mark) for c in table.column(index)]
        )
        columns[table.header[index]] = [np.nan if cell is None else float(cell) for cell in cells]
    return pd.DataFrame(columns), table


def _read(request: Request) -> tuple[Any, Table | None]:
    path = request.path
    if (path / "measurements").is_dir():
        path /= "measurements"
    try:
        files = part_files(path) if path.is_dir() else [path]
        if not path.is_dir():
            with path.open("rb") as file:
                if file.read(4) != b"PAR1":
                    return _from_text(request)
        if not files:
            raise InputError(f"{path}: the folder holds no Parquet files; in a results folder, name one experiment")
        if not fits_in_memory(10 * sum(file.stat().st_size for file in files)):
            raise InputError(f"{path}: the table would not fit in free memory")
        parts = [pd.read_parquet(file) for file in files]  # one by one, since their columns may differ
    except (OSError, pa.ArrowException) as error:
        raise InputError(
            f"{path}: {getattr(error, 'strerror', None) or f'not readable as Parquet ({error})'}"
        ) from None
    for part in parts:
        if part.columns.nlevels > 1:  # as groupby(...).agg(...) leaves them
            part.columns = ["_".join(filter(None, map(str, levels))) for levels in part.columns]
    parts = [part.reset_index(drop=part.index.names == [None]) for part in parts]
    return pd.concat(parts, ignore_index=True).rename(columns=str), None


def _select(frame: Any, request: Request) -> Any:
    for condition in request.where:
        name, equals, value = (part.strip() for part in condition.partition("="))
        if not equals:
            raise InputError(f"--where takes COLUMN=VALUE, not {condition!r}")
        column = frame[_require(name, list(frame), request.path)].astype(object)
        frame = frame[column.isin([one for one in column.dropna().unique() if is_value(one, value)])]
        if frame.empty:
            raise InputError(f"{request.path}: no row has {condition}")
    for name in frame:
        if (
            name.casefold() in _SERIES
            and frame[name].dtype.kind != "f"
            and len(kinds := frame[name].dropna().unique()) > 1
        ):
            listed = ", ".join(map(str, kinds[:6]))
            raise InputError(f"{request.path}: {name} mixes {listed}; choose one with --where '{name}={kinds[0]}'")
    return frame


def _free_parameters(frame: Any, columns: dict[str, Any], used: list[str]) -> list[str]:
    """The bound's own parameters, and each other column that looks like a setting and moves on its own."""
    free = [name for name in columns if varies(columns[name])]
    for heading in frame:
        if heading in used or heading in (*COLUMNS, *YIELDING_COLUMNS) or frame[heading].dtype.kind not in "iuf":
            continue
        column, others = floats(frame[heading]), [columns[name] for name in free]
        if _LABELS.fullmatch(identifier(heading).casefold()) or not varies(column[np.isfinite(column)]):
            continue
        settings = np.column_stack([column, *others])
        # A setting recurs across the others, where a second measurement takes a new value at each.
        if (
            np.isfinite(settings).all()
            and (settings > 0).all()
            and (not others or 2 * len(np.unique(column)) <= len(np.unique(settings, axis=0)))
            and np.ptp(np.log(column)) > 0.4
            and not moves_with(column, others)
        ):
            columns[heading] = column
            free.append(heading)
        else:
            log.warning("%r is not taken as a parameter; name it with --parameter if it is one", heading)
    return free


class Timings(NamedTuple):
    sample: Sample
    lost: int  # trials that ended with no cost and no bound on it
    kinds: dict[str, Array]  # the rows of each value of a text column


def _kinds(frame: Any) -> dict[str, Array]:
    kinds: dict[str, Array] = {}
    for heading in frame:
        if heading.casefold() in (*COLUMNS, *YIELDING_COLUMNS) or frame[heading].dtype.kind in "iuf":
            continue
        column = frame[heading].astype(str)
        if 1 < column.nunique() <= min(20, len(frame) / 4):
            log.warning("the rows of every %r are pooled; --where picks one", heading)
            kinds |= {f"{heading} = {value}": (column == value).to_numpy(dtype=bool) for value in column.unique()}
    return kinds


def _outcomes(frame: Any, cost: str) -> tuple[Array, Array, Array, int]:
    """Return each row's cost, whether that is only a lower bound, whether it is usable, and the number lost."""
    values = floats(frame[cost]).copy()
    if (status := _find("status", list(frame))) is None:
        return values, np.zeros(len(frame), dtype=bool), np.ones(len(frame), dtype=bool), 0
    states = (
        frame[status].astype(str).str.casefold().str.replace(r"[\W_]", "", regex=True).replace("timedout", "timeout")
    )
    stopped, limit = CENSORS.get(cost, CENSORS["seconds"])
    censored = (states == stopped).to_numpy(dtype=bool)
    if limit in frame and cost not in (*WORK, "answer"):
        values = np.where(censored & np.isnan(values), floats(frame[limit]), values)
    censored = censored & ~np.isnan(values)
    lost = states.isin(["error", "wrong", "failed", "memory", "timeout"]).to_numpy(dtype=bool) & ~censored
    return values, censored, ~lost & (states != "skipped").to_numpy(dtype=bool), int(lost.sum())


def _warn_of_load(finished: Any) -> None:
    if load := load_factor(finished):
        log.warning("load stretched wall times up to %.1f-fold, so CPU time is judged", load)
    elif "waits_or_parallel" not in finished and load_factor(finished.assign(waits_or_parallel=False)):
        log.warning("seconds and cpu_seconds part; unless the program waits, that is load, so use --cost cpu_seconds")


def read_timings(request: Request) -> Timings:
    frame, table = _read(request)
    frame, path = _select(frame, request), request.path
    cost = _require(request.cost, list(frame), path)
    headings = {name: _require(name, list(frame), path) for name in [*request.names, *request.parameters]}
    values, censored, keep, lost = _outcomes(frame, cost)
    if cost == "seconds":
        _warn_of_load(frame[~censored])
        values = without_load(frame, values, censored)
    columns = {name: floats(frame[heading]) for name, heading in headings.items()}
    for name, column in ({cost: values} | columns).items():
        if (blank := np.flatnonzero(keep & np.isnan(column))).size:
            row = frame.index[blank[0]]
            cause = f"{name} is missing or not a number; delete the row, or mark a time-out in a `status` column"
            raise table.error(row, cause) if table else InputError(f"{path}, row {row + 1}: {cause}")
    columns = {name: column[keep] for name, column in columns.items()}
    if request.parameters:
        free = [name for name in columns if varies(columns[name])]
    else:
        free = _free_parameters(frame[keep], columns, [cost, *headings.values()])
    bounded = {_require(name, list(frame), path) for name in request.bounded}
    sample = Sample(
        columns,
        values[keep],
        {name: columns[name] for name in free},
        censored[keep],
        request.exact or cost.casefold() in EXACT_COSTS,
        frozenset(name for name in free if headings.get(name, name) in bounded),
    )
    return Timings(sample, lost, _kinds(frame[keep]))
