"""Draw a plot at its final size: the titles above, the legend beneath, and the axes in what is left."""

import io
import logging
import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Protocol

import matplotlib as mpl
import matplotlib.figure
import numpy as np
from matplotlib.legend_handler import HandlerTuple
from matplotlib.lines import Line2D

from capdp.harness.config.schema import Style
from capdp.harness.report.figures.lettering import POINTS_AN_INCH, width_of, wrapped
from capdp.harness.report.figures.sheets import settings_for

log = logging.getLogger("capdp")

USUAL_WIDTH = 6.4  # inches
MANY_POINTS = 2000  # more are drawn as pixels, or the file would take long to open
_SCREEN_DPI, _PRINT_DPI = 130, 300  # a figure with a width of its own is for print
_MARGIN = 2  # points
# These are in font sizes.
_TITLE = 1.35  # unless a size was asked for
_LINE = 1.3
_HANDLE, _AFTER_HANDLE, _BETWEEN_COLUMNS = 3.2, 0.5, 1.2
_LEAST_HEIGHT = 8  # that the axes need, with their labels


class Plot(Protocol):
    """What a kind of figure makes. It holds plain data, so that another process can draw it."""

    @property
    def title(self) -> str: ...

    @property
    def subtitle(self) -> str: ...

    def numbers(self) -> Any:
        """Return a data frame of all that is drawn."""

    def draw(self, canvas: "Canvas") -> None: ...


@contextmanager
def applying(settings: Any) -> Iterator[None]:
    """Afterwards the caller's settings hold again."""
    with mpl.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|constrained_layout not applied")
        yield


class Figure(matplotlib.figure.Figure):
    """It keeps the settings that it was made with, so that whoever saves it gets the same size and fonts."""

    settings: Any = None

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with applying(self.settings):
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        """A notebook shows a plain figure only once pyplot has been set up."""
        self.savefig(image := io.BytesIO(), format="png")
        return image.getvalue()


def key(**properties: Any) -> Line2D:
    """Return a sample for the legend. It has no line unless that is asked for."""
    return Line2D([], [], **{"linestyle": "", **properties})


