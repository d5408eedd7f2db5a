"""Knapsack items from a spreadsheet's columns, found by name."""

import logging
import re
from pathlib import Path

from harness.errors import InputError
from harness.files.instance import FileInstance
from harness.files.numerals import Exact
from harness.files.table import find_table

log = logging.getLogger("capdp")

_ROLES = {
    "weight": {"weight", "weights"},
    "value": {"value", "values", "profit", "profits"},
    "name": {"name", "names", "item", "label"},
}


def _columns(header: list[str], role: str) -> list[int]:
    """Prefer a heading that is the word alone, units aside, to one that holds it among others."""
    words = [re.findall(r"[^\W_]+", re.sub(r"[(\[].*", "", heading).casefold()) for heading in header]
    others = set().union(*(_ROLES[other] for other in ("weight", "value") if other != role))
    holding = [i for i, own in enumerate(words) if _ROLES[role] & set(own) and not others & set(own) and len(own) < 4]
    return [index for index in holding if len(words[index]) == 1] or holding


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
    if table.rows and any(re.fullmatch(r"(grand )?(totals?|sum):?", cell.casefold()) for cell in table.rows[-1]):
        if not all(2 * column[-1] == sum(column) for column in columns):
            raise table.error(-1, "this row is labelled as a total but is not the sum; delete or rename it")
        log.warning("%s, line %d: leaving out the row of totals", path, table.lines[-1])
        weights, values = weights[:-1], values[:-1]
    named = _columns(table.header, "name")[:1]
    if ignored := [heading for index, heading in enumerate(table.header) if heading and index not in used + named]:
        log.warning("%s: not using the columns %s", path, ", ".join(ignored))
    return FileInstance(weights, values, None, item_names=table.column(named[0]) if named else None)
