"""Knapsack items from a spreadsheet's columns."""

import logging
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from capdp.algorithms.inputs import Scaled
from capdp.algorithms.results import Array
from capdp.harness.errors import InputError
from capdp.harness.instances.amounts import read_amounts
from capdp.harness.instances.headings import by_option, by_role, find_items_header, used_columns, words
from capdp.harness.instances.instance import FileInstance, Reading
from capdp.harness.instances.other_columns import quantity_column, require_harmless
from capdp.harness.instances.summaries import Summaries, find_summaries
from capdp.harness.tables.measures import split_unit
from capdp.harness.tables.numerals import AMBIGUOUS, Exact, read_number
from capdp.harness.tables.sheet import Sheet, sheet_under

log = logging.getLogger("capdp")


def _floats(column: Sequence[Exact]) -> Array:
    floats = (
        column.integers / column.scale if isinstance(column, Scaled) else [min(1e99, max(-1e99, x)) for x in column]
    )
    return np.asarray(floats, float)


def _without(column: Any, rows: list[int]) -> Any:
    if not rows or column is None:
        return column
    if isinstance(column, Scaled):
        return replace(column, integers=np.delete(column.integers, rows))
    dropped = set(rows)
    return [cell for row, cell in enumerate(column) if row not in dropped]


def _counts(sheet: Sheet, index: int, mark: str | None) -> list[int | None]:
    """Return None for a cell that is no count, which only a total may have."""
    cells, counts = sheet.column(index), {}
    for cell in set(cells):
        numeral, unit = (cell, "") if cell.isdecimal() else split_unit(cell)
        clear = unit in ("", "x", "pc", "pcs", "pcs.", "pieces") and (mark or not AMBIGUOUS.fullmatch(numeral))
        number = read_number(numeral, mark or ".") if clear else None
        counts[cell] = number if isinstance(number, int) and 0 <= number <= 10**18 else None
    return [counts[cell] for cell in cells]


def _name_column(sheet: Sheet, columns: list[int], used: list[int]) -> int | None:
    """Without a heading that says so, a column of text before the numbers names the items."""
    lettered = (index for index in columns if index < min(used) and re.search(r"[^\W\d_]", sheet.texts[index]))
    return next((index for index in by_role(sheet.header, "name") if index in columns), next(lettered, None))


def with_other_columns(sheet: Sheet, used: list[int], items: FileInstance, reading: Reading) -> FileInstance:
    """Add the names and quantities, take out the totals, and refuse whatever else may change the answer."""
    spare = [index for index in range(len(sheet.header)) if index not in used]
    ignored = {index for option in reading.ignore for index in by_option(sheet.header, option)}
    others = [index for index in spare if index not in ignored]
    counted = quantity_column(sheet, others)
    others = [index for index in others if index != counted]
    name = _name_column(sheet, others, used)
    counts = None if counted is None else _counts(sheet, counted, reading.decimal or items.mark)
    numbers = np.array([_floats(items.weights), _floats(items.values)])
    times = None if counts is None else np.array([1 if count is None else count for count in counts], float)
    totals, doubts = Summaries([], {}) if reading.all_rows else find_summaries(sheet, numbers, times, spare, name)
    if totals:
        texts = ["\0".join(_without(sheet.column(index), totals)) for index in range(len(sheet.header))]
        sheet = replace(sheet, texts=texts, lines=_without(sheet.lines, totals))
    if (weights := np.delete(numbers[0], totals)).size and weights.min() < 0:
        raise sheet.error(
            int(weights.argmin()), f"the weight is negative: {weights.min():g}; correct or delete the row"
        )
    copies = _without(counts, totals)
    if counted is not None:
        way_out = f"or add --ignore {sheet.option(counted)}"
        if None in copies:
            cause = f"must be a whole number of copies, not {sheet.column(counted)[copies.index(None)]!r}"
            raise sheet.error(copies.index(None), f"{sheet.title(counted)} {cause}; write it plainly, {way_out}")
        if max(copies, default=0) > 1 and (summed := [i for i in used if "total" in words(sheet.header[i])]):
            cause = f"{sheet.header[summed[0]]!r} may count all the copies already"
            raise InputError(f"{sheet.path}: {cause}; give the amount for one, {way_out}")
    require_harmless(sheet, [index for index in others if index not in by_role(sheet.header, "name")[:1]])
    if unused := [sheet.header[index] for index in others if index != name and sheet.header[index]]:
        weight, value = map(sheet.title, used)
        log.warning("%s: using %r and %r, and not %s", sheet.path, weight, value, ", ".join(map(repr, unused)))
    return replace(
        items,
        weights=_without(items.weights, totals),
        values=_without(items.values, totals),
        item_names=None if name is None else sheet.column(name),
        copies=copies,
        doubts={row - int(np.searchsorted(totals, row)): refusal for row, refusal in sorted(doubts.items())},
    )


def read_spreadsheet(text: str, path: Path, reading: Reading) -> FileInstance | None:
    """Return the items, or None if no columns are the weight's and the value's."""
    if (header := find_items_header(text, path, reading)) is None:
        return None
    sheet = sheet_under(header, text, path)
    if not sheet.lines:
        raise InputError(f"{path}: there is a header but no items; the file may be cut short")
    used = used_columns(sheet, reading)
    (weights, values), units, mark = read_amounts(sheet, used, reading.decimal)
    weight, value = (
        (repr(sheet.header[index]) if sheet.header[index] else sheet.title(index)) + (f" in {unit}" if unit else "")
        for index, unit in zip(used, units, strict=True)
    )
    layout = f"a table{'' if any(sheet.header) else ' with no header'}: weight from {weight}, value from {value}"
    items = FileInstance(weights, values, None, layout=layout, unit=units[0], mark=mark)
    return with_other_columns(sheet, used, items, reading)
