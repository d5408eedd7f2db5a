"""Tell totals and subtotals from items, by their labels and by their numbers.

A row whose label and numbers both make it a total is left out. A row that has only one of the two may be
a total: it stays an item, and a packing that needs it is refused.
"""

import logging
import math
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from capdp.algorithms.results import Array
from capdp.harness.readers.instances.summary_labels import Label, labelled_rows
from capdp.harness.readers.tables.table import Table

log = logging.getLogger("capdp")

ALL_ROWS = "If every row is an item, add --all-rows"
_SHORT = 50  # rows, up to which a sum of neighbours is rarely chance
_NOISE = 1e-13  # of floats, relative


class Summaries(NamedTuple):
    totals: list[int]
    maybe_totals: dict[int, str]  # the refusal, by row


def _sums(numbers: Array, marked: Iterable[int] | None, least: int, anywhere: bool, slack: Array) -> dict[int, int]:
    """Find the rows that sum a run of items just above, and the length of each run.

    A run starts at the top or under a total, or else `anywhere`. A total is in no run, so totals may nest.
    Only `marked` rows are tried, if given. Each item may be off by `slack`.
    """
    tried = None if marked is None else set(marked)
    runs: dict[int, int] = {}
    starts, count, weight, value = [(0, 0.0, 0.0)], 0, 0.0, 0.0
    heaviest, (loose_weight, loose_value) = float(numbers[0].max()), slack.tolist()
    for row, (own_weight, own_value) in enumerate(zip(map(float, numbers[0]), map(float, numbers[1]), strict=True)):
        if tried is None or row in tried:
            nested = anywhere or tried is not None or row - 1 in runs
            for before, weight_before, value_before in [starts[0], *starts[-200:]] if nested else starts[-1:]:
                if (
                    (run := count - before) >= least
                    and abs(weight - weight_before - own_weight) <= _NOISE * weight + run * loose_weight
                    and abs(value - value_before - own_value) <= _NOISE * abs(value) + run * loose_value
                ):
                    runs[row] = run
                    break
        if row not in runs:
            count, weight, value = count + 1, weight + own_weight, value + own_value
        if anywhere or row in runs or (tried and row in tried):
            starts.append((count, weight, value))
        elif tried is None and weight - starts[-1][1] > 2 * heaviest:
            break
    return runs


def _both_ways(ways: list[Array], marked: list[int] | None, least: int, anywhere: bool, slack: Array) -> dict[int, int]:
    """Totals stand under their items or over them. Return the reading that explains the most rows."""
    last, readings = ways[0].shape[1] - 1, []
    for numbers in ways:
        readings.append(_sums(numbers, marked, least, anywhere, slack))
        upwards = _sums(numbers[:, ::-1], marked and [last - row for row in marked], least, anywhere, slack)
        readings.append({last - row: run for row, run in upwards.items()})
    return max(readings, key=lambda runs: (sum(run > 1 for run in runs.values()), sum(runs.values())))


def _close(first: Array, second: Array) -> Array:
    return np.isclose(first, second, rtol=1e-9, atol=0)


def _may_sum_some(items: Array, row: Array) -> bool:
    """Whether some of the items add up to the row. Among very many choices, some are taken to."""
    reached = {(0.0, 0.0)}
    for weight, value in items[:, items[0] <= row[0]].T[:1000].tolist():
        reached |= {(round(w + weight, 9), round(v + value, 9)) for w, v in reached if w + weight <= row[0] + 1e-9}
        if len(reached) > 5000:
            return True
    return bool(_close(np.array(list(reached)), row).all(axis=1).any())


def _resembles_a_total(numbers: Array, row: int, labels: dict[int, Label], items: Array) -> bool:
    """Judge a labelled row that sums no run: it may be rounded, out of date, or the sum of a selection."""
    amounts, label = numbers[:, row], labels[row]
    if label is Label.LIKELY:
        return True
    if label is Label.NOTED or not items.size:
        return False
    for side in range(row - 1, max(-1, row - 1000), -1), range(row + 1, min(numbers.shape[1], row + 1000)):
        run = numbers[:, list(side[: next((i for i, other in enumerate(side) if other in labels), len(side))])]
        if run.shape[1] > 1 and np.isclose(run.sum(axis=1), amounts, rtol=0.01, atol=0).all():
            return True
        if run.shape[1] > 1 and label is Label.UNNAMED and _close(run.sum(axis=1), amounts).any():
            return True
        if run.size and label is Label.ENDING and side.step < 0 and (amounts >= run.max(axis=1)).all():
            return True
    if not all(other in labels for other in range(row, numbers.shape[1])):
        return False
    largest = label is Label.UNNAMED and bool((amounts >= items.max(axis=1)).all())
    return largest or bool(_close(items.mean(axis=1), amounts).all()) or _may_sum_some(items, amounts)


