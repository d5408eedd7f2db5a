"""The columns of some rows of timings as numbers, all read with one decimal mark."""

from typing import Any

import numpy as np

from capdp.algorithms.results import Array
from capdp.harness.core.errors import InputError
from capdp.harness.readers.tables.cells import Cell, Kind, read_cell
from capdp.harness.readers.tables.numerals import MAY_BE_THOUSANDS, find_thousands, read_number
from capdp.harness.readers.timings.notation import read_sizes
from capdp.harness.readers.timings.source import Source, cell_texts


def is_numeric(column: Any) -> bool:
    return column.dtype.kind in "iufb"


class Numbers:
    def __init__(self, source: Source, frame: Any, decisive: list[str], decimal: str | None) -> None:
        """`frame` holds the chosen rows. The `decisive` columns must hold numbers, and so they show the mark."""
        self.source, self.frame, self._mark_is_given = source, frame, decimal is not None
        if source.table and not decimal:
            columns = [list(source.frame).index(heading) for heading in decisive]
            decimal = source.table.only(frame.index).decimal_mark(columns)
        self.mark = decimal or "."

    def cells(self, heading: str) -> list[Cell]:
        texts = cell_texts(self.frame[heading])
        read = {text: read_cell(text) for text in set(texts)}
        return [read[text] for text in texts]

    def plain(self, heading: str) -> Array:
        """NaN stands for whatever is no plain number."""
        if is_numeric(self.frame[heading]):
            return self.frame[heading].to_numpy(dtype=float, na_value=np.nan)
        texts = cell_texts(self.frame[heading])
        numbers = {text: read_number(text, self.mark) for text in set(texts)}
        return np.array([numbers[text] for text in texts], dtype=float)

    def with_prefixes(self, heading: str) -> Array:
        """As `plain`, but `1K` and `1 KiB` are numbers too."""
        numbers = self.plain(heading)
        if np.isnan(numbers).any() and self.frame[heading].dtype.kind == "O":
            return np.array(read_sizes(cell_texts(self.frame[heading]), self.mark))
        return numbers

    def sizes(self, heading: str, needed: Array) -> Array:
        """As `with_prefixes`, but each row that is `needed` must have a number."""
        numbers, texts = self.with_prefixes(heading), self.frame[heading].tolist()
        if self.source.table and not self._mark_is_given and (odd := find_thousands(texts, self.mark)) is not None:
            raise self.source.error(self.frame.index[odd], f"{texts[odd]!r} {MAY_BE_THOUSANDS}")
        if (missing := np.flatnonzero(needed & np.isnan(numbers))).size:
            raise self.refusal(heading, missing[0])
        return numbers

    def refusal(self, heading: str, position: int) -> InputError:
        cell = self.cells(heading)[position]
        cause = cell.why_no_number(self.mark)
        if cell.kind is Kind.BLANK:
            cause = (
                "is missing; fill it in, delete the row, or write TIMEOUT as the cost of a trial that did not finish"
            )
        return self.source.error(self.frame.index[position], f"{heading} {cause}")
