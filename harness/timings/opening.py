"""Open anyone's table of timings: text, a workbook, Parquet, a benchmark tool's file or a data frame."""

import logging
import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from capdp.algorithms.limits import fits_in_memory
from capdp.harness.errors import InputError, unknown
from capdp.harness.store.folder import has_record, read_record
from capdp.harness.tables.table import Table, find_table, leading_rows
from capdp.harness.tables.workbook import read_table_text
from capdp.harness.timings.benchmarks import Export, read_export
from capdp.harness.timings.units import is_unfinished

log = logging.getLogger("capdp")

SERIES = "series"
USUAL_COSTS = "ops", "instructions", "seconds", "time"
NAMES = re.compile(
    r"(algorithm|algo|variant|method|solver|implementation|impl|cpu|machine|host|name|benchmark|command|function|func|"
    r"test|series|program|library|language)(_?(name|id))?"
)
NOTES = re.compile(r"(\w+_)?(notes?|comments?|remarks?|message)")


def identifier(heading: str) -> str:
    """Return the name by which a formula can refer to a column."""
    return re.sub(r"\W+", "_", heading).strip("_")


def cell_texts(column: Any) -> list[str]:
    missing = column.isna().tolist()
    return [
        "" if gone else f"{cell:.15g}" if type(cell) is float else str(cell).strip()
        for cell, gone in zip(column.tolist(), missing, strict=True)
    ]


def find_heading(name: str, headings: list[str]) -> str | None:
    """Match exactly, or as a formula would spell it, or in any case, or without its unit."""
    keys: list[Callable[[str], str]] = [str, identifier, lambda text: identifier(text).casefold()]
    for key in *keys, lambda text: keys[2](re.sub(r"\s*[(\[].*", "", text)):
        if len(matches := [heading for heading in headings if key(heading) == key(name)]) == 1:
            return matches[0]
    return None


@dataclass(frozen=True, eq=False)
class Timings:
    """Cells of a text file are still text, so that rows which nobody asks for are never looked at."""

    name: str
    frame: Any
    table: Table | None = None  # its rows are numbered as the frame's are
    units: dict[str, str] = field(default_factory=dict)  # from a row under the header
    parameters: list[str] | None = None  # where a tool's file says which they are; then `series` and `seconds` exist
    aliases: dict[str, str] = field(default_factory=dict)  # other names for those
    axes: list[str] = field(default_factory=list)  # those of the experiment, where the rows are capdp's own

    def heading(self, name: str) -> str:
        headings = self.table.header if self.table else list(self.frame)
        if (
            found := self.aliases.get(name) or find_heading(name, [*headings, *self.aliases.keys() - headings])
        ) is None:
            cause = f"two columns are named {name!r}" if headings.count(name) > 1 else None
            known = [*self.parameters, "seconds"] if self.parameters else filter(None, headings)
            raise InputError(f"{self.name}: {cause or unknown('column', name, known)}")
        return self.aliases.get(found, found)

    def narrowed(self, rows: Any) -> "Timings":
        """Keep only the parameters that some rows have. If that leaves one, it also answers to `n`."""
        if self.parameters is None:
            return self
        parameters = [name for name in self.parameters if pd.to_numeric(rows[name], errors="coerce").notna().any()]
        sized = [name for name in parameters if name != "threads"]
        return replace(self, parameters=parameters, aliases=self.aliases | ({"n": sized[0]} if len(sized) == 1 else {}))

    def error(self, row: int, cause: str) -> InputError:
        return self.table.error(row, cause) if self.table else InputError(f"{self.name}, row {row + 1}: {cause}")


def _from_export(export: Export, path: Path) -> Timings:
    rows, unsized = [], []
    for run in export.runs:
        sizes = {identifier(name): value for name, value in run.parameters.items() if isinstance(value, float)}
        kinds = {name: str(value) for name, value in run.parameters.items() if not isinstance(value, float)}
        series = run.series + "".join(
            f", {name} = {kind}" for name, kind in kinds.items() if kind not in run.series.split()
        )
        if not sizes:
            unsized.append(series)
            continue
        outcome = {"seconds": run.seconds, "status": "error" if run.seconds is None else "ok"}
        rows.append((sizes, run.columns | kinds | {SERIES: series} | outcome | sizes))
    if unsized and not rows:
        raise InputError(f"{path}: no benchmark in this file of {export.tool}'s has a numeric parameter to grow with")
    if unsized:
        log.warning(
            "%s: leaving out what has no numeric parameter: %s", path, ", ".join(map(repr, dict.fromkeys(unsized)))
        )
    parameters = list(dict.fromkeys(name for sizes, _ in rows for name in sizes))
    aliases = {spelling(export.prefix + name): name for name in parameters for spelling in (str, identifier)}
    frame = pd.DataFrame([row for _, row in rows])
    return Timings(str(path), frame, None, {}, parameters, aliases).narrowed(frame)


