"""Draw figures from plain data. Nothing here knows of experiments."""

import io
import math
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import cycle
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib as mpl
import matplotlib.figure
import numpy as np
from matplotlib.lines import Line2D

from capdp.algorithms.results import Array
from capdp.harness.core.formulas import short_number
from capdp.harness.report.style import SETTINGS, Look, log_ticks, palette, save, shade

_VISIBLE = 0.05  # of the least cost: a smaller overhead would only stretch the axis
_LONG_LABEL = 36  # characters, of which two do not fit side by side in a legend
_MANY_POINTS = 2000  # more are drawn as pixels, or an SVG would take long to open


class Figure(matplotlib.figure.Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows a plain figure only once pyplot has been set up."""
        self.savefig(image := io.BytesIO(), format="png")
        return image.getvalue()


class FittedBound(NamedTuple):
    """A bound fitted to a series. `growing` has the bound's shape, and drawing scales it to the largest size."""

    growing: Array
    overhead: float


@dataclass(frozen=True, eq=False)
class Trace:
    """One variant's trials. Those with one `point` are drawn as their median and range."""

    label: str
    look: Look
    x: Array
    cost: Array
    point: Array
    censored: Array
    predictions: dict[str, FittedBound] = field(default_factory=dict)
    by: dict[str, Array] = field(default_factory=dict)  # shown by shade, then by size


@dataclass(frozen=True, eq=False)
class Panel:
    unit: str
    traces: list[Trace]
    mark: tuple[float, str] | None = None


def _medians(group: Array, values: Array) -> tuple[Array, Array, Array]:
    """Return the median, least and greatest value of each group."""
    order = np.lexsort((values, group))
    _, first, count = np.unique(group[order], return_index=True, return_counts=True)
    ordered = values[order]
    return (
        (ordered[first + (count - 1) // 2] + ordered[first + count // 2]) / 2,
        ordered[first],
        ordered[first + count - 1],
    )


def _encode(trace: Trace, point: Array, done: Array, legend: list[Any]) -> tuple[Any, Any]:
    """Return each point's colour and size."""
    colours, sizes = trace.look.colour, 22.0
    for place, (name, column) in enumerate(trace.by.items()):
        levels, rank = np.unique(_medians(point, column[done])[0], return_inverse=True)
        depth = np.linspace(0, 1, len(levels)) if len(levels) > 1 else np.ones(1)
        if place == 0:
            colours = np.array([shade(trace.look.colour, level) for level in depth])[rank]  # type: ignore[assignment]
        else:
            sizes = (10 + 60 * depth)[rank]  # type: ignore[assignment]
        for index in sorted({0, len(levels) - 1}):
            style: Any = {"color": shade(trace.look.colour, depth[index])}
            if place:
                style = {"color": "#666", "fillstyle": "none", "ms": np.sqrt(10 + 60 * depth[index])}
            label = f"{name} = {short_number(levels[index])}"
            legend.append(Line2D([], [], ls="", marker=trace.look.marker, label=label, **style))
    return colours, sizes


def _draw_trace(trace: Trace, top: Any, bottom: Any, legend: list[Any]) -> None:
    colour, marker = trace.look
    done, dense = ~trace.censored, len(np.unique(trace.point)) > _MANY_POINTS
    legend.append(Line2D([], [], ls="", marker=marker, color=colour, label=trace.label))
    if trace.censored.any():
        style = {"ls": "", "marker": "^", "fillstyle": "none", "color": colour, "ms": 9}
        top.plot(trace.x[~done], trace.cost[~done], **style)
        legend.append(Line2D([], [], label=f"{trace.label}: at least (limit hit)", **style))  # type: ignore[arg-type]
    if not done.any():
        return
    point, cost = trace.point[done], trace.cost[done]
    x = _medians(point, trace.x[done])[0]
    colours, sizes = _encode(trace, point, done, legend)

    def points(axes: Any, values: Array, hollow: bool = False) -> None:
        middle, least, most = _medians(point, values)
        axes.vlines(x, least, most, colors=colours, lw=0.8, rasterized=dense)
        face = "none" if hollow or len(trace.by) > 1 else colours
        axes.scatter(x, middle, sizes, marker=marker, facecolors=face, edgecolors=colours, zorder=3, rasterized=dense)

    points(top, cost)
    single_line = len(np.unique(x)) == len(x) and not trace.by
    if single_line and not trace.predictions:
        top.plot(np.sort(x), _medians(point, cost)[0][x.argsort()], color=colour, lw=0.8)
    largest, grouped = trace.x[done] >= 0.9 * x.max(), np.round(np.log(trace.x[done]), 2)
    for index, ((name, prediction), dashes) in enumerate(zip(trace.predictions.items(), cycle(["-", "--", "-."]))):
        growing, overhead = prediction.growing[done], prediction.overhead
        if overhead < _VISIBLE * cost.min() or overhead > 0.9 * np.median(cost[largest]):
            overhead = 0
        constant = np.median(((cost - overhead) / growing)[largest])
        predicted = overhead + constant * growing
        label = f"fitted {name}" if "+" in name else f"{short_number(constant)} × {name}"
        line = _medians(grouped, trace.x[done])[0], _medians(grouped, predicted)[0]
        legend += top.plot(*line, color=colour, lw=1, ls=dashes, label=label)
        if overhead and not index:
            label = f"+ overhead, {short_number(overhead)}"
            legend += top.plot(line[0][[0, -1]], [overhead] * 2, color=colour, lw=1, ls=":", label=label)
        points(bottom, cost / predicted, hollow=index > 0)
        if single_line:
            bottom.plot(np.sort(x), _medians(point, cost / predicted)[0][x.argsort()], color=colour, lw=1, ls=dashes)


def _legend_entries(trace: Trace) -> int:
    entries = 1 + len(trace.predictions) + 2 * len(trace.by)
    if trace.predictions:
        entries += 1  # for the overhead
    if trace.censored.any():
        entries += 1
    return entries


def _draw_panel(panel: Panel, top: Any, bottom: Any) -> list[Any]:
    """Draw the costs on `top`, and cost ÷ prediction on `bottom` if that is another. Return the legend's entries."""
    sizes = np.concatenate([trace.x for trace in panel.traces])
    pad = max(1.1, (sizes.max() / sizes.min()) ** 0.05)
    top.set_xlim(sizes.min() / pad, sizes.max() * pad)
    costs = np.concatenate([trace.cost for trace in panel.traces])
    for axes, middle in {bottom: 1, top: np.median(costs)}.items():  # a log axis cannot have zero height
        axes.update_datalim([(sizes[0], middle / 1.1), (sizes[0], middle * 1.1)])
    legend: list[Any] = []
    for trace in panel.traces:
        _draw_trace(trace, top, bottom, legend)
    if panel.mark:
        size, words = panel.mark
        top.axvline(size, color="#555", lw=0.8, ls=":")
        side = "left" if size**2 < sizes.min() * sizes.max() else "right"
        top.text(size, 0.98, f" {words} ", {"transform": top.get_xaxis_transform(), "ha": side, "va": "top"}, size=8)
    low, high = top.get_ylim()
    if high < 10 * low:  # a flat series must look flat
        top.set_ylim(np.sqrt(low * high / 10), np.sqrt(low * high * 10))
    if bottom is not top:
        bottom.axhline(1, color="#888", lw=0.6)
        low, high = bottom.get_ylim()
        bottom.set(ylim=(min(low, 0.45), max(high, 2.2)), ylabel="cost ÷ prediction")
        top.tick_params(labelbottom=False)
    for axis in top.xaxis, top.yaxis, bottom.yaxis:
        log_ticks(axis)
    return legend


def _heading(figure: Figure, title: str, subtitle: str) -> float:
    """Write the titles, and return the inches that they take."""
    width, height = figure.get_size_inches()
    used = 0.12
    # No bold: each further font that a PDF embeds adds a third to the time of a report.
    for text, size, colour, per_inch in (title, 12.5, "black", 10.3), (subtitle, 8.5, "#555", 15):
        lines = textwrap.wrap(text, int(width * per_inch), max_lines=3)
        figure.text(0.15 / width, 1 - used / height, "\n".join(lines), size=size, color=colour, va="top")
        used += len(lines) * size / 58 + 0.05
    return used + 0.1


@dataclass(frozen=True, eq=False)
class Scaling:
    """Cost against a size on log-log axes, with cost ÷ prediction beneath."""

    title: str
    subtitle: str
    x_label: str
    panels: list[Panel]

    def draw(self) -> Figure:
        has_ratios = any(trace.predictions for panel in self.panels for trace in panel.traces)
        entries = max(sum(map(_legend_entries, panel.traces)) for panel in self.panels)
        longest = max(len(trace.label) for panel in self.panels for trace in panel.traces)
        columns = 2 if longest < _LONG_LABEL else 1
        foot = 0.65 + 0.17 * math.ceil(entries / columns)  # inches, as are the other lengths
        width, height = max(6.4, 4.7 * len(self.panels)), (4.9 if has_ratios else 3.9) + foot
        figure = Figure(figsize=(width, height))
        margins: Any = {"left": 0.85 / width, "right": 1 - 0.25 / width, "bottom": foot / height}
        margins["top"] = 1 - _heading(figure, self.title, self.subtitle) / height
        rows = [2.6, 1] if has_ratios else [1]
        grid = figure.add_gridspec(len(rows), len(self.panels), height_ratios=rows, hspace=0.08, wspace=0.25, **margins)
        for column, panel in enumerate(self.panels):
            top = figure.add_subplot(grid[0, column], xscale="log", yscale="log", ylabel=panel.unit)
            bottom = figure.add_subplot(grid[1, column], sharex=top, yscale="log") if has_ratios else top
            legend = _draw_panel(panel, top, bottom)
            bottom.set_xlabel(self.x_label)
            anchor = bottom.get_position().x0 - 0.3 / width, (foot - 0.45) / height
            figure.legend(handles=legend, loc="upper left", bbox_to_anchor=anchor, ncols=columns, columnspacing=1.2)
        return figure


@dataclass(frozen=True, eq=False)
class Performance:
    """Dolan and Moré's performance profile. Each ratio is a time ÷ the best, or infinite if unsolved."""

    title: str
    subtitle: str
    ratios: dict[str, Array]
    looks: dict[str, Look]

    def draw(self) -> Figure:
        figure = Figure(figsize=(7.4, 4.4))
        figure.subplots_adjust(0.1, 0.12, 0.76, 1 - _heading(figure, self.title, self.subtitle) / 4.4)
        axes = figure.add_subplot(xscale="log", ylim=(-0.02, 1.03), ylabel="share of instances solved")
        end = 2 * max(2, *(ratios[np.isfinite(ratios)].max(initial=1) for ratios in self.ratios.values()))
        for name, ratios in self.ratios.items():
            steps = np.unique(np.concatenate(([1, end], ratios[np.isfinite(ratios)])))
            share = np.searchsorted(np.sort(ratios), steps, "right") / len(ratios)
            colour, marker = self.looks[name]
            axes.step(steps, share, where="post", color=colour, marker=marker, markevery=[0, -1], label=f" {name}")
        axes.set_xlabel("time allowed, as a multiple of the fastest variant's on each instance")
        log_ticks(axes.xaxis)
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
        return figure


@dataclass(frozen=True, eq=False)
class Winners:
    """A map over two parameters. Each cell has its fastest variant, and that one's lead over the next."""

    title: str
    subtitle: str
    labels: tuple[str, str]
    cells: dict[tuple[Any, Any], tuple[str, float]]
    looks: dict[str, Look]

    def draw(self) -> Figure:
        figure = Figure(figsize=(6.4, 5))
        figure.subplots_adjust(0.12, 0.1, 0.97, 1 - _heading(figure, self.title, self.subtitle) / 5)
        xs, ys = (sorted({cell[side] for cell in self.cells}) for side in (0, 1))
        axes = figure.add_subplot(xlabel=self.labels[0], ylabel=self.labels[1])
        for (x, y), (name, lead) in self.cells.items():
            column, row = xs.index(x), ys.index(y)
            colour = shade(self.looks[name].colour, 0.15)
            axes.bar(column, 0.96, width=0.97, bottom=row - 0.48, color=colour)
            axes.text(column, row, name + (f"\n{lead:.1f}×" if np.isfinite(lead) else ""), ha="center", va="center")
        axes.set_xticks(range(len(xs)), map(str, xs))
        axes.set_yticks(range(len(ys)), map(str, ys))
        axes.margins(0.01)
        axes.grid(False)
        return figure


class PartsPanel(NamedTuple):
    """Each part's cost ÷ bound at each size: a row for each size, and a column for each part."""

    unit: str
    x: Array
    others: Array
    named: dict[str, Array]


@dataclass(frozen=True, eq=False)
class Parts:
    """How the parts of a cost grow. One that keeps to the bound is level or falls."""

    title: str
    subtitle: str
    x_label: str
    panels: list[PartsPanel]

    def draw(self) -> Figure:
        foot = 0.7 + 0.18 * (1 + max(len(panel.named) for panel in self.panels))
        width, height = max(6.4, 4.7 * len(self.panels)), 3.9 + foot
        figure = Figure(figsize=(width, height))
        top = 1 - _heading(figure, self.title, self.subtitle) / height
        figure.subplots_adjust(0.9 / width, foot / height, 1 - 0.25 / width, top, wspace=0.28)
        for column, panel in enumerate(self.panels, 1):
            axes = figure.add_subplot(1, len(self.panels), column, xscale="log", yscale="log")
            axes.set(xlabel=self.x_label, ylabel=panel.unit)
            legend = []
            for (label, ratios), look in zip(panel.named.items(), palette(list(panel.named)).values(), strict=True):
                legend += axes.plot(panel.x, ratios, color=look.colour, marker=look.marker, ms=4, label=label, zorder=3)
            if panel.others.size:
                legend += axes.plot(panel.x, panel.others, color="#bbb", lw=0.8, label="the largest other parts")[:1]
            log_ticks(axes.xaxis)
            log_ticks(axes.yaxis)
            anchor = axes.get_position().x0 - 0.3 / width, (foot - 0.45) / height
            figure.legend(handles=legend, loc="upper left", bbox_to_anchor=anchor)
        return figure


@dataclass(frozen=True, eq=False)
class Staircase:
    """A knapsack's best value against its capacity."""

    title: str
    profile: Array

    def draw(self) -> Figure:
        figure = Figure(figsize=(6.4, 4), layout="constrained")
        axes = figure.add_subplot(title=self.title, xlabel="capacity", ylabel="best value")
        shown = np.unique(np.linspace(0, len(self.profile) - 1, 4000).astype(np.int64))
        axes.step(shown, self.profile[shown].astype(float), where="post", color="#0072B2")
        return figure


Plot = Scaling | Performance | Winners | Parts | Staircase


@contextmanager
def styled() -> Iterator[None]:
    """Apply our settings, and afterwards the caller's again."""
    with mpl.rc_context(SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def render(plot: Plot, stem: Path, suffixes: tuple[str, ...] = (".png", ".svg", ".pdf")) -> None:
    with styled():
        save(plot.draw(), stem, suffixes)
