"""The tables of a study as a paper has them: a column for each variant, one precision, and the best in bold."""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from capdp.algorithms.results import Array
from capdp.harness.analysis.comparison.outcomes import Outcomes
from capdp.harness.analysis.comparison.solved import Solved
from capdp.harness.analysis.comparison.speed_ups import SpeedUp
from capdp.harness.report.latex import Cell, Printed, width_in_lines
from capdp.harness.report.names import Names

_SIDE_BY_SIDE = 8  # variants at most
_WIDEST = 1.35  # lines of a page with one column; such a table still fits in its smallest print
_MOST_DECIMALS, _MOST_DIGITS = 3, 5
_IN_MILLISECONDS = 0.1  # seconds; a table with a shorter time uses the smaller unit
_RATIO_DECIMALS = 4
_LEAST_P = 0.001


def _decimals_for(numbers: Array) -> int:
    """Enough to give the least of them two digits, unless the greatest would then have too many."""
    if not len(shown := numbers[(numbers > 0) & np.isfinite(numbers)]):
        return 0
    for_least, for_greatest = 1 - np.floor(np.log10(shown.min())), _MOST_DIGITS - 1 - np.floor(np.log10(shown.max()))
    return int(np.clip(min(for_least, max(1, for_greatest)), 0, _MOST_DECIMALS))


def _fixed(number: float | None, decimals: int) -> str:
    if number is None or math.isnan(number):
        return "–"
    if 0 < number < 0.5 * 10**-decimals:
        return f"<{10**-decimals:.{decimals}f}"
    return f"{number:,.{decimals}f}"


def _with_the_least_in_bold(numbers: Array, decimals: int) -> list[Cell]:
    """Those that are printed alike tie."""
    best = _fixed(min((number for number in numbers if not math.isnan(number)), default=None), decimals)
    return [Cell(text, text == best != "–") for text in (_fixed(number, decimals) for number in numbers)]


def _apart(variants: Sequence[list[Cell]]) -> list[Cell]:
    """Join the variants' cells, with an empty column between two variants."""
    return [cell for cells in variants for cell in (Cell(""), *cells)][1:]


class _Group(NamedTuple):
    names: list[Cell]
    variants: list[list[Cell]]


def _groups(found: list[Solved], by: Sequence[str], outcomes: Outcomes, name: Names) -> tuple[list[_Group], str]:
    """Also return the unit of time. A variant that solved nothing in a group has no time there, and counts are bold
    only where they differ."""
    seconds = np.array([one.shifted_mean_seconds if one.solved else math.nan for one in found])
    unit, times = ("ms", 1000 * seconds) if (seconds < _IN_MILLISECONDS).any() else ("s", seconds)
    time_decimals, gap_decimals = _decimals_for(times), _decimals_for(100 * np.array([one.mean_gap for one in found]))
    groups, size = [], len(outcomes.labels)
    for start in range(0, len(found), size):
        members, variants = found[start : start + size], []
        counts = [one.solved for one in members]
        for one, mean in zip(members, _with_the_least_in_bold(times[start : start + size], time_decimals), strict=True):
            variants.append([Cell(f"{one.solved:,}", one.solved == max(counts) > min(counts)), mean])
            if one.algorithm in outcomes.heuristics:
                variants[-1].append(Cell(_fixed(100 * one.mean_gap, gap_decimals)))
        names = list(map(name, members[0].group)) or ["All", *[""] * (len(by) - 1)]
        groups.append(_Group([*map(Cell, names), Cell(f"{members[0].instances:,}")], variants))
    return groups, unit


