"""Read a cost in one unit: seconds or bytes, wherever the table names a unit of either."""

import logging
import re
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from capdp.algorithms.results import Array
from capdp.harness.core.errors import InputError
from capdp.harness.core.metrics import METRICS
from capdp.harness.readers.tables.cells import Cell
from capdp.harness.readers.tables.units import BYTES, SECONDS, Unit, is_cost_unit, read_unit
from capdp.harness.readers.timings.cost_columns import CostColumn
from capdp.harness.readers.timings.headings import (
    TIME_LIMIT,
    bracketed_unit,
    is_throughput,
    last_word_unit,
    may_be_rate,
    without_brackets,
)
from capdp.harness.readers.timings.normal_form import Cost
from capdp.harness.readers.timings.notation import is_unfinished
from capdp.harness.readers.timings.numbers import Numbers, is_numeric
from capdp.harness.readers.timings.source import cell_texts, identifier, plain_name
from capdp.harness.readers.timings.unit_columns import unit_column

log = logging.getLogger("capdp")

# A time counts as being at a limit from this share of it. A column that a time far exceeds is no limit on that time.
_NEARLY = 0.995
_OVERRUN, _OVERRUN_OF_ANYTHING = 1.5, 1.01  # a bare `limit` may be on anything, so it must be met exactly


class Costs(NamedTuple):
    values: Array  # NaN for a trial that has none
    resolutions: Array
    cost: Cost


class _Column(NamedTuple):
    values: Array
    resolutions: Array
    unit: Unit | None  # that they are in now
    converted: bool  # they are no longer the table's numbers


def _steps(cells: list[Cell], mark: str) -> Array:
    """Return the finest decimal place that is written with each cell's unit. Programs drop the zeros of 1.500."""
    places: dict[str, int] = defaultdict(int)
    for cell in set(cells):
        if re.search("[eE]", cell.numeral):
            return np.zeros(len(cells))
        places[cell.unit] = max(places[cell.unit], len(cell.numeral.partition(mark)[2]))
    return np.array([10.0 ** -places[cell.unit] for cell in cells])


