"""A map over two settings. Each cell has its fastest variant, and that one's lead over the next."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.transforms import offset_copy

from capdp.harness.analysis.comparison.outcomes import Outcome, Outcomes
from capdp.harness.report.figures.canvas import USUAL_WIDTH, Canvas, key
from capdp.harness.report.figures.lettering import width_of, wrapped
from capdp.harness.report.figures.looks import Look, shade
from capdp.harness.report.figures.source import Source

_PALE = -0.15  # the depth of a cell's colour, against which its marker and text must show
_PAD = 3  # points, beside the text in a cell
_ROW = 3  # font sizes, for a name or a marker above a line of text
_AXIS = 3  # font sizes, for the y axis's label and ticks


@dataclass(frozen=True, eq=False)
class Winners:
    title: str
    subtitle: str
    axis_labels: tuple[str, str]
    cells: Any  # a data frame
    ticks: tuple[dict[Any, str], dict[Any, str]]  # each axis's values in order, with their words
    legend: dict[str, tuple[str, Look]]  # by label

    def numbers(self) -> Any:
        return self.cells

    def draw(self, canvas: Canvas) -> None:
        canvas.set_width(USUAL_WIDTH)
        size, (xs, ys) = canvas.font_size, map(list, self.ticks)
        y_words = [wrapped(words, size, canvas.width / 3) for words in self.ticks[1].values()]
        cell_width = (canvas.width - _AXIS * size - max(width_of(words, size) for words in y_words)) / len(xs)
        x_width = max(width_of(words, size) for words in self.ticks[0].values())
        is_upright = x_width + size / 3 < cell_width
        height = max(len(ys) * _ROW * size, canvas.width / 2) + (0 if is_upright else x_width)
        axes = canvas.figure.add_subplot(canvas.grid([height])[0])
        names = {label: words for label, (words, _) in self.legend.items() if label in set(self.cells.winner)}
        names_fit = all(width_of(words, size) < cell_width - _PAD for words in names.values())
        for cell in self.cells[self.cells.winner.notna()].itertuples():
            place, look = (xs.index(cell.x), ys.index(cell.y)), self.legend[cell.winner][1]
            lead = _lead_words(cell) if width_of(_lead_words(cell), size) < cell_width - _PAD else ""
            axes.bar(place[0], 0.96, width=0.97, bottom=place[1] - 0.48, color=shade(look.colour, _PALE))
            raised = offset_copy(axes.transData, canvas.figure, 0, 0.6 * size if lead else 0, "points")
            if names_fit:
                axes.text(*place, names[cell.winner], transform=raised, ha="center", va="center")
            else:
                axes.plot(*place, transform=raised, **look.marks())
            axes.annotate(lead, place, (0, -0.2 * size), textcoords="offset points", ha="center", va="top")
        for words, look in self.legend.values():
            canvas.legend[words] = key(**look.marks())
        if not self.cells.winner.isin(list(self.legend)).all():
            canvas.legend["blank: none solved"] = key()
        axes.set_xticks(range(len(xs)), self.ticks[0].values(), rotation=0 if is_upright else 90)
        axes.set_yticks(range(len(ys)), y_words)
        axes.set(xlim=(-0.5, len(xs) - 0.5), ylim=(-0.5, len(ys) - 0.5))
        axes.set(xlabel=self.axis_labels[0], ylabel=self.axis_labels[1])
        axes.yaxis.set_inverted(isinstance(ys[0], str))  # text reads downwards
        axes.grid(False)


def _lead_words(cell: Any) -> str:
    if np.isnan(cell.lead):
        return ""
    decimals = 1 if cell.lead < 10 else 0
    if cell.lead_is_a_bound:
        return f"≥{np.floor(cell.lead * 10**decimals) / 10**decimals:,.{decimals}f}×"
    return f"{cell.lead:,.{decimals}f}×"


def _cell(outcomes: Outcomes) -> tuple[str | None, float, bool]:
    """Return the winner, its lead, and whether that is only a bound. An unsolved trial counts as the limit, which
    bounds the lead only if the winner solved everything, and the runner-up really ran out of time."""
    if not outcomes.solved.any():
        return None, np.nan, False
    logs = np.log(outcomes.penalised()).mean(axis=0)
    first, *others = np.lexsort((logs, ~outcomes.solved.any(axis=0)))
    runner_up = outcomes.outcome[:, others[0]] if others else np.array([Outcome.NOT_RUN])
    if not outcomes.solved[:, first].all() or not np.isin(runner_up, (Outcome.SOLVED, Outcome.TIMEOUT)).all():
        return outcomes.labels[first], np.nan, False
    return outcomes.labels[first], np.exp(logs[others[0]] - logs[first]), Outcome.TIMEOUT in runner_up


def plot(source: Source) -> Winners | None:
    names, outcomes = (str(source.spec.x), str(source.spec.y)), source.outcomes
    if not outcomes.solved.size:
        return None
    groups = outcomes.groups(names)
    cells = pd.DataFrame([_cell(part) for part in groups.values()], columns=["winner", "lead", "lead_is_a_bound"])
    ticks = []
    for side, values in enumerate(zip(*groups, strict=True)):
        cells.insert(side, "xy"[side], pd.Series(values, dtype=object))
        ticks.append({value: source.value_words(value) for value in sorted(set(values), key=outcomes.rank)})
    x, y = map(source.name, names)
    return Winners(
        source.spec.title or f"The fastest variant at each {x} and {y}",
        source.subtitle(f"By {outcomes.clock.name}, with the lead over the runner-up"),
        (x, y),
        cells,
        (ticks[0], ticks[1]),
        {label: (words, source.look(label)) for label, words in zip(source.labels, source.legend_words(), strict=True)},
    )
