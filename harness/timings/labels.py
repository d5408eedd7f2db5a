"""Labels as people lay them out: once for a group of rows, or under a heading that could be a number's."""

import logging
import re
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from capdp.harness.timings.opening import NOTES, Timings, cell_texts, identifier
from capdp.harness.timings.units import is_unfinished

log = logging.getLogger("capdp")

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
    gaps = np.diff([*rows, len(cells)]) > 1
    return 2 * gaps.sum() > len(rows) or (2 * gaps.sum() == len(rows) == len({cells[row] for row in rows}))


def filled_down(timings: Timings, headings: list[str]) -> Timings:
    """Repeat a label that stands only on its group's first row, as a merged cell's does."""
    frame = timings.frame.copy()
    for heading in (one for one in headings if frame[one].dtype.kind == "O" or frame[one].hasnans):
        cells = cell_texts(frame[heading])
        if _heads_groups(cells) and not NOTES.fullmatch(identifier(heading).casefold()):
            log.warning("%s: a blank under %r is taken to repeat the cell above", timings.name, heading.strip())
            sources = np.maximum.accumulate([row if cell else 0 for row, cell in enumerate(cells)])
            frame[heading] = frame[heading].iloc[sources].to_numpy()
    return replace(timings, frame=frame)
