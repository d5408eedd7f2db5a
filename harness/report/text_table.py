"""A table of text as CSV, Markdown and LaTeX. Whatever a cell holds stays text."""

import csv
import io
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from capdp.harness.store.folder import write_text

_LATEX = {sign: f"\\{sign}" for sign in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
    "·": r"$\cdot$",
    "×": r"$\times$",
    "²": "$^2$",
    "³": "$^3$",
    "≈": r"$\approx$",
    "≥": r"$\geq$",
    "≤": r"$\leq$",
    "÷": r"$\div$",
    "√": r"$\surd$",
    "–": "--",
    "−": "$-$",
    "Ω": r"$\Omega$",
    "Θ": r"$\Theta$",
    "Δ": r"$\Delta$",
}


def _on_one_line(rows: Iterable[Iterable[str]]) -> list[list[str]]:
    return [[" ".join(cell.split()) for cell in row] for row in rows]


def _exactly(cell: Any) -> str:
    if cell is None:
        return ""
    return f"{cell:.10g}" if isinstance(cell, float) else str(cell)


@dataclass(frozen=True, eq=False)
class TextTable:
    header: list[str]
    rows: list[list[str]]
    data: Any = None  # a data frame of the same, unrounded, which is then what the CSV holds
    note: str = ""  # how to read it

    def frame(self) -> Any:
        return pd.DataFrame(self.rows, columns=self.header) if self.data is None else self.data

    def _cells(self) -> list[list[str]]:
        return _on_one_line([self.header, *self.rows])

    def csv(self) -> str:
        """A spreadsheet would run a cell that starts like a formula, so that gets an apostrophe."""
        formula = re.compile(r"[=+\-@](?![\d.]+(e[+-]?\d+)?$)")
        text, frame = io.StringIO(), self.frame()
        rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
        cells = _on_one_line([frame.columns, *(map(_exactly, row) for row in rows)])
        csv.writer(text, lineterminator="\n").writerows(
            [f"'{cell}" if formula.match(cell) else cell for cell in row] for row in cells
        )
        return text.getvalue()

    def markdown(self) -> str:
        special = re.compile(r"[\\`*|<$~&]|(?<![^\W_])_|_(?![^\W_])|\](?=[(\[])")
        header, *rows = ([special.sub(r"\\\g<0>", cell) for cell in row] for row in self._cells())
        table = "".join(f"| {' | '.join(row)} |\n" for row in (header, ["---"] * len(header), *rows))
        note = special.sub(r"\\\g<0>", self.note)
        return f"{table}\n{note}\n" if note else table

    def latex(self) -> str:
        escapes = str.maketrans(_LATEX)
        header, *rows = (" & ".join(cell.translate(escapes) for cell in row) + r" \\" for row in self._cells())
        opening = r"\begin{tabular}{" + "l" * len(self.header) + "}"
        return "\n".join([opening, r"\hline", header, r"\hline", *rows, r"\hline", r"\end{tabular}", ""])

    def write(self, stem: Path) -> None:
        for suffix, text in (".csv", self.csv()), (".md", self.markdown()), (".tex", self.latex()):
            write_text(Path(f"{stem}{suffix}"), text)
