"""Choose the cost: the columns or formulas that the user gave, or else those that a table's headings point to."""

import logging
import re
from typing import NamedTuple

from capdp.harness.core.errors import InputError, listed
from capdp.harness.core.formulas import Formula, parse
from capdp.harness.readers.tables.cells import Kind, read_cell
from capdp.harness.readers.tables.units import BYTES, SECONDS, read_unit
from capdp.harness.readers.timings.headings import (
    ASIDES,
    REPEAT_COUNTS,
    REPEAT_NUMBERS,
    STATISTICS,
    TIME_LIMIT,
    USUAL_COSTS,
    bracketed_unit,
    is_throughput,
    named_kind,
    words,
)
from capdp.harness.readers.timings.notation import is_unfinished
from capdp.harness.readers.timings.source import Source, cell_texts, find_heading, plain_name

log = logging.getLogger("capdp")

_CENTRES = "median", "mean", "avg", "average", "best", "min"  # of repeats, the most telling first
_NO_COST = re.compile(  # a word in the heading of a spread, a tail, a date, or a figure worked out from costs
    r"std\w*|sd|sem|se|dev|deviation|var|variance|err|error|iqr|ci\d*|cv|margin|max|p\d+|q[13]|low(er)?|high(er)?|upper|"
    r"start|end|date|datetime|stamp|ratio|speedup|relative|efficiency|percent|pct|theoretical|predicted|expected"
)
_SIZES = re.compile(  # a word in the heading of a size
    r"[a-z]|\w*size|len|length|count|num|number|input|elements|items|nodes|vertices|edges|rows|cols|columns|dim|depth|"
    r"width|threads|cores|capacity"
)


class CostColumn(NamedTuple):
    text: str  # as the user gave it, or the heading
    headings: dict[str, str]  # for each name in it
    formula: Formula | None = None


def _formula(text: str, headings: list[str]) -> Formula | None:
    if find_heading(text, headings) or text.isidentifier():
        return None
    try:
        formula = parse(text)
    except ValueError:
        return None
    return formula if formula.names else None


def names_in(cost: str, headings: list[str]) -> list[str]:
    """Return the columns that a cost needs."""
    formula = _formula(cost, headings)
    return list(formula.names) if formula else [cost]


def given_cost(source: Source, text: str) -> CostColumn:
    headings = {name: source.heading(name) for name in names_in(text, source.headings)}
    return CostColumn(text, headings, _formula(text, source.headings))


def _words(heading: str) -> list[str]:
    """In `std::sort` and `Best case`, the first word is part of a name and no statistic."""
    heading = re.sub(r"\w+::", "", heading)
    return words(re.sub(r"[ _-]?case\b", "case", heading, flags=re.IGNORECASE))


def _measured(source: Source, taken: list[str]) -> dict[str, bool]:
    """Return the columns of numbers that could be costs, and whether each is known to hold times."""
    holds_times = {}
    for heading in source.frame:
        name = plain_name(heading)
        if heading in taken or any(
            pattern.fullmatch(name) for pattern in (ASIDES, REPEAT_NUMBERS, REPEAT_COUNTS, TIME_LIMIT)
        ):
            continue
        cells = [read_cell(text) for text in set(cell_texts(source.frame[heading])) if text and not is_unfinished(text)]
        numbers = [cell for cell in cells if cell.kind is not Kind.TEXT]
        if 2 * len(numbers) > len(cells) and not any(map(_NO_COST.fullmatch, _words(heading))):
            units = {cell.unit for cell in numbers} | {source.units.get(heading, "")}
            holds_times[heading] = SECONDS in (named_kind(heading), *(read_unit(unit).kind for unit in units))
    return holds_times


def _one_statistic_each(headings: list[str]) -> list[str]:
    """Of `sort_mean` and `sort_min`, keep the one that says most of a typical call."""
    best: dict[tuple[str, ...], tuple[int, str]] = {}
    for heading in headings:
        said = _words(heading)
        rank = min((_CENTRES.index(word) for word in said if word in _CENTRES), default=-1)
        subject = tuple(word for word in said if word not in _CENTRES)
        if subject not in best or rank < best[subject][0]:
            best[subject] = rank, heading
    return [heading for _, heading in best.values()]


def _unmarked(source: Source, columns: list[str], has_size: bool) -> list[str]:
    """No heading speaks of time. Take the columns after the size, as in `size,bubble,merge`, unless one of them could
    be another size or a rate. Then nothing says which is the cost."""
    if not has_size:
        columns = columns[1:]
    for heading in columns:
        texts = set(cell_texts(source.frame[heading])) - {""}
        is_whole = all(text.isdecimal() for text in texts)
        recurs = 2 * len(texts) <= len(source.frame)
        if is_throughput(heading) or (is_whole and (recurs or any(map(_SIZES.fullmatch, words(heading))))):
            return []
    return [heading for heading in columns if named_kind(heading) != BYTES] or columns


def _warn_of_statistics(source: Source, passed_over: list[str]) -> None:
    """`max_heap_ms` may be a heap's longest time, or the time of a max-heap. `heap_max_ms` leaves no doubt."""
    doubtful = []
    for heading in passed_over:
        said = [word for word in words(heading) if not named_kind(f"in {word}")]  # without `time` and units
        if (
            said
            and STATISTICS.fullmatch(said[0])
            and not (STATISTICS.fullmatch(said[-1]) or _NO_COST.fullmatch(said[-1]))
        ):
            doubtful.append(repr(heading))
    if doubtful:
        advice = "if that is wrong, name each cost with --cost"
        log.warning("%s: leaving out what seems to be a statistic: %s; %s", source.name, listed(doubtful), advice)


def guessed_costs(source: Source, sizes: list[str], taken: list[str]) -> list[CostColumn]:
    """`sizes` are the columns known to be parameters, and `taken` those known to be anything else but a cost."""
    free = [heading for heading in source.frame if heading not in (*sizes, *taken)]
    usual = (find_heading(name, free) for name in USUAL_COSTS)
    present = [heading for heading in usual if heading is not None and source.frame[heading].notna().any()]
    chosen = sorted(present, key=lambda heading: not any(cell_texts(source.frame[heading])))[:1]  # a blank one last
    if not chosen:
        measured = _measured(source, [*sizes, *taken])
        times = [heading for heading, is_time in measured.items() if is_time]
        times = [heading for heading in times if not read_unit(bracketed_unit(heading) or "").rate] or times
        centres = [heading for heading in measured if set(_words(heading)) & set(_CENTRES)]
        chosen = _one_statistic_each(times or centres or _unmarked(source, list(measured), bool(sizes)))
        if chosen:
            _warn_of_statistics(source, [heading for heading in free if heading not in chosen])
    if not chosen:
        columns = ", ".join(filter(None, source.headings))
        raise InputError(f"{source.name}: name the cost with --cost, once for each series; the columns are {columns}")
    return [CostColumn(heading.strip(), {heading: heading}) for heading in chosen]