class CostReader:
    def __init__(self, numbers: Numbers, unit_columns: dict[str, set[str]]) -> None:
        self._numbers, self._unit_columns = numbers, unit_columns
        self._source, self._frame = numbers.source, numbers.frame

    def _units(self, heading: str) -> list[str]:
        """A cell's own unit comes first, then that in a column of units, then the heading's."""
        general = self._source.units.get(heading, "").strip("-") or bracketed_unit(heading) or ""
        units = [general] * len(self._frame)
        is_count = heading.casefold() in ("ops", "instructions", "answer")
        if column := unit_column(heading, list(self._frame), self._unit_columns, shared=not is_count):
            units = [beside or general for beside in cell_texts(self._frame[column])]
        if not is_numeric(self._frame[heading]):
            units = [cell.unit or unit for cell, unit in zip(self._numbers.cells(heading), units, strict=True)]
        return units

    def _as_written(self, heading: str, needed: Array) -> tuple[Array, Array]:
        """Return the numbers without their units, and the steps in which they are written."""
        if is_numeric(self._frame[heading]):
            return self._numbers.plain(heading).copy(), np.zeros(len(self._frame))
        cells, mark = self._numbers.cells(heading), self._numbers.mark
        numbers = np.array([cell.number(mark) for cell in cells], dtype=float)
        for position in np.flatnonzero(needed & np.isnan(numbers)):
            # A data frame has no other way to say that a trial gave no result than to leave its cell empty.
            if (cells[position].text or self._source.table) and not is_unfinished(cells[position].text):
                raise self._numbers.refusal(heading, int(position))
        return numbers, _steps(cells, mark)

    def _column(self, heading: str, needed: Array, *, in_formula: bool) -> _Column:
        """A rate is inverted, unless it stands in a formula."""
        numbers, steps = self._as_written(heading, needed)
        # A formula may add a signed column, but that has more negative values than the -1 that marks a failure.
        if not in_formula or len(np.unique(numbers[numbers < 0])) <= 2:
            numbers[numbers < 0] = np.nan
        numbers[~np.isfinite(numbers)] = np.nan

        texts = self._units(heading)
        first_uses = {texts[position]: position for position in np.flatnonzero(~np.isnan(numbers))[::-1]}
        units = {text: read_unit(text) for text in set(texts)}
        used = [units[text] for text in first_uses]
        if len({unit.kind for unit in used}) > 1:
            listed = " and ".join(sorted(repr(text) if text else "none" for text in first_uses))
            row = self._frame.index[max(first_uses.values())]
            raise self._source.error(row, f"{heading} mixes units that cannot be converted: {listed}")

        sizes = np.array([units[text].size for text in texts])
        if any(unit.rate for unit in used):
            if in_formula:
                return _Column(numbers / sizes if len(used) > 1 else numbers, 0 * steps, None, converted=False)
            log.warning("%s: %s is a rate, so its inverse is the cost", self._source.name, heading)
            values = [units[text].convert(number) for text, number in zip(texts, numbers.tolist(), strict=True)]
            return _Column(np.array(values), 0 * steps, Unit(SECONDS, rate=True), converted=True)
        if not in_formula and any(is_throughput(f"{heading} {text}") and not is_cost_unit(text) for text in first_uses):
            name = identifier(heading)
            hint = f"give --cost 'n / {name}' if it counts items, or '1 / {name}' if it counts calls"
            raise InputError(f"{self._source.name}: {heading} is a throughput and no cost; {hint}")
        now = Unit(used[0].kind) if used and used[0].kind else None
        return _Column(numbers * sizes, steps * sizes, now, any(unit.size != 1 for unit in used))

    def read(self, wanted: CostColumn, needed: Array, *, exact: bool) -> Costs:
        """Rows that are not `needed` may hold anything."""
        columns = {
            name: self._column(heading, needed, in_formula=bool(wanted.formula))
            for name, heading in wanted.headings.items()
        }
        if wanted.formula:
            values = wanted.formula.values({name: part.values for name, part in columns.items()}, len(needed)).copy()
            values[~np.isfinite(values)] = np.nan
            units = " and ".join(dict.fromkeys(_symbol(part.unit) for part in columns.values() if part.converted))
            name = f"{wanted.text} (with columns in {units})" if units else wanted.text
            return Costs(values, np.zeros(len(values)), Cost(name, exact=exact))

        (heading,), (column,) = wanted.headings.values(), columns.values()
        cost = Cost(wanted.text, column.unit.kind if column.unit else last_word_unit(heading) or "", exact)
        if column.unit and column.unit.rate:
            cost = replace(cost, name=f"1 / {without_brackets(heading)} (s per call)")
        elif not exact:
            inverse = f"1 / {identifier(wanted.text)}" if may_be_rate(wanted.text) else None
            metric = METRICS.get(wanted.text.casefold())
            is_count = metric.exact if metric else heading in self._numbers.source.metrics
            cost = replace(cost, exact=is_count, inverse=inverse)
        if column.converted and column.unit and not column.unit.rate:
            cost = replace(cost, name=f"{without_brackets(heading)} ({_symbol(column.unit)})", origin=heading)
        return Costs(column.values, column.resolutions, cost)

    def at_time_limit(self, heading: str, costs: Array) -> Array:
        """Mark the costs that reach the limit in a column such as `timeout`."""
        written, suffix = read_unit(self._units(heading)[-1]), read_unit(identifier(heading).rpartition("_")[2])
        seconds = costs * suffix.size if suffix.kind == SECONDS != written.kind else costs
        reached = np.zeros(len(costs), dtype=bool)
        for other in self._frame:
            if other == heading or not (match := TIME_LIMIT.fullmatch(plain_name(other))):
                continue
            cells = self._numbers.cells(other)
            limits = np.array([cell.number(self._numbers.mark) or None for cell in cells], dtype=float)
            units = [read_unit(cell.unit or match[2] or "") for cell in cells]
            overrun = _OVERRUN_OF_ANYTHING if match[0] == "limit" else _OVERRUN
            for unstated in {1, written.size, suffix.size}:  # a limit with no unit is in seconds, or in the cost's
                shares = seconds / limits / [_in_seconds(unit, unstated) for unit in units]
                if not (shares > overrun).any():
                    reached |= shares >= _NEARLY
        return reached


def _in_seconds(unit: Unit, unstated: float) -> float:
    if not unit.kind:
        return unstated
    return unit.size if unit.kind == SECONDS else np.nan


def _symbol(unit: Unit | None) -> str:
    return BYTES if unit and unit.kind == BYTES else "s"
