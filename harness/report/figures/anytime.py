"""How close each variant has come to the optimum at each moment, on average over the instances."""

import json
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import ticker

from capdp.algorithms.results import Array
from capdp.harness.analysis.comparison.outcomes import Outcome
from capdp.harness.core.errors import counted
from capdp.harness.core.formulas import short_number
from capdp.harness.core.rows import Row
from capdp.harness.report.figures.canvas import Canvas, key
from capdp.harness.report.figures.lettering import log_ticks
from capdp.harness.report.figures.looks import Look
from capdp.harness.report.figures.source import Source, spread_markers

_MOMENTS = 200
_NO_ANSWER = 1.0  # its gap, which is also the most that any answer counts for
_MOST_DECADES = 7  # of gaps, below which the axis is linear down to 0
_MOST_TICKS = 5


@dataclass(frozen=True, eq=False)
class Anytime:
    title: str
    subtitle: str
    x_label: str
    labels: list[str]
    legend: list[str]
    looks: list[Look]
    moments: Array
    gaps: Array  # a row for each variant
    answered: Array  # how many instances have an answer by then

    def numbers(self) -> Any:
        return pd.concat(
            pd.DataFrame({"algorithm": label, "seconds": self.moments, "mean_gap": gaps, "answered": answered})
            for label, gaps, answered in zip(self.labels, self.gaps, self.answered, strict=True)
        )

    def draw(self, canvas: Canvas) -> None:
        axes = canvas.axes(xscale="log", xlim=self.moments[[0, -1]], xlabel=self.x_label, ylabel="mean gap (%)")
        percents = 100 * self.gaps
        for position, (words, look, own) in enumerate(zip(self.legend, self.looks, percents, strict=True)):
            marked = spread_markers(len(own), position, len(self.labels))
            axes.step(self.moments, own, where="post", markevery=marked, **look.line(), **look.marks())
            canvas.legend[words] = key(**look.line(), **look.marks())
        lowest = max(2 - _MOST_DECADES, math.floor(math.log10(percents.min(initial=10, where=percents > 0))))
        stride = math.ceil((3 - lowest) / _MOST_TICKS)
        axes.set_yscale("symlog", linthresh=10.0**lowest, linscale=0.9 * stride)
        axes.set_ylim(-0.3 * 10.0**lowest, 100 * 2**stride)
        axes.set_yticks([0, *10.0 ** np.arange(2, lowest - 1, -stride)])
        axes.yaxis.set(major_formatter=ticker.FuncFormatter(short_number), minor_locator=ticker.NullLocator())
        log_ticks(axes.xaxis)


def _answers(row: Row, seconds: float) -> tuple[Array, Array]:
    """Return when each of a trial's answers came, and its gap. A variant with no trace answers once, at its end."""
    final = row.optimality_gap or 0.0
    if not (points := json.loads(row.trace or "[]")):
        return np.array([seconds]), np.array([final])
    times, values = np.array(points, dtype=float).T
    distances = np.abs(values - float(row.optimum))
    gaps = distances / abs(float(row.optimum)) if row.optimum else np.where(distances > 0, np.inf, 0)
    return times, np.append(gaps[:-1], final)


def plot(source: Source) -> Anytime | None:
    outcomes = source.outcomes
    has_answer = np.isfinite(outcomes.seconds)
    if not has_answer.any():
        return None
    answers = {
        (instance, variant): _answers(outcomes.rows[instance, variant], outcomes.seconds[instance, variant])
        for instance, variant in np.argwhere(has_answer).tolist()
    }
    moments = np.geomspace(min(times[0] for times, _ in answers.values()) / 1.5, outcomes.limit, _MOMENTS)
    total, answered = np.zeros((len(source.labels), _MOMENTS)), np.zeros((len(source.labels), _MOMENTS), dtype=int)
    for (_, variant), (times, gaps) in answers.items():
        so_far = np.searchsorted(times, moments, "right")
        total[variant] += np.append(0, np.minimum(gaps, _NO_ANSWER))[so_far]
        answered[variant] += so_far > 0
    instances = len(outcomes.instances)
    means = (total + _NO_ANSWER * (instances - answered)) / instances
    legend = []
    for label, endings, count in zip(source.labels, outcomes.outcome.T, answered[:, -1], strict=True):
        remark = f" ({instances - count} unanswered)" if count < instances else ""
        legend.append(source.name(label) + (" (not run)" if (endings == Outcome.NOT_RUN).all() else remark))
    return Anytime(
        source.spec.title or f"The distance from the optimum over time, on {counted(instances, 'instance')}",
        source.subtitle("An instance with no answer yet, or a wrong one, counts as 100 %"),
        source.cost_words(source.metric),
        source.labels,
        legend,
        list(map(source.look, source.labels)),
        moments,
        means,
        answered,
    )
