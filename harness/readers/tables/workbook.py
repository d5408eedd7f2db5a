"""A sheet of an Excel workbook as comma-separated text, so that one reader serves both."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from capdp.harness.core.errors import InputError, unknown
from capdp.harness.readers.tables.cells import UNSAVED, split_unit
from capdp.harness.readers.tables.numerals import AMBIGUOUS
from capdp.harness.readers.tables.text import read_text
from capdp.harness.readers.tables.units import is_currency

_LARGEST = 10**9  # bytes, unpacked


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"  # Excel keeps 15 digits, and shows 0.1 + 0.2 as 0.3
    return "" if value is None else " ".join(str(value).split())


@cache
def _shown_unit(number_format: str) -> tuple[str, float]:
    """Return the unit in a format such as `0.0 "kg"`, `[$€-407]0` or `0%`, and the factor that gives the number shown.

    Each comma after the digits divides by 1,000, so `0.0,"kg"` shows grams as kilograms. Money is shown in thousands
    only to be short, and keeps its value.
    """
    shown = re.sub(r"\[\$([^-\]]*)[^\]]*\]", r"\1", number_format.partition(";")[0])
    shown = re.sub(r'\[.*?\]|[_*].|["\\]', "", shown)
    unit = split_unit(re.sub(r"General|[#0?][#0?.,]*(?:E[-+]0+)?", "1", shown).strip())[1]
    if unit == "%" and '%"' not in number_format:
        return unit, 100
    commas = re.search(r"[#0?](,+)(?![#0?,])", shown)
    if commas and unit and not is_currency(unit):
        return unit, 1000.0 ** -len(commas[1])
    return unit, 1


def _as_shown(cell: Any) -> str:
    """A number keeps the unit that its format shows, and cannot be taken for thousands."""
    if isinstance(cell.value, bool) or not isinstance(cell.value, int | float):
        return _cell(cell.value)
    unit, factor = _shown_unit(cell.number_format or "")
    text = _cell(cell.value * factor)
    if AMBIGUOUS.fullmatch(text):
        text += "0"
    return f"{text} {unit}".rstrip()


class _Sheet(NamedTuple):
    rows: list[list[str]]
    numeric: set[int]  # the rows that hold a number, from 1
    hidden: set[int]
    visible: bool


def _rows(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # some programs record them wrongly, which would cut rows off
    return sheet.rows


def _unsaved(sheet: Any, with_formulas: Any, never_calculated: bool) -> list[Any]:
    """Return the formulas that no spreadsheet program has worked out.

    A library that writes a workbook leaves their values out, or writes 0 for each. Most also ask for a calculation
    when the workbook is opened, and a spreadsheet program drops that request when it saves.
    """
    pairs = [
        (saved, written)
        for rows in zip(_rows(sheet), _rows(with_formulas), strict=True)
        for saved, written in zip(*rows, strict=True)
        if written.data_type == "f"
    ]
    placeholders = never_calculated or all(saved.value == 0 for saved, _ in pairs)
    return [
        written
        for saved, written in pairs
        if (saved.value is None and (placeholders or saved.data_type != "str"))  # which is a saved empty text
        or (saved.value == 0 and placeholders)
    ]


def _read(sheet: Any, as_shown: bool, unsaved: Callable[[], list[Any]]) -> _Sheet:
    read = _Sheet([], set(), set(), sheet.sheet_state == "visible")
    for cells in _rows(sheet):
        read.rows.append([_as_shown(cell) if as_shown else _cell(cell.value) for cell in cells])
        if any(isinstance(cell.value, int | float) for cell in cells):
            read.numeric.add(len(read.rows))
    with sheet._get_source() as source:  # a read-only sheet tells nothing else of its rows
        markup = source.read()
    if as_shown:
        read.hidden.update(map(int, re.findall(rb'<(?:\w+:)?row(?=[^>]* hidden="(?:1|true)")[^>]* r="(\d+)"', markup)))
    if re.search(rb"<(?:\w+:)?f[ />]", markup):
        for cell in unsaved():
            read.rows[cell.row - 1][cell.column - 1] = UNSAVED + cell.coordinate
            read.numeric.add(cell.row)
    return read


def _sheets(path: Path, as_shown: bool) -> dict[str, _Sheet]:
    import openpyxl

    with zipfile.ZipFile(path) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > _LARGEST:
            raise InputError(f"{path}: unpacked, the workbook is larger than the limit of 1 GB")
        settings = b"".join(archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml"))
    never_calculated = bool(re.search(rb'fullCalcOnLoad="(1|true)"', settings))
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of styles and extensions that it does not know
        book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        with_formulas = cache(partial(openpyxl.load_workbook, file, read_only=True))

        def unsaved(sheet: Any) -> list[Any]:
            return _unsaved(sheet, with_formulas()[sheet.title], never_calculated)

        return {sheet.title: _read(sheet, as_shown, partial(unsaved, sheet)) for sheet in book.worksheets}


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
        tables = [title for title in tables if sheets[title].visible] or tables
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

    `as_shown` adds the units in number formats, and refuses hidden rows unless `hidden` allows them. A formula with
    no saved value becomes UNSAVED and its address, which is refused wherever a number is needed.
    """
    if path.is_file() and zipfile.is_zipfile(path):
        return _as_text(path, sheet, as_shown, hidden)
    if sheet is not None:
        raise InputError(f"{path}: --sheet needs an .xlsx workbook")
    return read_text(path, encoding=encoding)
