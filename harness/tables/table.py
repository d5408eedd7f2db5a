"""The one reader of CSV and tab-separated tables, for `capdp solve` and `capdp fit`."""

import csv
import io
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice, pairwise
from pathlib import Path
from typing import NamedTuple

from capdp.harness.errors import InputError
from capdp.harness.tables.numerals import Exact, read_number

_SEPARATORS = "\t;,|"
_TITLE_ROWS = 50
BLANKS = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "<na>"})


def is_number(cell: str) -> bool:
    return any(read_number(cell, mark) is not None for mark in ".,")


class Header(NamedTuple):
    line: int  # the rows start under it
    separator: str
    cells: list[str]


@dataclass(frozen=True)
class Table:
    path: Path
    separator: str
    header: list[str]
    rows: list[list[str]]
    lines: list[int]  # where each row ends in the file

    def column(self, index: int) -> list[str]:
        return [row[index] for row in self.rows]

    def error(self, row: int, cause: str) -> InputError:
        return InputError(f"{self.path}, line {self.lines[row]}: {cause}")

    def decimal_mark(self, columns: list[int]) -> str:
        """Any cell that reads only one way decides. Failing that, the separator may."""
        doubt, doubtful = None, set()
        for row, cells in enumerate(self.rows):
            for index in columns:
                if not cells[index].isdecimal():
                    point, comma = read_number(cells[index], "."), read_number(cells[index], ",")
                    if (point is None) != (comma is None):
                        return "," if point is None else "."
                    if point != comma:
                        doubtful.add(index)
                        doubt = (row, index, point, comma) if doubt is None or "," in cells[index] else doubt
        if doubt is None:
            return "."
        row, index, point, comma = doubt
        cell = self.rows[row][index]
        # A column of fixed decimals has the point in every cell, where thousands may not.
        uniform = all("." in other for column in doubtful for other in self.column(column) if other)
        if "." in cell and (self.separator == "," or (self.separator != ";" and uniform)):
            return "."
        raise self.error(row, f"{cell!r} could be {point} or {comma}; say which with --decimal . or --decimal ,")

    def numbers(self, columns: list[int], mark: str | None = None) -> list[list[Exact | None]]:
        """Read whole columns with one decimal mark. A blank cell is None."""
        mark = mark or self.decimal_mark(columns)
        read = [[read_number(cell, mark) for cell in self.column(index)] for index in columns]
        for index, numbers in zip(columns, read, strict=True):
            for row, number in enumerate(numbers):
                if number is None and (cell := self.rows[row][index]).casefold() not in BLANKS:
                    other = read_number(cell, ".,".replace(mark, "")) is not None
                    hint = f" with {mark!r} as the decimal mark" if other else ""
                    raise self.error(row, f"{self.header[index]} is {cell[:40]!r}, which is not a number{hint}")
        return read


def _rows(text: str, separator: str, path: Path, strict: bool) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    lines: list[str] = []
    try:
        start = 1
        for cells in reader:
            if strict and (reader.line_num > start or (cells and cells[-1].endswith("\n"))):
                lines = lines or text.split("\n")
                try:  # a cell may span lines, but only between proper quotation marks
                    list(csv.reader(lines[start - 1 : reader.line_num], reader.dialect, strict=True))
                except csv.Error:
                    raise InputError(f"{path}, line {start}: a quotation mark is not closed properly") from None
            start = reader.line_num + 1
            stripped = [cell.strip() for cell in cells]
            if separator == "|":  # Markdown, with its rule under the header and its emphasis
                stripped = [cell.strip("*`") for cell in stripped] if "".join(stripped).strip(":-+") else []
            if any(stripped):
                yield reader.line_num, stripped
    except csv.Error as error:
        if strict:
            raise InputError(f"{path}, line {reader.line_num}: {error}") from None


def leading_rows(text: str, path: Path) -> Iterator[tuple[int, str, list[str]]]:
    """Yield (line, separator, cells) for every way to read the first rows."""
    for separator in _SEPARATORS:
        for line, cells in islice(_rows(text[:1_000_000], separator, path, False), _TITLE_ROWS):
            yield line, separator, cells


def find_header(text: str, path: Path, is_header: Callable[[list[str]], bool]) -> Header | None:
    """Return the first row that passes for a header, or None if no row does."""
    rows = list(leading_rows(text, path))
    # A title can hold the same words as a header, but has no row of numbers under it.
    headers = [
        found
        for found, below in pairwise(rows)
        if is_header(found[2]) and below[1] == found[1] and len(below[2]) > 1 and any(map(is_number, below[2]))
    ] or [found for found in rows if is_header(found[2]) and not found[2][0].startswith("#")]
    return Header(*min(headers, key=lambda found: (found[0], -len(found[2])))) if headers else None


def table_under(found: Header, text: str, path: Path) -> Table:
    start, separator, header = found
    table = Table(path, separator, header, [], [])
    for line, cells in _rows(text if text.endswith("\n") else text + "\n", separator, path, True):
        if line <= start or cells == header or (cells[0].startswith(("#", "```")) and not any(cells[1:])):
            continue
        if any(cells[len(header) :]):
            hint = "; quote any number that holds a comma" if separator == "," else ""
            raise InputError(f"{path}, line {line}: {len(cells)} cells under {len(header)} headings{hint}")
        table.rows.append(cells[: len(header)] + [""] * (len(header) - len(cells)))
        table.lines.append(line)
        if len(cells) < len(header) and not text.endswith("\n") and line > text.count("\n"):
            raise table.error(-1, f"only {len(cells)} of {len(header)} cells; the file seems cut short")
    return table


def find_table(text: str, path: Path, is_header: Callable[[list[str]], bool]) -> Table | None:
    header = find_header(text, path, is_header)
    return None if header is None else table_under(header, text, path)
