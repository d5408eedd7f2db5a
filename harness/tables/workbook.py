"""A sheet of an Excel workbook as comma-separated text, so that one reader serves both."""

import csv
import io
import re
import warnings
import zipfile
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from capdp.harness.errors import InputError, unknown
from capdp.harness.tables.measures import split_unit
from capdp.harness.tables.numerals import AMBIGUOUS
from capdp.harness.tables.text import read_text

_LARGEST = 10**9  # bytes, unpacked


def _cell(value: Any) -> str:
    # Excel keeps 15 digits, and shows 0.1 + 0.2 as 0.3.
    return "" if value is None else f"{value:.15g}" if isinstance(value, float) else " ".join(str(value).split())


@cache
def _unit(number_format: str) -> str:
    """Return the unit in a format such as `0.0 "kg"`, `[$€-407]0` or `0%`."""
    shown = re.sub(r"\[\$([^-\]]*)[^\]]*\]", r"\1", number_format.partition(";")[0])
    shown = re.sub(r'\[.*?\]|[_*].|["\\]', "", shown)
    return split_unit(re.sub(r"General|[#0?][#0?.,]*(?:E[-+]0+)?", "1", shown).strip())[1]


def _as_shown(cell: Any) -> str:
    """A number keeps the unit that its format shows, and cannot be taken for thousands."""
    if isinstance(cell.value, bool) or not isinstance(cell.value, int | float):
        return _cell(cell.value)
    number_format = cell.number_format or ""
    text = _cell(
        cell.value * 100 if (unit := _unit(number_format)) == "%" and '%"' not in number_format else cell.value
    )
    return f"{text}{'0' if AMBIGUOUS.fullmatch(text) else ''} {unit}".rstrip()


class _Sheet(NamedTuple):
    rows: list[list[str]]
    numeric: list[int]  # the rows that hold a number, from 1
    hidden: set[int]


def _read(sheet: Any, as_shown: bool) -> _Sheet:
    sheet.reset_dimensions()  # some programs record them wrongly, which would cut rows off
    read = _Sheet([], [], set())
    for cells in sheet.rows:
        read.rows.append([_as_shown(cell) if as_shown else _cell(cell.value) for cell in cells])
        if any(isinstance(cell.value, int | float) for cell in cells):
            read.numeric.append(len(read.rows))
    if as_shown:
        with sheet._get_source() as source:  # a read-only sheet tells nothing else of its rows
            tags = re.findall(rb'<(?:\w+:)?row(?=[^>]* hidden="(?:1|true)")[^>]* r="(\d+)"', source.read())
        read.hidden.update(map(int, tags))
    return read


def _sheets(path: Path, as_shown: bool) -> dict[str, _Sheet]:
    import openpyxl

    with zipfile.ZipFile(path) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > _LARGEST:
            raise InputError(f"{path}: unpacked, the workbook is larger than the limit of 1 GB")
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of styles and extensions that it does not know
        book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        return {sheet.title: _read(sheet, as_shown) for sheet in book.worksheets}


def _as_text(path: Path, name: str | None, as_shown: bool, hidden: bool) -> str:
    try:
        sheets = _sheets(path, as_shown)
    except InputError:
        raise
    except Exception:  # a damaged workbook fails in whichever parser meets it first
        raise InputError(
            f"{path}: the file is a zip archive, but no whole .xlsx workbook; save it as that or as CSV"
        ) from None
    if name is None:
        tables = [title for title, sheet in sheets.items() if len(sheet.numeric) > 1]
        if len(tables) > 1:
            raise InputError(f"{path}: {', '.join(map(repr, tables))} each hold numbers; choose one with --sheet")
        name = next(iter(tables or sorted(sheets, key=lambda title: -len(sheets[title].rows))), "")
    if name not in sheets:
        raise InputError(f"{path}: {unknown('sheet', name, sheets)}")
    if not hidden and (unseen := sheets[name].hidden.intersection(sheets[name].numeric)):
        raise InputError(
            f"{path}, line {min(unseen)}: the row is hidden or filtered out; delete it, or add --all-rows to use it"
        )
    csv.writer(text := io.StringIO(), lineterminator="\n").writerows(sheets[name].rows)
    return text.getvalue()


def read_table_text(
    path: Path, encoding: str | None = None, sheet: str | None = None, *, as_shown: bool = False, hidden: bool = False
) -> str:
    """Return a text file's content, or a workbook's. A sheet's rows keep their numbers as lines.

    `as_shown` adds the units in number formats, and refuses hidden rows unless `hidden` allows them.
    """
    if path.is_file() and zipfile.is_zipfile(path):
        return _as_text(path, sheet, as_shown, hidden)
    if sheet is not None:
        raise InputError(f"{path}: --sheet needs an .xlsx workbook")
    return read_text(path, encoding=encoding)
