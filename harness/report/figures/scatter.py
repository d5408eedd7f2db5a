"""Two variants' costs on each instance, around the diagonal on which they tie."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from capdp.algorithms.results import Array
from capdp.harness.analysis.comparison.outcomes import Outcome
from capdp.harness.analysis.comparison.solved import grouping
from capdp.harness.analysis.comparison.speed_ups import default_baseline
from capdp.harness.core.errors import counted
from capdp.harness.core.metrics import SECONDS
from capdp.harness.core.rows import describe
from capdp.harness.report.figures.canvas import MANY_POINTS, Canvas, key
from capdp.harness.report.figures.lettering import scale_for
from capdp.harness.report.figures.looks import PLAIN, SLOTS, look_at
from capdp.harness.report.figures.source import Source

_MOST_CLASSES = 2 * SLOTS  # each marker, filled and hollow


@dataclass(frozen=True, eq=False)
class Scatter:
    title: str
    subtitle: str
    axis_labels: list[str]
    points: Any  # a data frame, in which the cost of an unsolved instance is infinite
    marks: dict[str, dict[str, Any]]  # by class
    ceiling: float  # where an unsolved instance is drawn
    ceiling_words: str

    def numbers(self) -> Any:
        return self.points

    def draw(self, canvas: Canvas) -> None:
        axes = canvas.axes(0.75, usual_width=5.2, xlabel=self.axis_labels[0], ylabel=self.axis_labels[1])
        given = self.points[["x", "y"]].to_numpy()
        costs = np.where(np.isinf(given), self.ceiling, given)
        for name, marks in self.marks.items():
            own = costs[self.points["class"] == name]
            axes.plot(*own.T, linestyle="", alpha=0.8, zorder=3, rasterized=len(costs) > MANY_POINTS, **marks)
            if name:
                canvas.legend[name] = key(**marks)
        if np.isinf(given).any():
            line = PLAIN.line() | {"linewidth": 0.6, "linestyle": "--"}
            axes.axhline(self.ceiling, **line)
            axes.axvline(self.ceiling, **line)
            canvas.legend[self.ceiling_words] = key(**line)
        for axis in axes.xaxis, axes.yaxis:
            scale_for(axis, costs[np.isfinite(costs)])
        ends = min(*axes.get_xlim(), *axes.get_ylim()), max(*axes.get_xlim(), *axes.get_ylim())
        axes.plot(ends, ends, linewidth=0.6, **PLAIN.line())
        axes.set(xlim=ends, ylim=ends)


def _pair(source: Source) -> list[str]:
    """By default, the baseline and the variant that did best."""
    outcomes, baseline = source.outcomes, source.whole.record.baseline
    if source.spec.show:
        return source.labels
    baseline = baseline if baseline in source.labels else default_baseline(outcomes)
    scores = dict(zip(source.labels, np.log(outcomes.penalised(2)).sum(axis=0), strict=True))
    return [str(baseline), min((label for label in scores if label != baseline), key=scores.__getitem__)]


def _classes(source: Source) -> tuple[list[str], list[str]]:
    """Return each instance's class, and all of them in order. Where there are one or too many, none is marked."""
    by, outcomes = source.spec.by or grouping(source.whole)[:1], source.outcomes

    def words(values: tuple[Any, ...]) -> str:
        pairs = zip(by, values, strict=True)
        return ", ".join(
            source.name(value) if isinstance(value, str) else f"{source.name(name)} = {source.value_words(value)}"
            for name, value in pairs
        )

    in_order = list(map(words, outcomes.groups(by)))
    if not 1 < len(in_order) <= _MOST_CLASSES:
        return [""] * len(outcomes.instances), [""]
    return list(map(words, zip(*map(outcomes.setting, by), strict=True))), in_order


def _outcome_words(endings: Array) -> list[str]:
    return [Outcome(ending).name.lower() for ending in endings]


def plot(source: Source) -> Scatter | None:
    if len(source.labels) < 2 or not source.has_costs():
        return None
    pair, outcomes = _pair(source), source.outcomes
    x, y = source.solved_costs()[:, [source.labels.index(label) for label in pair]].T
    x_ending, y_ending = map(_outcome_words, outcomes.of(pair).outcome.T)
    classes, in_order = _classes(source)
    instances = [f"{describe(row.grid_point)}, seed {row.seed}" for row in outcomes.instances]
    points = pd.DataFrame({"instance": instances, "class": classes, "x_algorithm": pair[0], "y_algorithm": pair[1]})
    first, second = map(source.name, pair)
    winner, wins = (second, (y < x).sum()) if (y < x).sum() >= (x < y).sum() else (first, (x < y).sum())
    better = "faster" if source.metric is SECONDS else "cheaper"
    return Scatter(
        source.spec.title or f"{winner} is {better} on {wins} of {counted(len(x), 'instance')}",
        source.subtitle(f"Below the diagonal, {second} is {better}"),
        [f"{name}: {source.cost_words(source.metric)}" for name in (first, second)],
        points.assign(x=x, y=y, x_outcome=x_ending, y_outcome=y_ending),
        {
            name: source.toned(look_at(slot % SLOTS)).marks(hollow=slot >= SLOTS)
            for slot, name in enumerate(dict.fromkeys(in_order))
        },
        *source.ceiling(),
    )
