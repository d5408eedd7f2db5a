"""A sheet of an Excel workbook as comma-separated text, so that one reader serves both."""

import csv
import io
import warnings
import zipfile
from pathlib import Path
from typing import Any

from harness.errors import InputError, unknown
from harness.files.text import read_text

_LARGEST = 10**9  # bytes, unpacked


def _cell(value: Any) -> str:
    # Excel keeps 15 digits, and shows 0.1 + 0.2 as 0.3.
    return "" if value is None else f"{value:.15g}" if isinstance(value, float) else " ".join(str(value).split())


def _sheets(path: Path) -> dict[str, list[tuple[Any, ...]]]:
    import openpyxl

    with zipfile.ZipFile(path) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > _LARGEST:
            raise InputError(f"{path}: unpacked, the workbook is larger than the limit of 1 GB")
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of styles and extensions that it does not know
        book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs record them wrongly, which would cut rows off
        return {sheet.title: list(sheet.values) for sheet in book.worksheets}


def _as_text(path: Path, name: str | None) -> str:
    try:
        sheets = _sheets(path)
    except InputError:
        raise
    except Exception:  # a damaged workbook fails in whichever parser meets it first
        raise InputError(
            f"{path}: the file is a zip archive, but no whole .xlsx workbook; save it as that or as CSV"
        ) from None
    if name is None:
        tables = [
            title
            for title, rows in sheets.items()
            if sum(any(isinstance(cell, int | float) for cell in row) for row in rows) > 1
        ]
        if len(tables) > 1:
            raise InputError(f"{path}: {', '.join(map(repr, tables))} each hold numbers; choose one with --sheet")
        name = next(iter(tables or sorted(sheets, key=lambda title: -len(sheets[title]))), "")
    if name not in sheets:
        raise InputError(f"{path}: {unknown('sheet', name, sheets)}")
    csv.writer(text := io.StringIO(), lineterminator="\n").writerows(map(_cell, row) for row in sheets[name])
    return text.getvalue()


def read_table_text(path: Path, encoding: str | None = None, sheet: str | None = None) -> str:
    """Return a text file's content, or a workbook's. A sheet's rows keep their numbers as lines."""
    if path.is_file() and zipfile.is_zipfile(path):
        return _as_text(path, sheet)
    if sheet is not None:
        raise InputError(f"{path}: --sheet needs an .xlsx workbook")
    return read_text(path, encoding=encoding)
