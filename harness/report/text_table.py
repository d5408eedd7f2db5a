"""A table of text as CSV, Markdown and LaTeX. Whatever a cell holds stays text."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from capdp.harness.report.latex import Cell, Printed, as_latex
from capdp.harness.store.folder import write_text


def _on_one_line(rows: Iterable[Iterable[str]]) -> list[list[str]]:
    return [[" ".join(cell.split()) for cell in row] for row in rows]


def _exactly(cell: Any) -> str:
    if cell is None:
        return ""
    return f"{cell:.10g}" if isinstance(cell, float) else str(cell)


def as_csv(frame: Any) -> str:
    """A spreadsheet would run a cell that starts like a formula, so that gets an apostrophe."""
    formula, text = re.compile(r"[=+\-@](?![\d.]+(e[+-]?\d+)?$)"), io.StringIO()
    rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    cells = _on_one_line([frame.columns, *(map(_exactly, row) for row in rows)])
    csv.writer(text, lineterminator="\n").writerows(
        [f"'{cell}" if formula.match(cell) else cell for cell in row] for row in cells
    )
    return text.getvalue()


@dataclass(frozen=True, eq=False)
class TextTable:
    header: list[str]
    rows: list[list[str]]
    data: Any = None  # a data frame of the same, unrounded, which is then what the CSV holds
    note: str = ""  # how to read it
    printed: Sequence[Printed] = ()  # the same as a paper would have it, if that differs

    def frame(self) -> Any:
        return pd.DataFrame(self.rows, columns=self.header) if self.data is None else self.data

    def _cells(self) -> list[list[str]]:
        return _on_one_line([self.header, *self.rows])

    def csv(self) -> str:
        return as_csv(self.frame())

    def markdown(self) -> str:
        special = re.compile(r"[\\`*|<$~&]|(?<![^\W_])_|_(?![^\W_])|\](?=[(\[])")
        header, *rows = ([special.sub(r"\\\g<0>", cell) for cell in row] for row in self._cells())
        table = "".join(f"| {' | '.join(row)} |\n" for row in (header, ["---"] * len(header), *rows))
        note = special.sub(r"\\\g<0>", self.note)
        return f"{table}\n{note}\n" if note else table

    def latex(self) -> str:
        if self.printed:
            return as_latex(self.printed, self.note)
        header, *rows = (list(map(Cell, row)) for row in self._cells())
        return as_latex([Printed([header], rows)], self.note)

    def write(self, stem: Path) -> None:
        for suffix, text in (".csv", self.csv()), (".md", self.markdown()), (".tex", self.latex()):
            write_text(Path(f"{stem}{suffix}"), text)
