"""Knapsack items from a spreadsheet's columns, found by name."""

import logging
import re
from pathlib import Path
from typing import Any

from harness.errors import InputError
from harness.files.instance import QUANTITIES, FileInstance
from harness.files.numerals import Exact
from harness.files.table import Table, find_table

log = logging.getLogger("capdp")

_ROLES = {
    "weight": {"weight", "weights"},
    "value": {"value", "values", "profit", "profits"},
    "name": {"name", "names", "item", "label"},
}
_DERIVED = {"per", "max", "maximum", "min", "minimum", "limit", "total", "ratio", "density", "cumulative"}
_FILLERS = {"s", "max", "maximum", "in", "of", "no", "number", "num", "on", "hand", "item", "items"}
_SUMMARY = r"(grand total|sub-?total|totals?|sum|average|mean)"


def _columns(header: list[str], role: str) -> list[int]:
    """Prefer a heading that is the word alone, units aside, to one that holds it among others."""
    bare = [re.sub(r"[(\[].*", "", heading).casefold().replace("/", " per ") for heading in header]
    words = [re.findall(r"[^\W_]+", heading) for heading in bare]
    others = _DERIVED.union(*(_ROLES[other] for other in ("weight", "value") if other != role))
    holding = [i for i, own in enumerate(words) if _ROLES[role] & set(own) and not others & set(own) and len(own) < 4]
    return [index for index in holding if len(words[index]) == 1] or holding


def _total_rows(
    table: Table, columns: list[list[Exact]], names: list[str] | None, quantities: list[Exact | None] | None
) -> list[int]:
    """Return the rows that sum up the others, and refuse any other summary row."""
    labels = [" ".join(cell for cell in row if cell[:1].isalpha()).casefold() for row in table.rows]
    suspects = {row for row, label in enumerate(labels) if re.match(rf"{_SUMMARY}\b", label)}
    suspects |= {len(labels) - 1} if names and not names[-1] and any(names) else set()
    ways: list[list[Any]] = [
        [1] * len(labels),
        *([quantities] if quantities else []),
    ]  # a total may or may not count the copies
    sums = [
        [
            sum(number * (times[row] or 0) for row, number in enumerate(column) if row not in suspects)
            for column in columns
        ]
        for times in ways
    ]
    totals = sorted(row for row in suspects if [column[row] for column in columns] in sums)
    for row in sorted(suspects.difference(totals)):
        if re.fullmatch(rf"{_SUMMARY}( weight| value)?( \(.*\))?:?", labels[row]):
            raise table.error(row, "this looks like a summary, but is not the sum of the items; delete or rename it")
    for row in totals:
        log.warning("%s, line %d: leaving out the row of totals", table.path, table.lines[row])
    if not totals and len(labels) > 2 and all(2 * column[-1] == sum(column) for column in columns):
        log.warning(
            "%s, line %d: this row is the sum of the others, but is taken as an item", table.path, table.lines[-1]
        )
    return totals


def _quantity_columns(header: list[str]) -> list[int]:
    """A greatest quantity is one too, but "weight per piece" and "part number" are not."""
    words = [set(re.findall(r"[^\W_]+", heading.casefold())) - _FILLERS for heading in header]
    return [index for index, own in enumerate(words) if own and own <= QUANTITIES]


def _copies(table: Table, column: int, quantities: list[Exact | None], totals: list[int]) -> list[int]:
    copies = []
    for row, quantity in enumerate(quantities):
        if row in totals:
            continue
        if not isinstance(quantity, int) or quantity < 0:
            raise table.error(
                row, f"{table.header[column]} must be a whole number of copies, not {table.rows[row][column]!r}"
            )
        copies.append(quantity)
    return copies


def read_spreadsheet(text: str, path: Path, decimal: str | None) -> FileInstance | None:
    """Return the items, or None if no row names a weight and a value column."""
    table = find_table(text, path, lambda cells: bool(_columns(cells, "weight") and _columns(cells, "value")))
    if table is None:
        return None
    if not table.rows:
        raise InputError(f"{path}: there is a header but no items; the file may be cut short")
    used = []
    for role in "weight", "value":
        first, *rest = _columns(table.header, role)
        if rest:
            raise InputError(
                f"{path}: both {table.header[first]!r} and {table.header[rest[0]]!r} could be the {role}; rename one"
            )
        used.append(first)
    columns: list[list[Exact]] = []
    for index, numbers in zip(used, table.numbers(used, decimal), strict=True):
        if None in numbers:
            raise table.error(numbers.index(None), f"{table.header[index]} is missing")
        columns.append([number for number in numbers if number is not None])
    weights, values = columns
    if weights and min(weights) < 0:
        raise table.error(weights.index(min(weights)), f"the weight is negative: {min(weights)}")
    named = _columns(table.header, "name")[:1]
    names = table.column(named[0]) if named else None
    counted = [index for index in _quantity_columns(table.header) if index not in used + named]
    if len(counted) > 1:
        both = " and ".join(repr(table.header[index]) for index in counted[:2])
        raise InputError(f"{path}: both {both} could be the quantity; rename one")
    quantities = table.numbers(counted, decimal)[0] if counted else None
    totals = _total_rows(table, columns, names, quantities)
    copies = None if quantities is None else _copies(table, counted[0], quantities, totals)
    for row in reversed(totals):
        del weights[row], values[row]
        if names:
            del names[row]
    if ignored := [
        heading for index, heading in enumerate(table.header) if heading and index not in used + named + counted
    ]:
        weight, value = (table.header[index] for index in used)
        log.warning("%s: using %r and %r, and not %s", path, weight, value, ", ".join(map(repr, ignored)))
    return FileInstance(weights, values, None, item_names=names, copies=copies)
