"""A table of text under its headings, as both `capdp solve` and `capdp fit` get it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from capdp.harness.core.errors import InputError
from capdp.harness.readers.tables.cells import Cell, Kind, read_cell
from capdp.harness.readers.tables.numerals import Exact

BETWEEN = "\0"  # no text file holds it


@dataclass(frozen=True)
class Table:
    """It is held by columns, so that a million rows cost no object for each cell."""

    path: Path
    separator: str
    header: list[str]
    texts: list[str]  # each column's cells, joined by BETWEEN
    lines: Sequence[int]  # where each row ends in the file
    place: str = "line"  # what `lines` counts

    def column(self, index: int) -> list[str]:
        return self.texts[index].split(BETWEEN) if self.lines else []

    def cells(self, index: int) -> list[Cell]:
        texts = self.column(index)
        read = {text: read_cell(text) for text in set(texts)}
        return [read[text] for text in texts]

    def only(self, rows: Iterable[int]) -> "Table":
        kept, columns = list(rows), map(self.column, range(len(self.header)))
        texts = [BETWEEN.join(column[row] for row in kept) for column in columns]
        return replace(self, texts=texts, lines=[self.lines[row] for row in kept])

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

    def decimal_mark(self, columns: list[int]) -> str:
        """Any cell that reads only one way decides. Failing that, the separator may."""
        read = [self.cells(index) for index in columns]
        ambiguous, unclear_columns = None, set()
        for row, cells in enumerate(zip(*read, strict=True)):
            for position, cell in enumerate(cells):
                point, comma = cell.number("."), cell.number(",")
                if (point is None) != (comma is None):
                    return "," if point is None else "."
                if point != comma:
                    unclear_columns.add(position)
                    if ambiguous is None or "," in cell.numeral:
                        ambiguous = row, cell
        if ambiguous is None:
            return "."
        row, cell = ambiguous
        # A column of fixed decimals has the point in every cell, where thousands may not.
        uniform = all("." in other.numeral for position in unclear_columns for other in read[position] if other.numeral)
        if "." in cell.numeral and (self.separator == "," or (self.separator != ";" and uniform)):
            return "."
        choice = f"{cell.numeral!r} could be {cell.number('.')} or {cell.number(',')}"
        raise self.error(row, f"{choice}; say which with --decimal . or --decimal ,")

    def numbers(self, index: int, mark: str) -> list[Exact | None]:
        """Read a column of numbers without units. A blank cell is None."""
        cells = self.cells(index)
        for row, cell in enumerate(cells):
            if cell.kind is not Kind.BLANK and (cell.number(mark) is None or cell.numeral != cell.text):
                raise self.error(row, f"{self.title(index)} {cell.why_no_number(mark)}")
        return [cell.number(mark) for cell in cells]
