"""A table's columns as exact numbers, each in one unit."""

import logging
import re
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from capdp.algorithms.inputs import Scaled
from capdp.harness.readers.tables.cells import read_cell, split_unit
from capdp.harness.readers.tables.numerals import AMBIGUOUS, Exact, read_number
from capdp.harness.readers.tables.table import BETWEEN, Table
from capdp.harness.readers.tables.units import is_currency

log = logging.getLogger("capdp")


class Amounts(NamedTuple):
    columns: list[Sequence[Exact]]
    units: list[str]
    mark: str | None  # the decimal mark, if a cell shows it


def _plain_column(text: str, mark: str) -> Scaled | None:
    """Read numerals such as 12 and -3.5 in bulk, if they have at most 18 digits on their common scale."""
    if not text.isascii() or (raw := f"\0{text}\0".encode()).translate(None, f"0123456789-{mark}\0".encode()):
        return None
    data = np.frombuffer(raw, np.uint8)
    ends, marks, signs = (np.flatnonzero(data == ord(symbol)) for symbol in (BETWEEN, mark, "-"))
    marked = np.searchsorted(ends, marks) - 1
    if (data[ends[1:] - 1] < ord("0")).any() or data[signs - 1].any() or (np.diff(marked) == 0).any():
        return None  # a numeral ends in a digit, and has at most one sign, which is first, and one mark
    places = np.zeros(len(ends) - 1, np.int64)
    places[marked] = ends[marked + 1] - marks - 1
    if (most := int(places.max())) + (np.diff(ends) - 1 - places).max() > 18:
        return None
    integers = np.fromstring(raw[1:-1].replace(b"\0", b" ").replace(mark.encode(), b""), np.int64, sep=" ")
    if not most:
        return Scaled(integers)
    if (np.diff(ends) > 15).any():  # perhaps floats, which are looked at one by one
        return None
    integers *= 10 ** (most - places)
    common = int(np.gcd.reduce(integers, initial=10**most))
    return Scaled(integers // common, 10**most // common, Decimal)


def _plain(table: Table, decimal: str | None) -> Amounts | None:
    """Return the columns if they hold only plain numerals, and leave no doubt of the mark."""
    mark = decimal or ("," if any("," in text for text in table.texts) else ".")
    marked = [text for text in table.texts if mark in text]
    decisive = rf"[{mark}](?![0-9]{{3}}(?:\0|$))|(?<![0-9])0[{mark}]"
    if marked and not decimal and not any(re.search(decisive, text) for text in marked):
        return None
    columns: list[Sequence[Exact]] = []
    for text in table.texts:
        if (column := _plain_column(text, mark)) is None:
            return None
        columns.append(column)
    return Amounts(columns, [""] * len(columns), mark if marked else None)


def _without_unit(table: Table, index: int) -> tuple[str, str]:
    """Return the column's numerals, and its one unit. Accountants give the currency in some rows only."""
    if not re.search(r"[^\d.,\0-]", table.texts[index]):
        return table.texts[index], ""
    split = list(map(split_unit, table.column(index)))
    rows: dict[str, int] = {}
    for row, (numeral, unit) in enumerate(split):
        if unit or ("" not in rows and (read_number(numeral) or read_number(numeral, ","))):
            rows.setdefault(unit, row)
    if any(map(is_currency, rows)):
        rows.pop("", None)
    if len(rows) > 1:
        units = " and ".join(repr(unit) if unit else "none" for unit in rows)
        raise table.error(list(rows.values())[1], f"{table.title(index)} mixes the units {units}; convert them to one")
    return BETWEEN.join(numeral for numeral, _ in split), next(iter(rows), "")


def _mark(table: Table, units: list[str]) -> str:
    """Find the mark as for any table, but look twice where no cell proves it."""
    ambiguous = []
    for index, text in enumerate(table.texts):
        for row, cell in enumerate(table.column(index) if "." in text or "," in text else []):
            if AMBIGUOUS.fullmatch(cell):
                ambiguous.append((index, row, cell))
            elif not cell.isdecimal() and (point := read_number(cell) is None) != (read_number(cell, ",") is None):
                return "," if point else "."
    if not ambiguous:
        return "."
    if table.separator != ";" and all("," in cell and is_currency(units[index]) for index, _, cell in ambiguous):
        return "."  # prices have no third decimal
    mark, (index, row, cell) = table.decimal_mark(list(range(len(units)))), ambiguous[0]
    choice = f"{cell!r} could be {read_number(cell)} or {read_number(cell, ',')}"
    # A program that keeps the zeros of 1.200 would write 800 as 800.000.
    padded = {index for index, _, cell in ambiguous if cell.endswith("0")}
    if any(is_currency(units[index]) for index, *_ in ambiguous) or any(
        other.isdecimal() and len(other) > 2 for index in padded for other in table.column(index)
    ):
        raise table.error(row, f"{choice}; say which with --decimal . or --decimal ,")
    if padded or table.separator != ",":
        log.warning(table.at(row, f"{choice}, and is read as the first; --decimal , reads it as thousands"))
    return mark


def read_amounts(whole: Table, columns: list[int], decimal: str | None) -> Amounts:
    """Read columns that need a number in every row."""
    table = replace(whole, header=list(map(whole.title, columns)), texts=[whole.texts[index] for index in columns])
    if plain := _plain(table, decimal):
        return plain
    texts, units = map(list, zip(*(_without_unit(table, index) for index in range(len(columns))), strict=True))
    table = replace(table, texts=texts)
    mark = decimal or _mark(table, units)
    read = [_plain_column(text, mark) or _any_column(table, index, mark) for index, text in enumerate(texts)]
    return Amounts(read, units, mark if any("." in text or "," in text for text in texts) else None)


def _any_column(table: Table, index: int, mark: str) -> Sequence[Exact]:
    numbers = []
    for row, text in enumerate(table.column(index)):
        if (number := read_number(text, mark)) is None:
            raise table.error(row, f"{table.title(index)} {read_cell(text).why_no_number(mark)}")
        numbers.append(number)
    return numbers