def _by_label(table: Table, ways: list[Array], labels: dict[int, Label]) -> tuple[list[int], list[int]]:
    """Return the labelled rows that are totals, and those that may be."""
    items = [np.delete(numbers, list(labels), axis=1) for numbers in ways]
    sums = [numbers.sum(axis=1) for numbers in items]
    grand = {row for row in labels for total in sums if items[0].size and _close(ways[0][:, row], total).all()}
    grand -= {
        row for row in grand if labels[row] is Label.NOTED or (labels[row] is Label.UNNAMED and items[0].size < 4)
    }
    short = len(table.lines) <= _SHORT
    runs = {} if grand == set(labels) else _both_ways(ways, list(labels), 1, short, np.zeros(2))
    pattern = len(grand | {row for row, run in runs.items() if run > 1}) > 1
    totals = grand | {row for row, run in runs.items() if labels[row] is Label.PLAIN or (pattern and run > 1)}
    rest = [row for row in labels if row not in totals]
    for row in rest:
        if labels[row] is Label.PLAIN:
            cause = "this looks like a summary, but is not the sum of the items; delete or rename it"
            raise table.error(row, f"{cause}. {ALL_ROWS}")
    if len(rest) > 1000:  # too many to be anything but a way of naming items
        return sorted(totals), [row for row in rest if runs.get(row, 0) > 1]
    return sorted(totals), [row for row in rest if row in runs or _resembles_a_total(ways[0], row, labels, items[0])]


def _stands_out(table: Table, row: int, numbers: Array) -> bool:
    """Whether more than the sum sets the row apart: many digits, capitals, or a cell that only it leaves empty."""
    if all(len(f"{abs(number):.11e}"[:13].replace(".", "").rstrip("0")) > 2 for number in numbers[:, row]):
        return True
    for cells in map(table.column, range(len(table.header))):
        for test in str.isupper, "".__eq__:
            if test(cells[row]) and Counter(map(test, cells))[True] == 1:
                return True
    return False


def _rounding(numbers: Array) -> float:
    """A sheet saved as displayed has its items rounded, and its totals rounded apart."""
    places = next((places for places in range(7) if np.array_equal(numbers.round(places), numbers)), 0)
    return 0.5 * 10.0**-places if places > 1 and numbers.mean() > 100 * 10.0**-places else 0.0


def _by_numbers(table: Table, ways: list[Array], rows: Array, named: bool) -> list[int]:
    """Return the rows whose sums chance hardly explains. One that is the sum of two small items is an item."""
    numbers, ways = ways[0], [way[:, rows] if len(rows) < way.shape[1] else way for way in ways]
    weights, values = ways[0]
    anywhere = named and len(rows) <= _SHORT and not _close(values * weights.max(), weights * values.max()).all()
    slack = np.array([_rounding(column[:1000]) for column in ways[0]])
    runs = _both_ways(ways, None, 2, anywhere, slack)
    with_single = _both_ways(ways, None, 1, False, slack)  # groups of one count if the groups fill the table
    if runs and math.fsum(run + 1 for run in with_single.values()) >= len(rows):
        runs |= with_single
    suspects = [int(rows[row]) for row in runs]
    if len(suspects) == 1 and max(runs.values()) == 2 and not _stands_out(table, suspects[0], numbers):
        log.warning(table.at(suspects[0], "this row is the sum of two others, but is taken as an item"))
        return []
    return suspects


def find_summaries(table: Table, numbers: Array, copies: Array | None, texts: list[int], name: int | None) -> Summaries:
    """`numbers` holds the weights and the values as two rows of floats, and `texts` the other columns."""
    labels = labelled_rows(table, texts, name)
    ways = [numbers]
    if copies is not None:  # a total may or may not count the copies, and its own cell may count them too
        times = copies.copy()
        times[[row for row, label in labels.items() if label is not Label.NOTED]] = 1
        ways.append(numbers * times)
    totals, maybe_totals = _by_label(table, ways, labels) if labels else ([], [])
    if len(rows := np.delete(np.arange(len(table.lines)), totals)) > 2:
        maybe_totals += _by_numbers(table, ways, rows, name is not None)
    if totals:
        lines = ", ".join(str(table.lines[row]) for row in totals[:10])
        if len(totals) > 10:
            lines += ", ..."
        log.warning("%s, %s %s: leaving out the row of totals", table.path, table.place, lines)
    cause = f"this row may be a total of others, and the answer depends on it; if so, delete it. {ALL_ROWS}"
    return Summaries(totals, {row: table.at(row, cause) for row in maybe_totals})
