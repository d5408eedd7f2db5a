"""A cactus plot: each variant's costs in rising order, against the number of instances that it solves within each."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from capdp.algorithms.results import Array
from capdp.harness.core.errors import counted
from capdp.harness.core.metrics import SECONDS
from capdp.harness.report.figures.canvas import Canvas, key
from capdp.harness.report.figures.lettering import plain_ticks, scale_for
from capdp.harness.report.figures.looks import PLAIN, Look
from capdp.harness.report.figures.source import Source, spread_markers


@dataclass(frozen=True, eq=False)
class Cactus:
    title: str
    subtitle: str
    y_label: str
    labels: list[str]
    legend: list[str]
    looks: list[Look]
    costs: Array  # a sorted column for each variant, in which an unsolved instance is infinite
    ceiling: float  # where the curve of a variant that left some unsolved ends
    ceiling_words: str

    def numbers(self) -> Any:
        rank = np.arange(1, len(self.costs) + 1)
        return pd.concat(
            pd.DataFrame({"algorithm": label, "rank": rank, "cost": costs, "solved": ~np.isinf(costs)})
            for label, costs in zip(self.labels, self.costs.T, strict=True)
        )

    def draw(self, canvas: Canvas) -> None:
        total = len(self.costs)
        axes = canvas.axes(xlim=(0, total), xlabel=f"instances solved, of {total:,}", ylabel=self.y_label)
        unclipped = {"clip_on": False, "in_layout": False}
        for position, (words, look, costs) in enumerate(zip(self.legend, self.looks, self.costs.T, strict=True)):
            known = costs[np.isfinite(costs)]
            marked = spread_markers(len(known), position, len(self.labels))
            ranks = np.arange(1, len(known) + 1)
            if np.isinf(costs).any():
                axes.plot(len(known), self.ceiling, zorder=4, **unclipped, **look.marks(hollow=True))
                ranks, known = np.append(ranks, len(known)), np.append(known, self.ceiling)
            axes.plot(ranks, known, markevery=marked, **unclipped, **look.line(), **look.marks())
            canvas.legend[words] = key(**look.line(), **look.marks())
        if np.isinf(self.costs).any():
            line = PLAIN.line() | {"linewidth": 0.5}
            axes.axhline(self.ceiling, **line)
            canvas.legend[self.ceiling_words] = key(**line, **PLAIN.marks(hollow=True))
        plain_ticks(axes.xaxis, whole=True)
        scale_for(axes.yaxis, self.costs[np.isfinite(self.costs)])


def plot(source: Source) -> Cactus | None:
    costs = source.solved_costs()
    if not source.has_costs():
        return None
    solved = source.outcomes.solved.sum(axis=0)
    leaders = [source.name(label) for label, count in zip(source.labels, solved, strict=True) if count == solved.max()]
    who = f"{leaders[0]} solves" if len(leaders) == 1 else f"{len(leaders)} variants solve"
    who = who if solved.any() else "Every variant solves"
    return Cactus(
        source.spec.title or f"{who} {solved.max()} of {counted(len(costs), 'instance')}",
        source.subtitle("Further right is more, and lower is " + ("faster" if source.metric is SECONDS else "cheaper")),
        source.cost_words(source.metric),
        source.labels,
        source.legend_words(),
        list(map(source.look, source.labels)),
        np.sort(costs, axis=0),
        *source.ceiling(),
    )