def _from_text(text: str, path: Path, cost: list[list[str]], names: list[str]) -> Timings:
    def is_header(cells: list[str]) -> bool:
        has_cost = any(all(find_heading(name, cells) for name in option) for option in cost or zip(USUAL_COSTS))
        return len(cells) > 1 and has_cost and all(find_heading(name, cells) for name in names)

    if (table := find_table(text, path, is_header)) is None:
        rows = [cells for _, _, cells in leading_rows(text, path)]
        wanted = [*names, *(name for option in cost for name in option)]
        nearest = max(rows, key=lambda cells: (sum(name in cells for name in wanted), len(cells)), default=None)
        if nearest and len(nearest) == 1:
            raise InputError(f"{path}: found no columns; separate them by commas, semicolons or tabs")
        if not nearest:
            raise InputError(f"{path}: found no header with the cost and a parameter")
        header = Timings(str(path), None, Table(path, ",", nearest, [], []))
        for name in [*names, *cost[-1]] if cost else names:
            header.heading(name)
        raise InputError(f"{path}: name the cost with --cost; the columns are {', '.join(nearest)}")
    # Trailing spaces keep apart the columns whose headings are the same, or blank.
    headings = [heading + " " * table.header[:index].count(heading) for index, heading in enumerate(table.header)]
    first, units = table.rows[0] if len(table.rows) > 1 else [], {}
    if first and not any(
        re.search(r"\d", cell.replace("1/", "")) or (len(cell) > 1 and is_unfinished(cell)) for cell in first
    ):
        units = dict(zip(headings, first, strict=True))
    frame = pd.DataFrame(dict(zip(headings, map(table.column, range(len(table.header))), strict=True)), dtype=object)
    frame = frame.iloc[1:] if units else frame
    if {"ops", "rounds", "iqr"} <= set(headings):  # pytest-benchmark's CSV
        units["ops"] = "ops/s"
    return Timings(str(path), frame, table, units)


def from_frame(frame: Any, name: str = "the data frame") -> Timings:
    if frame.columns.nlevels > 1:  # as groupby(...).agg(...) leaves them
        frame = frame.set_axis(["_".join(filter(None, map(str, levels))) for levels in frame.columns], axis=1)
    numbered = frame.index.names == [None] and frame.index.dtype.kind != "O"
    unnamed = numbered or bool(set(frame.index.names) & set(frame.columns))
    frame = frame.reset_index(drop=unnamed).rename(columns=str)
    if frame.columns.has_duplicates:
        raise InputError(f"{name}: two columns are named {frame.columns[frame.columns.duplicated()][0]!r}")
    return Timings(name, frame)


def _from_parquet(path: Path) -> Timings:
    files = sorted(file for file in path.glob("*.parquet") if file.name[0] not in "._") if path.is_dir() else [path]
    if not files:
        raise InputError(f"{path}: the folder holds no Parquet files; in a results folder, name one experiment")
    if not fits_in_memory(10 * sum(file.stat().st_size for file in files)):
        raise InputError(f"{path}: the table would not fit in free memory")
    parts = [from_frame(pd.read_parquet(file), str(file)).frame for file in files]  # their columns may differ
    return Timings(str(path), pd.concat(parts, ignore_index=True))


def _from_folder(path: Path) -> Timings:
    """An instance's measured sizes may equal an axis, so the experiment's own axes come first."""
    timings, experiment = _from_parquet(path), path.resolve().parent
    return replace(timings, axes=read_record(experiment).axes) if has_record(experiment) else timings


def open_timings(
    path: Path, cost: list[list[str]], names: list[str], decimal: str | None, encoding: str | None, sheet: str | None
) -> Timings:
    """A plain table's header is the first row with all the `names`, and with all of one of the lists in `cost`
    or else a usual cost."""
    try:
        if path.is_dir():
            return _from_folder(path / "measurements" if (path / "measurements").is_dir() else path)
        if path.is_file():
            with path.open("rb") as file:
                if file.read(4) == b"PAR1":
                    return _from_parquet(path)
    except (OSError, pa.ArrowException) as error:
        cause = getattr(error, "strerror", None) or f"not readable as Parquet ({error})"
        raise InputError(f"{path}: {cause}") from None
    text = read_table_text(path, encoding, sheet)
    export = read_export(text, path, decimal)
    return _from_export(export, path) if export else _from_text(text, path, cost, names)
