"""A table of text as CSV, Markdown and LaTeX. Whatever a cell holds stays text."""

import csv
import io
import re
from pathlib import Path
from typing import NamedTuple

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


class TextTable(NamedTuple):
    header: list[str]
    rows: list[list[str]]

    def _cells(self) -> list[list[str]]:
        return [[" ".join(cell.split()) for cell in row] for row in (self.header, *self.rows)]

    def csv(self) -> str:
        """A spreadsheet would run a cell that starts like a formula, so that gets an apostrophe."""
        formula = re.compile(r"[=+\-@](?![\d.]+(e[+-]?\d+)?$)")
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(
            [f"'{cell}" if formula.match(cell) else cell for cell in row] for row in self._cells()
        )
        return text.getvalue()

    def markdown(self) -> str:
        special = re.compile(r"[\\`*|<$~&]|(?<![^\W_])_|_(?![^\W_])|\](?=[(\[])")
        header, *rows = ([special.sub(r"\\\g<0>", cell) for cell in row] for row in self._cells())
        return "".join(f"| {' | '.join(row)} |\n" for row in (header, ["---"] * len(header), *rows))

    def latex(self) -> str:
        escapes = str.maketrans(_LATEX)
        header, *rows = (" & ".join(cell.translate(escapes) for cell in row) + r" \\" for row in self._cells())
        opening = r"\begin{tabular}{" + "l" * len(self.header) + "}"
        return "\n".join([opening, r"\hline", header, r"\hline", *rows, r"\hline", r"\end{tabular}", ""])

    def write(self, stem: Path) -> None:
        for suffix, text in (".csv", self.csv()), (".md", self.markdown()), (".tex", self.latex()):
            write_text(Path(f"{stem}{suffix}"), text)
