"""BenchmarkDotNet's CSV, and its Markdown or console tables.

The columns are the method, the job's settings, the parameters, and from Mean onwards the statistics.
"""

import html
import re
from pathlib import Path
from typing import Any

from capdp.harness.readers.tables.cells import Cell, Kind
from capdp.harness.readers.tables.delimited import find_table
from capdp.harness.readers.tables.numerals import MAY_BE_THOUSANDS, find_thousands
from capdp.harness.readers.tables.table import Table
from capdp.harness.readers.tables.units import BYTES, SECONDS, Unit, read_unit
from capdp.harness.readers.timings.headings import bracketed_unit, without_brackets
from capdp.harness.readers.timings.tools.export import Export, Run, as_number, runs_of_tables

_STATISTICS = {"Error", "StdDev", "StdErr", "Median", "Ratio", "RatioSD", "Scaled", "Rank", "Allocated"}
# Among a job's settings, some say only how often to run, and others may look like numbers.
_REPEATS = re.compile(r"(Min|Max)?(Warmup|(Warmup)?Iteration|Invocation|Invoke|Launch)Count|UnrollFactor")
_NEVER_SIZES = {"Job", "Affinity", "HeapCount", "Categories"}
_MARKDOWN_TABLE = re.compile(r"^(?=.*\|).*\bMethod\b.*\bMean\b.*(?:\n+(?!.*\bMethod\b.*\bMean\b).*\|.*)*", re.MULTILINE)


def _names(header: list[str]) -> list[str]:
    """A spreadsheet may have changed the case of BenchmarkDotNet's own headings."""
    spellings = {name.casefold(): name for name in ("Method", "Mean", *_STATISTICS, *_NEVER_SIZES)}
    return [spellings.get(name.casefold(), name) for name in map(without_brackets, header)]


def _is_header(cells: list[str]) -> bool:
    names = _names(cells)
    if not {"Method", "Mean"} <= set(names) or not _STATISTICS.intersection(names):
        return False
    return names.index("Method") < names.index("Mean") < min(map(names.index, _STATISTICS.intersection(names)))


def _unit(table: Table, index: int, cell: Cell) -> Unit:
    unit = read_unit(cell.unit or bracketed_unit(table.header[index]) or "")
    if unit.kind == BYTES and (text := cell.unit.casefold()) in ("kb", "mb", "gb"):  # it means 1,024 bytes
        return read_unit(f"{text[0]}ib")
    return unit


def _holds_times(table: Table) -> bool:
    """People write such headings too, over columns that mean something else."""
    indices = [index for index, name in enumerate(_names(table.header)) if name in ("Mean", "Error")]
    cells = [(index, cell) for index in indices for cell in table.cells(index) if cell.kind is not Kind.BLANK]
    return all(cell.kind is Kind.NUMBER and _unit(table, index, cell).kind == SECONDS for index, cell in cells)


def _statistic(table: Table, index: int, cell: Cell, mark: str) -> Any:
    if cell.text == "-" and _names(table.header)[index] != "Mean":  # nothing was allocated
        return 0.0
    if (number := cell.number(mark)) is not None:
        return _unit(table, index, cell).size * float(number)
    if cell.numeral:
        raise table.error(table.cells(index).index(cell), f"{table.header[index]} {cell.why_no_number(mark)}")
    return None


def _runs(table: Table, decimal: str | None) -> list[Run]:
    names = _names(table.header)
    method, mean = names.index("Method"), names.index("Mean")
    statistics = [index for index in range(mean, len(names)) if names[index]]
    mark = decimal or table.decimal_mark(statistics)
    values = {names[i]: [_statistic(table, i, cell, mark) for cell in table.cells(i)] for i in statistics}
    settings = {name: table.column(index) for index, name in enumerate(names[:mean]) if name and index != method}
    varying = [name for name, texts in settings.items() if len(set(texts)) > 1 and not _REPEATS.fullmatch(name)]
    for name in varying if decimal is None else ():
        if (odd := find_thousands(settings[name], ".")) is not None:
            raise table.error(odd, f"{settings[name][odd]!r} {MAY_BE_THOUSANDS}")
    runs = []
    for row, name in enumerate(text.strip("'") for text in table.column(method)):
        texts = {key: settings[key][row] for key in varying if settings[key][row] != "?"}
        parameters = {
            key: text if key in _NEVER_SIZES else as_number(text, decimal or ".") for key, text in texts.items()
        }
        columns = {"Method": name} | {key: column[row] for key, column in (settings | values).items()}
        runs.append(Run(name, parameters, values["Mean"][row], columns))
    return runs


def _tables(text: str, path: Path) -> list[Table]:
    """A page may hold several tables. Each is read from a text of its own, in which it is on the same lines."""
    texts = [
        "\n" * text.count("\n", 0, match.start()) + match[0] + "\n" for match in _MARKDOWN_TABLE.finditer(text)
    ] or [text]
    return [table for piece in texts if (table := find_table(piece, path, _is_header))]


def from_text(text: str, path: Path, decimal: str | None) -> Export | None:
    if "method" not in text.casefold():
        return None
    tables = _tables(re.sub(r"&#?\w+;", lambda entity: html.unescape(entity[0]), text), path)
    if not tables or not all(map(_holds_times, tables)):
        return None
    return Export("BenchmarkDotNet", "Mean", runs_of_tables([_runs(table, decimal) for table in tables]))
