"""The summary of a study, in the terminal."""

import textwrap
from pathlib import Path

from capdp.harness.analysis.comparison.outcomes import outcomes_of
from capdp.harness.cli.console import console, show_table
from capdp.harness.report.study_tables import OVERALL, solved_table, speed_ups_table
from capdp.harness.store.folder import Stored

_MOST_ROWS = 200  # with more, the groups are left to the file
_NOTE_WIDTH = 120
_NOTHING = "", "–", "0", "0 : 0"


def _note(text: str) -> None:
    print(textwrap.fill(text, min(_NOTE_WIDTH, console().width)), end="\n\n")


def _show(header: list[str], rows: list[list[str]]) -> None:
    """A terminal is narrow, so a column that says nothing is left out."""
    kept = [column for column in range(len(header)) if any(row[column] not in _NOTHING for row in rows)]
    show_table([header[column] for column in kept], [[row[column] for column in kept] for row in rows])


def print_study(stored: Stored, folder: Path) -> None:
    """`folder` is where the whole tables are written."""
    outcomes, variants = outcomes_of(stored), len(stored.record.algorithms)
    if not (solved := solved_table(stored, outcomes)).rows:
        return
    has_one_group, is_long = len(solved.rows) == 2 * variants, len(solved.rows) > _MOST_ROWS
    print(f"\n{stored.record.name}: instances solved")
    _show(solved.header, solved.rows[-variants:] if has_one_group or is_long else solved.rows)
    _note(solved.note + (f" Each group is in {folder / 'table-solved.md'}." if is_long else ""))

    speed_ups = speed_ups_table(stored, outcomes)
    if overall := [row for row in speed_ups.rows if row[2] == OVERALL]:
        print(f"{stored.record.name}: speed-ups against {overall[0][1]}")
        _show([speed_ups.header[0], *speed_ups.header[3:]], [[row[0], *row[3:]] for row in overall])
        more = f" The others are in {folder / 'table-speed-ups.md'}." if len(overall) < len(speed_ups.rows) else ""
        _note(speed_ups.note + more)
