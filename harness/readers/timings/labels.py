"""Labels as people lay them out: once for a group of rows, under a heading like a number's, or on a total."""

import logging
import re
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from capdp.harness.readers.timings.headings import NOTES
from capdp.harness.readers.timings.notation import is_unfinished
from capdp.harness.readers.timings.source import Source, cell_texts, plain_name

log = logging.getLogger("capdp")

_TOTALS = "total", "totals", "grand total", "sum", "average", "mean"
_REPEAT = re.compile(r"(r|id|run|rep|repeat|trial|iter|iteration|sample|seed)[\W_]*\d+", re.IGNORECASE)


def holds_labels(column: Any) -> bool:
    """Are many of its cells words, and no numbers, dates or numbered repeats such as `run 2`?"""
    if column.dtype.kind != "O":
        return False
    cells = [cell for cell in cell_texts(column) if not is_unfinished(cell)]
    words = sum(cell[:1].isalpha() and not _REPEAT.fullmatch(cell) for cell in cells)
    return words > sum(cell[:1].isdigit() for cell in cells) / 2


def _heads_groups(cells: list[str]) -> bool:
    """The first row has a label, each differs from the one before, and most have blanks beneath."""
    rows = [row for row, cell in enumerate(cells) if cell]
    if len(rows) < 2 or rows[0] or any(cells[above] == cells[below] for above, below in pairwise(rows)):
        return False
    gaps = sum(below - row > 1 for row, below in pairwise([*rows, len(cells)]))
    return 2 * gaps > len(rows) or (2 * gaps == len(rows) == len({cells[row] for row in rows}))


def filled_down(source: Source, headings: list[str]) -> Source:
    """Repeat a label that stands only on its group's first row, as a merged cell's does."""
    frame = source.frame.copy()
    for heading in (
        candidate for candidate in headings if frame[candidate].dtype.kind == "O" or frame[candidate].hasnans
    ):
        cells = cell_texts(frame[heading])
        if _heads_groups(cells) and not NOTES.fullmatch(plain_name(heading)):
            log.warning("%s: a blank under %r is taken to repeat the cell above", source.name, heading.strip())
            sources = np.maximum.accumulate([row if cell else 0 for row, cell in enumerate(cells)])
            frame[heading] = frame[heading].iloc[sources].to_numpy()
    return replace(source, frame=frame)


def without_total(frame: Any, name: str) -> Any:
    """Only a last row with a label of its own can be a total, as a series may well be called `sum`."""
    labels = (cell.casefold().rstrip(":") for cell in frame.iloc[-1] if isinstance(cell, str))
    total = next((label for label in labels if label in _TOTALS), None)
    if not total or len(frame) < 2 or any(str(cell).casefold() == total for cell in frame.iloc[:-1].to_numpy().flat):
        return frame
    log.warning("%s: leaving out the last row, which says %r", name, total)
    return frame.iloc[:-1]
