"""A table held by columns, so that a million items cost no object for each cell."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from capdp.algorithms.results import Array
from capdp.harness.errors import InputError
from capdp.harness.tables.table import Header, Table, table_under

BETWEEN = "\0"  # no text file holds it
_BATCH = 2**17  # characters, few enough to stay in the cache
_NEWLINE, _QUOTE = b'\n"'


@dataclass(frozen=True)
class Sheet:
    path: Path
    separator: str
    header: list[str]
    texts: list[str]  # each column's cells, joined by BETWEEN
    lines: Sequence[int]
    place: str = "line"  # what `lines` counts

    def column(self, index: int) -> list[str]:
        return self.texts[index].split(BETWEEN)

    def title(self, index: int) -> str:
        return self.header[index] or f"column {index + 1}"

    def option(self, index: int) -> str:
        """The column as one would type it."""
        heading = self.header[index]
        if not heading or heading.isdecimal() or "'" in heading or self.header.count(heading) > 1:
            return str(index + 1)
        return heading if heading.isidentifier() else f"'{heading}'"

    def at(self, row: int, cause: str) -> str:
        return f"{self.path}, {self.place} {self.lines[row]}: {cause}"

    def error(self, row: int, cause: str) -> InputError:
        return InputError(self.at(row, cause))

    def as_table(self) -> Table:
        indices = range(len(self.header))
        rows = list(map(list, zip(*map(self.column, indices), strict=True)))
        return Table(self.path, self.separator, list(map(self.title, indices)), rows, list(self.lines))


def _batches(text: str, start: int) -> Iterator[Array]:
    """Yield whole lines as bytes, without the empty ones at the end."""
    stop = len(text.rstrip("\n"))
    while start < stop:
        end = text.find("\n", start + _BATCH, stop)
        end = stop if end < 0 else end
        yield np.frombuffer(f"{text[start:end]}\n".encode(), np.uint8)
        start = end + 1


def _unquoted(data: Array, breaks: Array) -> tuple[Array, Array] | None:
    """Take out quotation marks that enclose whole cells within a line, and undouble those inside."""
    quotes = data == _QUOTE
    inside = np.logical_xor.accumulate(quotes)
    opening, closing = np.flatnonzero(quotes & inside), np.flatnonzero(quotes & ~inside)
    edges = breaks | quotes
    if inside[data == _NEWLINE].any() or not (edges[opening - 1].all() and edges[closing + 1].all()):
        return None
    quotes[opening[quotes[opening - 1]]] = False
    return data[~quotes], (breaks & ~inside)[~quotes]


def _columns(data: Array, separator: str, width: int) -> list[str] | None:
    breaks = (data == _NEWLINE) | (data == ord(separator))
    if _QUOTE in data:
        if not (unquoted := _unquoted(data, breaks)):
            return None
        data, breaks = unquoted
    ends = np.flatnonzero(breaks)
    if len(ends) % width or ((data[ends] == _NEWLINE).reshape(-1, width) != (np.arange(width) == width - 1)).any():
        return None
    if (sizes := np.diff(ends, prepend=-1)).max() > 10**5:  # near the csv module's limit
        return None
    owners = np.repeat(np.tile(np.arange(width, dtype=np.uint16), len(ends) // width), sizes)
    data = data * ~breaks
    outer = np.minimum(data.view(np.int8)[ends - 1], data.view(np.int8)[ends - sizes + 1])  # not ASCII if negative
    padded = ((outer <= ord(" ")) & (sizes > 1)).reshape(-1, width)
    texts = [data[owners == index][:-1].tobytes().decode() for index in range(width)]
    return [
        BETWEEN.join(map(str.strip, text.split(BETWEEN))) if padded[:, index].any() else text
        for index, text in enumerate(texts)
    ]


def _regular(text: str, path: Path, header: Header) -> Sheet | None:
    """Read in bulk a table with one full row on each line. Any other is for `table_under` to skip or refuse."""
    line, separator, headings = header
    start = 0
    for _ in range(line):
        end = text.find("\n", start) + 1
        if not end or text.count('"', start, end) % 2:
            return None
        start = end
    batches = []
    for data in _batches(text, start):
        if (texts := _columns(data, separator, len(headings))) is None:
            return None
        for cells in headings, [""] * len(headings):  # a header again, or else an empty row or a comment
            if all(f"\0{cell}\0" in f"\0{text}\0" for cell, text in zip(cells[1:], texts[1:], strict=True)):
                return None
        batches.append(texts)
    if not batches:
        return None
    texts = list(map(BETWEEN.join, zip(*batches, strict=True)))
    return Sheet(path, separator, headings, texts, range(line + 1, line + texts[0].count(BETWEEN) + 2))


def sheet_under(header: Header, text: str, path: Path) -> Sheet:
    if header.separator != "|" and (sheet := _regular(text, path, header)):
        return sheet
    table = table_under(header, text, path)
    texts = [BETWEEN.join(table.column(index)) for index in range(len(table.header))]
    return Sheet(path, table.separator, table.header, texts, table.lines)