class Canvas:
    """Lengths are in points."""

    def __init__(self, style: Style) -> None:
        self.figure, self.style = Figure(), style
        self.font_size: float = mpl.rcParams["font.size"]
        self.marker_size: float = mpl.rcParams["lines.markersize"]
        self.legend: dict[str, Any] = {}  # each text's sample, or a tuple of them
        self.width = self._height = 0.0

    def set_width(self, usual: float = USUAL_WIDTH) -> None:
        """`usual` is in inches, for a style that gives none."""
        self.width = POINTS_AN_INCH * (self.style.width or usual)

    def grid(self, heights: Sequence[float], columns: int = 1) -> Any:
        """Make room for rows of axes, which are about so high unless the style gives a height."""
        self._height = sum(heights) + (2.5 + len(heights)) * self.font_size
        return self.figure.add_gridspec(len(heights), columns, height_ratios=heights)

    def axes(self, aspect: float = 0.55, usual_width: float = USUAL_WIDTH, **properties: Any) -> Any:
        """For a figure with one pair of axes, whose height is this share of its width."""
        self.set_width(usual_width)
        return self.figure.add_subplot(self.grid([aspect * self.width])[0], **properties)

    def _write_titles(self, plot: Plot) -> list[tuple[Any, float]]:
        """Return each text with its height."""
        if self.style.titles is False:
            return []
        larger = self.font_size if self.style.font_size else _TITLE * self.font_size
        texts = []
        # No bold: each further font that a PDF embeds adds a third to the time of a report.
        for words, size, colour in (plot.title, larger, "black"), (plot.subtitle, self.font_size, "0.35"):
            if lines := wrapped(words, size, self.width - 4 * _MARGIN):
                text = self.figure.text(2 * _MARGIN / self.width, 1, lines, size=size, color=colour, va="top")
                texts.append((text, _LINE * size * (lines.count("\n") + 1) + _MARGIN))
        return texts

    def _write_legend(self) -> float:
        """Use as few rows as the width allows. Return the legend's height."""
        if not self.legend:
            return 0
        size = mpl.font_manager.FontProperties(size=mpl.rcParams["legend.fontsize"]).get_size_in_points()
        lines = sum(isinstance(one, tuple) or one.get_linestyle() != "None" for one in self.legend.values())
        handle = _HANDLE if 2 * lines >= len(self.legend) else _HANDLE / 2  # markers need less room than dashes
        room, sample = self.width - 4 * _MARGIN, (handle + _AFTER_HANDLE) * size
        texts = [wrapped(text, size, room - sample) for text in self.legend]
        widths = np.array([sample + width_of(text, size) + _BETWEEN_COLUMNS * size for text in texts])
        for rows in range(1, len(texts) + 1):
            columns = math.ceil(len(texts) / rows)
            if sum(map(max, np.array_split(widths, columns))) - _BETWEEN_COLUMNS * size <= room:
                break
        legend = self.figure.legend(
            self.legend.values(),
            [f" {text}" for text in texts],  # or one that starts with an underscore would be left out
            loc="lower center",
            ncols=columns,
            handlelength=handle,
            handletextpad=_AFTER_HANDLE,
            columnspacing=_BETWEEN_COLUMNS,
            labelspacing=0.3,
            borderpad=0.1,
            borderaxespad=_MARGIN / size,
            handler_map={tuple: HandlerTuple(ndivide=None)},
        )
        for entry, text in zip(legend.get_texts(), texts, strict=True):
            entry.set_text(text)
        return legend.get_window_extent().height / self.figure.dpi * POINTS_AN_INCH + 2 * _MARGIN

    def _wrap_axis_labels(self) -> bool:
        """Return whether any was longer than its axis."""
        has_changed = False
        for axes in self.figure.axes:
            for axis, pixels in zip((axes.xaxis, axes.yaxis), axes.bbox.size, strict=True):
                label, room = axis.label, pixels / self.figure.dpi * POINTS_AN_INCH + self.font_size
                if (lines := wrapped(label.get_text(), float(label.get_fontsize()), room)) != label.get_text():
                    label.set_text(lines)
                    has_changed = True
        return has_changed

    def finish(self, plot: Plot) -> Figure:
        figure = self.figure
        figure.set_size_inches(self.width / POINTS_AN_INCH, 1)
        titles, foot = self._write_titles(plot), self._write_legend()
        head = sum(height for _, height in titles) + (2 * _MARGIN if titles else 0)
        height = POINTS_AN_INCH * self.style.height if self.style.height else head + self._height + foot
        if height < (least := head + foot + _LEAST_HEIGHT * self.font_size):
            log.warning("%r needs a height of at least %.1f in, and gets that", plot.title, least / POINTS_AN_INCH)
            height = least
        figure.set_size_inches(self.width / POINTS_AN_INCH, height / POINTS_AN_INCH)
        top = height - 2 * _MARGIN
        for text, own_height in titles:
            text.set_y(top / height)
            top -= own_height
        pad = _MARGIN / POINTS_AN_INCH
        area = 0, foot / height, 1, 1 - (head + foot) / height
        layout = mpl.layout_engine.ConstrainedLayoutEngine(rect=area, w_pad=pad, h_pad=pad, wspace=0.04, hspace=0.01)
        figure.set_layout_engine(layout)
        layout.execute(figure)
        if self._wrap_axis_labels():
            layout.execute(figure)
        return figure


def draw(plot: Plot, style: Style | None = None) -> Figure:
    style = style or Style()
    settings = settings_for(style)
    with applying(settings):
        plot.draw(canvas := Canvas(style))
        canvas.figure.settings = settings
        return canvas.finish(plot)


def render(
    plot: Plot, stem: Path, style: Style | None = None, suffixes: Sequence[str] = (".png", ".svg", ".pdf")
) -> None:
    figure = draw(plot, style)
    with applying(figure.settings):
        figure.set_layout_engine(None)  # or it would be laid out again for each format
    undated = {".svg": {"Date": None, "Creator": None}, ".pdf": {"CreationDate": None}}
    dpi = _PRINT_DPI if style and style.width else _SCREEN_DPI
    for suffix in suffixes:
        figure.savefig(f"{stem}{suffix}", dpi=dpi, metadata=undated.get(suffix))
