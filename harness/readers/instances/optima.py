"""A published table of optima, matched to the instances that were read from a folder."""

import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from capdp.harness.core.errors import InputError
from capdp.harness.readers.tables.delimited import find_table
from capdp.harness.readers.tables.numerals import Exact
from capdp.harness.readers.tables.table import Table
from capdp.harness.readers.tables.text import read_text

USUAL_NAME = "optima.csv"
_FOLDERS_ABOVE = 3
_KEYS = "path", "file", "name", "instance"  # the first of these that a table has says which instance a row is about


class Origin(NamedTuple):
    """Where an instance came from."""

    path: Path
    name: str | None  # as its file gives it


def nearest_table(folder: Path) -> Path | None:
    places = folder, *folder.parents[:_FOLDERS_ABOVE]
    return next(filter(Path.is_file, (place / USUAL_NAME for place in places)), None)


def _is_header(cells: list[str]) -> bool:
    headings = {cell.casefold() for cell in cells}
    return "optimum" in headings and not headings.isdisjoint(_KEYS)


def _spellings(origin: Origin) -> Iterator[str]:
    """An instance goes by its own name, or by the end of the path of its file or folder."""
    if origin.name:
        yield origin.name
    for path in origin.path, origin.path.with_suffix(""), origin.path.parent:
        for start in range(1, len(path.parts)):
            yield "/".join(path.parts[start:])


def _matches(table: Table, origins: Sequence[Origin], folder: Path) -> Iterator[list[int]]:
    """Yield for each row the positions of the instances that it could be about."""
    columns = {heading.casefold(): table.column(index) for index, heading in enumerate(table.header)}
    key = next(key for key in _KEYS if key in columns)
    names = columns["instance"] if key != "instance" and "instance" in columns else [""] * len(table.lines)
    positions = defaultdict(list)
    for position, origin in enumerate(origins):
        for spelling in {os.path.normpath(origin.path)} if key == "path" else set(_spellings(origin)):
            positions[spelling].append(position)
    # A table that lies above the folder also lists other files, so its paths must not be read from the folder.
    start = table.path.parent
    if not folder.is_relative_to(start) and not start.is_relative_to(folder):
        start = start if any((start / text).exists() for text in columns[key]) else folder
    for text, name in zip(columns[key], names, strict=True):
        text = text.replace("\\", "/")
        found = positions.get(os.path.normpath(start / text if key == "path" else text), [])
        yield [position for position in found if not name or origins[position].name in (name, None)]


def read_optima(path: Path, origins: Sequence[Origin], folder: Path) -> dict[int, Exact | None]:
    """Return the optimum of each instance that the table lists, by its position. A blank or negative one is unknown."""
    table = find_table(read_text(path), path, _is_header)
    if table is None:
        raise InputError(f"{path}: no row names the column optimum beside one of {', '.join(_KEYS)}")
    column = [heading.casefold() for heading in table.header].index("optimum")
    optima: dict[int, Exact | None] = {}
    numbers = table.numbers(column, table.decimal_mark([column]))
    for row, (number, positions) in enumerate(zip(numbers, _matches(table, origins, folder), strict=True)):
        optimum = None if number is None or number < 0 else number
        if len(positions) > 1 and optimum is not None:
            files = " and ".join(dict.fromkeys(os.path.relpath(origins[at].path, folder) for at in positions[:2]))
            advice = "give its `path`, and its `instance` if the file has several"
            raise table.error(row, f"this row fits {len(positions)} instances, as in {files}; {advice}")
        for position in positions:
            if optima.get(position) is None:
                optima[position] = optimum
            elif optimum not in (None, optima[position]):
                raise table.error(row, f"an earlier row gives this instance the optimum {optima[position]}")
    return optima
