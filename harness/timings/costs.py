"""Read sizes and costs from the chosen rows of a table of timings."""

import logging
import re
from dataclasses import replace
from typing import Any

import numpy as np

from capdp.algorithms.results import Array
from capdp.harness.errors import InputError
from capdp.harness.tables.numerals import MAY_BE_THOUSANDS, find_thousands, read_number
from capdp.harness.tables.table import BLANKS
from capdp.harness.timings.opening import Timings, cell_texts, identifier
from capdp.harness.timings.unit_columns import unit_column, unit_columns
from capdp.harness.timings.units import (
    Unit,
    heading_unit,
    is_known,
    is_throughput,
    is_unfinished,
    read_sizes,
    read_unit,
    split_quantity,
)

log = logging.getLogger("capdp")

_TIME_LIMIT = re.compile(r"((?:time_?)?limit|time_?out|time_?budget)(?:_(\w+))?")


class Cells:
    """The text columns of some rows, read with one decimal mark."""

    def __init__(self, timings: Timings, frame: Any, headings: list[str], decimal: str | None) -> None:
        """`headings` are the columns that must hold numbers, and so decide the mark."""
        self.timings, self.frame, self.inverted = timings, frame, False
        self.unit_columns = unit_columns(timings.frame) if timings.parameters is None else {}
        self.converted: dict[str, str] = {}  # the unit of each cost whose numbers are no longer the table's
        self._told = decimal is not None
        textual = [heading for heading in headings if frame[heading].dtype.kind not in "iufb"]
        self._split = {heading: list(map(split_quantity, cell_texts(frame[heading]))) for heading in textual}
        rows = [[cell for cell, _ in row] for row in zip(*self._split.values(), strict=True)]
        if table := timings.table:
            lines = [table.lines[row] for row in frame.index]
            decimal = decimal or replace(table, header=textual, rows=rows, lines=lines).decimal_mark(
                list(range(len(textual)))
            )
        self.mark = decimal or "."

    def loosely(self, heading: str) -> Array:
        """NaN stands for whatever is no number."""
        if self.frame[heading].dtype.kind in "iufb":
            return self.frame[heading].to_numpy(dtype=float, na_value=np.nan)
        cells = self.frame[heading].astype(object).where(self.frame[heading].notna(), "").astype(str)
        numbers = {cell: read_number(cell.strip(), self.mark) for cell in cells.unique()}
        return np.array([np.nan if numbers[cell] is None else float(numbers[cell] or 0) for cell in cells])

    def with_prefixes(self, heading: str) -> Array:
        """As `loosely`, but `1K` and `1 KiB` are numbers too."""
        numbers = self.loosely(heading)
        if np.isnan(numbers).any() and self.frame[heading].dtype.kind == "O":
            return np.array(read_sizes(cell_texts(self.frame[heading]), self.mark))
        return numbers

    def _refuse(self, heading: str, position: int) -> InputError:
        cell = cell_texts(self.frame[heading].iloc[[position]])[0]
        if cell.casefold() in BLANKS:
            cause = (
                "is missing; fill it in, delete the row, or write TIMEOUT as the cost of a trial that did not finish"
            )
        else:
            other = read_number(cell, ".,".replace(self.mark, "")) is not None
            cause = f"is {cell[:40]!r}, which is not a number" + f" with {self.mark!r} as the decimal mark" * other
        return self.timings.error(self.frame.index[position], f"{heading} {cause}")

    def sizes(self, heading: str, needed: Array) -> Array:
        numbers, cells = self.with_prefixes(heading), self.frame[heading]
        if self.timings.table and not self._told and (odd := find_thousands(cells.tolist(), self.mark)) is not None:
            raise self.timings.error(self.frame.index[odd], f"{cells.iloc[odd]!r} {MAY_BE_THOUSANDS}")
        if (bad := np.flatnonzero(needed & np.isnan(numbers))).size:
            raise self._refuse(heading, bad[0])
        return numbers

    def _units(self, heading: str) -> list[str | None]:
        """A cell's own unit comes first, then that in a column of units, then the heading's."""
        counted = heading.casefold() in ("ops", "instructions", "answer")
        column = unit_column(heading, list(self.frame), self.unit_columns, shared=not counted)
        beside = cell_texts(self.frame[column]) if column else [""] * len(self.frame)
        own = [unit for _, unit in self._split.get(heading, [("", None)] * len(self.frame))]
        general = self.timings.units.get(heading, "").strip("-") or heading_unit(heading)
        return [first or second or general for first, second in zip(own, beside, strict=True)]

    def costs(self, heading: str, needed: Array, *, alone: bool) -> Array:
        """Return costs in one unit, which is seconds or bytes where the table names any. An unfinished trial's is
        NaN. A rate that stands `alone`, and not in a formula, is inverted."""
        numbers = self.loosely(heading).copy() if heading not in self._split else np.full(len(self.frame), np.nan)
        for position, (cell, _) in enumerate(self._split.get(heading, [])):
            if (number := read_number(cell, self.mark)) is not None:
                numbers[position] = float(number)
            elif needed[position] and (cell or self.timings.table) and not is_unfinished(cell):
                raise self._refuse(heading, position)
        # A formula may add a signed column, but that has more negative values than the -1 that marks a failure.
        signed = not alone and len(np.unique(numbers[numbers < 0])) > 2
        numbers[~np.isfinite(numbers) | ((numbers < 0) & (not signed))] = np.nan
        texts = self._units(heading)
        units = {text: read_unit(text) if text else Unit("none") for text in set(texts)}
        used = {texts[position]: position for position in np.flatnonzero(~np.isnan(numbers))[::-1]}
        if len({units[text].kind for text in used}) > 1:
            listed = " and ".join(sorted(repr(text) if text else "none" for text in used))
            raise self.timings.error(
                self.frame.index[max(used.values())], f"{heading} mixes units that cannot be converted: {listed}"
            )
        if any(units[text].rate for text in used):
            if not alone:
                sizes = np.array([units[text].size for text in texts])
                return numbers / sizes if len(used) > 1 else numbers
            self.inverted = True
            log.warning("%s: %s is a rate, so its inverse is the cost", self.timings.name, heading)
        elif alone and any(is_throughput(f"{heading} {text}") and not is_known(text or "") for text in used):
            name = identifier(heading)
            hint = f"give --cost 'n / {name}' if it counts items, or '1 / {name}' if it counts calls"
            raise InputError(f"{self.timings.name}: {heading} is a throughput and no cost; {hint}")
        for unit in (units[text] for text in used if units[text].size != 1 or units[text].rate):
            self.converted[heading] = "s per call" if unit.rate else "s" if unit.kind == "seconds" else unit.kind
        return np.array([units[text].convert(number) for text, number in zip(texts, numbers.tolist(), strict=True)])

    def at_time_limit(self, heading: str, costs: Array) -> Array:
        """Mark the costs that reach the limit in a column such as `timeout`. Where a unit is not given, it may be
        the other column's or seconds. A column that some cost far exceeds is no limit on it."""
        reached = np.zeros(len(costs), dtype=bool)
        written = read_unit(self._units(heading)[-1] or "")
        suffix = read_unit(identifier(heading).rpartition("_")[2])
        seconds = costs * suffix.size if written.kind != suffix.kind == "seconds" else costs
        for other in self.frame:
            if other == heading or not (found := _TIME_LIMIT.fullmatch(identifier(other).casefold())):
                continue
            quantities = [split_quantity(cell) for cell in cell_texts(self.frame[other])]
            limits = np.array([float(read_number(number, self.mark) or "nan") for number, _ in quantities])
            units = [read_unit(unit or found[2] or "") for _, unit in quantities]
            for guess in {1, written.size, suffix.size}:
                sizes = [one.size if one.kind == "seconds" else np.nan if one.kind else guess for one in units]
                shares = seconds / (limits * sizes)
                # A bare `limit` may be on anything, so it must be met exactly.
                reached |= (shares >= 0.995) & ~(shares > (1.01 if found[0] == "limit" else 1.5)).any()
        return reached