def solved_in_print(found: list[Solved], by: Sequence[str], outcomes: Outcomes, name: Names) -> list[Printed]:
    """Variants that do not fit side by side go into another table beneath."""
    (*groups, overall), unit = _groups(found, by, outcomes, name)
    titles = [Cell(title) for title in (*(map(name, by) if by else [""]), "of")]
    blank = [Cell("")] * len(titles)

    def table(columns: Array) -> Printed:
        widths = {column: len(overall.variants[column]) for column in columns}
        names = _apart([[Cell(name(outcomes.labels[column]), span=width)] for column, width in widths.items()])
        units = _apart([list(map(Cell, ("#", unit, "gap %")[:width])) for width in widths.values()])
        caption = Cell(f"Instances solved (#) and mean {outcomes.clock.name}", span=len(units))
        *body, foot = (
            [*one.names, *_apart([one.variants[column] for column in columns])] for one in (*groups, overall)
        )
        return Printed([[*blank, caption], [*blank, *names], [*titles, *units]], body if len(body) > 1 else [], [foot])

    count = len(outcomes.labels)
    for parts in range(math.ceil(count / _SIDE_BY_SIDE), count + 1):
        tables = list(map(table, np.array_split(np.arange(count), parts)))
        if max(map(width_in_lines, tables)) <= _WIDEST:
            break
    return tables


def _ratio_decimals(ratio: float) -> int:
    """For three digits."""
    return min(_RATIO_DECIMALS, max(0, 2 - math.floor(math.log10(ratio))))


def _three_digits(ratio: float | None) -> str:
    return "–" if ratio is None else _fixed(ratio, _ratio_decimals(ratio))


def bound_words(found: SpeedUp) -> str:
    """A bound is rounded so that it stays true."""
    for sign, bound, rounding in ("≥", found.at_least, math.floor), ("≤", found.at_most, math.ceil):
        if bound is not None:
            decimals = _ratio_decimals(bound)
            return f"{sign} {rounding(round(bound * 10**decimals, 6)) / 10**decimals:,.{decimals}f}"
    return ""


def _speed_up_cells(found: SpeedUp, best: float | None, name: Names) -> dict[str, Cell]:
    mean, low, high = found.ratio[:3] if found.ratio else (None, None, None)
    texts = {
        "95 % interval": f"{_three_digits(low)}–{_three_digits(high)}" if low else "–",
        "Both solved": f"{found.both_solved:,}",
        "With time-outs": bound_words(found) or "–",
        "Wins": f"{found.wins}:{found.losses}",
        "Time-outs": f"{found.timeouts}:{found.baseline_timeouts}",
        "Other unsolved": f"{found.failures}:{found.baseline_failures}",
        "Not compared": str(found.not_compared),
        "p": _fixed(found.p_corrected, 3) if found.p_corrected is None or found.p_corrected >= _LEAST_P else "<0.001",
    }
    first = {
        "Variant": Cell(name(found.algorithm)),
        "Speed-up": Cell(_three_digits(mean), mean is not None and mean == best),
    }
    return first | {heading: Cell(text) for heading, text in texts.items()}


def speed_ups_in_print(found: list[SpeedUp], outcomes: Outcomes, name: Names) -> list[Printed]:
    """A column that says nothing is left out."""
    if not found:
        return []
    groups = []
    for where, members in groupby(found, key=lambda one: one.where):
        group = list(members)
        best = max((one.ratio.mean for one in group if one.ratio), default=None) if len(group) > 1 else None
        title = ", ".join(f"{name(setting)} = {name(value)}" for setting, value in where.items())
        groups.append((title, [_speed_up_cells(one, best, name) for one in group]))
    every = [cells for _, rows in groups for cells in rows]
    kept = [
        heading
        for heading in every[0]
        if heading in ("Variant", "Speed-up") or any(cells[heading].text not in ("–", "0", "0:0") for cells in every)
    ]
    body = []
    for title, rows in groups:
        body += [[Cell(title, span=len(kept))]] if title else []
        body += [[cells[heading] for heading in kept] for cells in rows]
    caption = f"Against {name(found[0].baseline)}, by {outcomes.clock.name}"
    return [Printed([[Cell(""), Cell(caption, span=len(kept) - 1)], list(map(Cell, kept))], body)]
