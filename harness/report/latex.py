"""A table for print, as LaTeX that needs only booktabs.

pandas's Styler writes the same rules, but leaves signs such as ⁵ and ε to stop pdflatex, and neither aligns decimal
points nor fits a table to the line.
"""

import math
import re
import textwrap
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from capdp.harness.report.latex_text import escaped

# Widths are in characters of the table's own font.
_LINE = 100  # of a page with one column, in small print
_BETWEEN = 2
_NARROWEST = 12  # a column of prose that is wrapped
_LONGEST_WORD = 32  # only a longer one is broken anywhere, and only a longer name among numbers is wrapped
_HEADING = 8  # the least that a heading may take before it is broken
_EM = 2  # characters
_MOST_LINES = 40  # in one tabular, since a page cannot break inside one
_NUMBER = re.compile(r"(?:[≥≤<] ?)?-?[\d,.]+(?:[:–]<?[\d,.]+)?|–|")  # or a pair of them
_BREAK_AT = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[/_])|(?=\[)")
_NEEDS = r"Needs \usepackage{booktabs}. With graphicx too, it is scaled to fit any line."
_FITTED = r"""\begingroup
\setlength{\tabcolsep}{4pt}%%
\def\capdptable{%%
%s}%%
\sbox0{\small\capdptable}%%
\ifdim\wd0>\linewidth \sbox0{\footnotesize\capdptable}\fi
\ifdim\wd0>\linewidth \sbox0{\scriptsize\capdptable}\fi
\ifdim\wd0>\linewidth \ifdefined\resizebox
  \sbox0{\resizebox{\linewidth}{!}{\scriptsize\capdptable}}
  \else \sbox0{\tiny\setlength{\tabcolsep}{1.2pt}\capdptable}\fi\fi
\noindent\usebox0
\endgroup
"""


class Cell(NamedTuple):
    text: str
    is_best: bool = False
    span: int = 1


Rows = Sequence[Sequence[Cell]]


class Printed(NamedTuple):
    """A row of the body that is one wide cell heads the rows beneath it."""

    head: Rows
    body: Rows
    foot: Rows = ()


class _Column(NamedTuple):
    width: int
    decimals: int | None  # None for text
    is_wrapped: bool = False

    @property
    def side(self) -> str:
        return "l" if self.decimals is None else "r"


def _decimals(text: str) -> int:
    return 0 if "–" in text else len(text.partition(".")[2])


def _columns(table: Printed) -> list[_Column]:
    """The longest columns of text are wrapped, as far as it takes to fit the line and their words allow."""
    count, columns, least = len(table.head[-1]), [], []
    rows = [row for row in (*table.body, *table.foot) if len(row) == count]
    for index, heading in enumerate(table.head[-1]):
        texts = {row[index].text for row in rows}
        width = max(map(len, [*texts, *heading.text.split()]), default=0)
        is_numeric = all(map(_NUMBER.fullmatch, texts))
        columns.append(_Column(width, max(map(_decimals, texts), default=0) if is_numeric else None))
        longest = max(
            (len(piece) for text in texts for word in text.split() for piece in _BREAK_AT.split(word)), default=0
        )
        least.append(width if is_numeric else min(longest, _LONGEST_WORD))

    def capped(most: int) -> list[_Column]:
        limits = (max(most, own) for own in least)
        return [_Column(at, None, True) if one.width > at else one for one, at in zip(columns, limits, strict=True)]

    is_prose = sum(column.decimals is None for column in columns) > count / 3
    for most in range(_LINE, (_NARROWEST if is_prose else _LONGEST_WORD) - 1, -1):
        if sum(column.width + _BETWEEN for column in capped(most)) <= _LINE:
            break
    return capped(most)


def width_in_lines(table: Printed) -> float:
    """Estimate how many lines of a page the table is wide. A heading may be wider than its columns."""
    widths = [column.width + _BETWEEN for column in _columns(table)]
    for row in table.head:
        for cell, end in zip(row, accumulate(cell.span for cell in row), strict=True):
            longest = max(map(len, cell.text.replace("[", " [").split()), default=0)
            widths[end - 1] += max(0, longest + _BETWEEN - sum(widths[end - cell.span : end]))
    return sum(widths) / _LINE


def _breakable(text: str, width: int) -> str:
    """Let a line end inside a path or a name, and anywhere in a word that is longer than the line."""
    words = []
    for word in text.split():
        pieces = [piece for part in _BREAK_AT.split(word) for piece in (part if len(part) > width else [part])]
        words.append(r"\allowbreak{}".join(map(escaped, pieces)))
    return " ".join(words)


def _body_cell(cell: Cell, column: _Column) -> str:
    """A number gets room for the decimals that it lacks, so that the points stand above each other."""
    text = escaped(cell.text)
    if column.is_wrapped and len(cell.text) > column.width:
        return rf"\parbox[t]{{{column.width / _EM:g}em}}{{\raggedright {_breakable(cell.text, column.width)}\strut}}"
    if cell.is_best:
        text = rf"\textbf{{{text}}}"
    if column.decimals and cell.text and (missing := column.decimals - _decimals(cell.text)):
        text += rf"\hphantom{{{'.' if missing == column.decimals else ''}{'0' * missing}}}"
    return text


def _body_row(row: Sequence[Cell], columns: list[_Column]) -> str:
    if len(row) < len(columns):
        return rf"\addlinespace \multicolumn{{{len(columns)}}}{{@{{}}l}}{{\emph{{{escaped(row[0].text)}}}}} \\"
    return " & ".join(map(_body_cell, row, columns)) + r" \\"


def _heading_lines(text: str, room: int) -> list[str]:
    """A label breaks before its parameters, and a word only if it is very long."""
    if len(text) <= room:
        return [text]
    spaced = re.sub(r"(?<=\S)\[", " [", text)
    longest = max(map(len, spaced.split()), default=0)
    return textwrap.wrap(spaced, max(room, min(longest, _LONGEST_WORD)))


def _head_row(row: Sequence[Cell], columns: list[_Column]) -> str:
    """A heading over several columns has a rule beneath it."""
    cells, rules = [], []
    for cell, end in zip(row, accumulate(cell.span for cell in row), strict=True):
        under = columns[end - cell.span : end]
        lines = _heading_lines(cell.text, max(_HEADING, sum(column.width + _BETWEEN for column in under)))
        text = r"\\".join(map(escaped, lines))
        if len(lines) > 1:
            text = rf"\shortstack[{'c' if cell.span > 1 else under[0].side}]{{{text}}}"
        if cell.span > 1:
            text = rf"\multicolumn{{{cell.span}}}{{c}}{{{text}}}"
            rules.append(rf" \cmidrule({'l' if end == len(columns) else 'lr'}){{{end - cell.span + 1}-{end}}}")
        cells.append(text)
    return " & ".join(cells) + r" \\" + "".join(rules)


def _pages(body: Rows, columns: list[_Column]) -> Iterator[list[Sequence[Cell]]]:
    page: list[Sequence[Cell]] = []
    lines = 0
    for row in body:
        wrapped = (
            len(cell.text) / column.width for cell, column in zip(row, columns, strict=False) if column.is_wrapped
        )
        height = max(1, math.ceil(max(wrapped, default=1)))
        if page and lines + height > _MOST_LINES:
            headings = [index for index, earlier in enumerate(page) if index and len(earlier) < len(columns)]
            end = headings[-1] if headings and len(row) == len(columns) else len(page)  # keep a group together
            yield page[:end]
            page, lines = page[end:], len(page) - end
        page.append(row)
        lines += height
    yield page


def _tabulars(table: Printed) -> Iterator[str]:
    columns = _columns(table)
    sides = "".join(column.side for column in columns)
    head = [rf"\begin{{tabular}}{{@{{}}{sides}@{{}}}}", r"\toprule", *(_head_row(row, columns) for row in table.head)]
    pages = list(_pages(table.body, columns))
    for number, page in enumerate(pages, 1):
        lines = list(head)
        for rows in page, table.foot if number == len(pages) else ():
            lines += [r"\midrule", *(_body_row(row, columns) for row in rows)] if rows else []
        yield "\n".join([*lines, r"\bottomrule", r"\end{tabular}"])


def as_latex(tables: Sequence[Printed], note: str) -> str:
    """Each tabular takes the largest of three sizes of print at which it fits the line, and is scaled if none does."""
    comments = [_NEEDS, *textwrap.wrap(note.encode("ascii", "backslashreplace").decode(), 110)]
    fitted = [_FITTED % tabular for table in tables for tabular in _tabulars(table)]
    return "".join(f"% {line}\n" for line in comments) + "\\par\\bigskip\n".join(fitted)
