"""The tables that compare an experiment's variants."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from capdp.harness.analysis.comparison.crossovers import crossovers
from capdp.harness.analysis.comparison.outcomes import Outcome, Outcomes
from capdp.harness.analysis.comparison.solved import Solved, grouping, solved_by_group
from capdp.harness.analysis.comparison.speed_ups import SpeedUp, speed_ups
from capdp.harness.core.errors import counted, listed
from capdp.harness.core.formulas import short_number
from capdp.harness.core.variants import as_text
from capdp.harness.readers.rows.series import numeric_axes
from capdp.harness.report.names import Names
from capdp.harness.report.printed_tables import bound_words, solved_in_print, speed_ups_in_print
from capdp.harness.report.text_table import TextTable
from capdp.harness.store.folder import Stored

OVERALL = "all"
WHOLE_GRID = "whole grid"  # the overall speed-up, which users' scripts find in the CSV by these words
UNSOLVED = {
    Outcome.NOT_OPTIMAL: "not optimal",
    Outcome.TIMEOUT: "timed out",
    Outcome.PRESUMED_TIMEOUT: "skipped after a time-out",
    Outcome.MEMORY: "out of memory",
    Outcome.WRONG: "wrong",
    Outcome.ERROR: "crashed",
    Outcome.NOT_RUN: "not run",
}


def three_digits(number: float | None) -> str:
    if number is None or math.isnan(number):
        return "–"
    return f"{number:,.0f}" if number >= 1000 else f"{number:.3g}"


def clock_words(outcomes: Outcomes) -> str:
    own = list(outcomes.clock.self_timed)
    return outcomes.clock.name + (f", which {listed(own)} reported for itself" if own else "")


def settings_text(settings: Mapping[str, Any]) -> str:
    return ", ".join(f"{name} = {as_text(value)}" for name, value in settings.items())


def group_cells(solved: Solved, by: Sequence[str]) -> list[str]:
    texts = ["–" if value is None else as_text(value) for value in solved.group]
    return [f"{text} (a group)" if text == OVERALL else text for text in texts] or [OVERALL] * len(by)


def unsolved_words(solved: Solved) -> str:
    return ", ".join(f"{count} {UNSOLVED[ending]}" for ending, count in solved.unsolved.items())


def _names(stored: Stored) -> Names:
    return Names(stored.record.style.labels, stored.record.variants)


def solved_table(stored: Stored, outcomes: Outcomes) -> TextTable:
    by, shift = grouping(stored), stored.record.summary.shift
    found = solved_by_group(outcomes, by, shift)
    data = pd.DataFrame(
        [[*group_cells(solved, by), *solved[1:-1]] for solved in found], columns=[*by, *Solved._fields[1:-1]]
    )
    rows = [
        [
            *group_cells(solved, by),
            solved.algorithm,
            f"{solved.solved} of {solved.instances}",
            *map(three_digits, (solved.shifted_mean_seconds, solved.par2_seconds, 100 * solved.mean_gap)),
            three_digits(solved.peak_bytes / 2**20),
            unsolved_words(solved),
        ]
        for solved in found
    ]
    header = [*by, "Variant", "Solved", "Mean (s)", "PAR2 (s)", "Gap (%)", "Peak (MiB)", "Unsolved"]
    note = (
        f"Times are {clock_words(outcomes)}. The mean is geometric, with a shift of {shift:g} s. "
        f"An unsolved trial counts as the limit of {outcomes.limit:g} s, and twice that in PAR2."
    )
    printed = solved_in_print(found, by, outcomes, _names(stored)) if found else []
    return TextTable(header, rows, data.astype({"peak_bytes": "Int64"}), note, printed)


def _speed_up_numbers(found: SpeedUp, clock: str) -> dict[str, Any]:
    speed_up, low, high = found.ratio[:3] if found.ratio else (None, None, None)
    others = {name: getattr(found, name) for name in SpeedUp._fields[SpeedUp._fields.index("at_least") :]}
    return {"speed_up": speed_up, "low": low, "high": high, **others, "clock": clock}


def speed_ups_table(stored: Stored, outcomes: Outcomes) -> TextTable:
    """The CSV has the first five columns as text, and then every number in a column of its own."""
    record = stored.record
    found = speed_ups(outcomes, record.baseline, grouping(stored), numeric_axes(stored.rows, record.axes))
    header = ["Variant", "Against", "Where", "Speed-up [95 % interval]", "Instances"]
    first = [
        (one.algorithm, one.baseline, settings_text(one.where) or WHOLE_GRID, str(one.ratio or "–"), one.both_solved)
        for one in found
    ]
    numbers = pd.DataFrame([_speed_up_numbers(one, outcomes.clock.name) for one in found])
    rows = [
        [
            *map(str, cells),
            f"{bound_words(one)}×" if bound_words(one) else "–",
            f"{one.wins} : {one.losses}",
            f"{one.timeouts} : {one.baseline_timeouts}",
            f"{one.failures} : {one.baseline_failures}",
            str(one.not_compared),
            "–" if one.p_corrected is None else f"{one.p_corrected:.2g}",
        ]
        for cells, one in zip(first, found, strict=True)
    ]
    note = (
        f"Times are {clock_words(outcomes)}. A speed-up is over the instances that both solved, and each pair of "
        "counts is the variant's and then the baseline's. The p-value is from Wilcoxon's signed-rank test, with Holm's "
        f"correction for {counted(sum(one.p_value is not None for one in found), 'test')}."
    )
    more = ["With time-outs", "Wins", "Time-outs", "Other unsolved", "Not compared", "p"]
    data = pd.DataFrame(first, columns=header).join(numbers)
    return TextTable([*header, *more], rows, data, note, speed_ups_in_print(found, outcomes, _names(stored)))


def crossovers_table(stored: Stored, outcomes: Outcomes) -> TextTable:
    axes = stored.record.axes
    return TextTable(
        ["Faster when larger", "Than", "From about", "Between", "With"],
        [
            [
                found.winner,
                found.loser,
                f"{found.axis} = {short_number(float(f'{found.at:.2g}'))}",
                " and ".join(map(short_number, found.between)),
                settings_text(found.where) or "–",
            ]
            for found in crossovers(outcomes, numeric_axes(stored.rows, axes), axes)
        ],
    )
