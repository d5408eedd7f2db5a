"""The summary of a study, in the terminal."""

import textwrap
from pathlib import Path

from capdp.harness.analysis.comparison.outcomes import outcomes_of
from capdp.harness.analysis.comparison.solved import grouping
from capdp.harness.cli.console import console, show_table
from capdp.harness.report.study_tables import WHOLE_GRID, solved_table, speed_ups_table
from capdp.harness.report.text_table import TextTable
from capdp.harness.store.folder import Stored

_MOST_ROWS = 200  # with more, the groups are left to the file
_NOTE_WIDTH = 120
_BETWEEN = 3  # two columns
_NOTHING = "", "–", "0", "0 : 0"


def _note(text: str) -> None:
    print(textwrap.fill(text, min(_NOTE_WIDTH, console().width)), end="\n\n")


def _blocks(header: list[str], rows: list[list[str]], keys: int) -> list[list[int]]:
    """Share the columns out so that no number has to be broken. Each block repeats the first `keys` columns, and a
    column that says nothing is left out."""
    widths = [max(map(len, cells)) + _BETWEEN for cells in zip(header, *rows, strict=True)]
    blocks = [list(range(keys))]
    for column in range(keys, len(header)):
        if any(row[column] not in _NOTHING for row in rows):
            is_full = sum(widths[other] for other in blocks[-1]) + widths[column] - _BETWEEN > console().width
            if is_full and len(blocks[-1]) > keys:
                blocks.append(list(range(keys)))
            blocks[-1].append(column)
    return blocks


def _show(header: list[str], rows: list[list[str]], blocks: list[list[int]]) -> None:
    for number, block in enumerate(blocks):
        if number:
            print()
        show_table([header[column] for column in block], [[row[column] for column in block] for row in rows])


def _print_solved(table: TextTable, variants: int, by: int, folder: Path) -> None:
    """In a narrow terminal, the groups get only the columns that fit beside their names."""
    groups, overall = table.rows[:-variants], table.rows[-variants:]
    is_long = len(groups) > _MOST_ROWS
    if is_long or len(groups) == variants:
        groups = []
    blocks = _blocks(table.header, groups + overall, by + 1)
    if groups and len(blocks) > 1:
        _show(table.header, groups, blocks[:1])
        print()
        groups, blocks = [], _blocks(table.header, overall, by + 1)
    _show(table.header, groups + overall, blocks)
    _note(table.note + (f" Each group is in {folder / 'table-solved.md'}." if is_long else ""))


def print_study(stored: Stored, folder: Path) -> None:
    """`folder` is where the whole tables are written."""
    outcomes = outcomes_of(stored)
    if not (solved := solved_table(stored, outcomes)).rows:
        return
    print(f"\n{stored.record.name}: instances solved")
    _print_solved(solved, len(outcomes.labels), len(grouping(stored)), folder)

    speed_ups = speed_ups_table(stored, outcomes)
    if overall := [row for row in speed_ups.rows if row[2] == WHOLE_GRID]:
        print(f"{stored.record.name}: speed-ups against {overall[0][1]}")
        header, *rows = ([row[0], *row[3:]] for row in (speed_ups.header, *overall))
        _show(header, rows, _blocks(header, rows, 1))
        more = f" The others are in {folder / 'table-speed-ups.md'}." if len(overall) < len(speed_ups.rows) else ""
        _note(speed_ups.note + more)
