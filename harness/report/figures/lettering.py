"""Text that fits: its width, line breaks, and ticks whose labels do not touch."""

import math
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import count
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import ticker
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from capdp.algorithms.results import Array
from capdp.harness.core.formulas import power_of_ten, short_number

POINTS_AN_INCH = 72
_BREAKS = re.compile(r"[^ ,/\[]+[ ,/]*|\[[^ ,/\[]*[ ,/]*|.")  # a line may end after a space, a comma or a slash
_GAP_ACROSS, _GAP_UP = 0.8, 1.7  # between the labels of two ticks, and from one to the next, in font sizes
_MOST_TICKS = 9


@lru_cache(maxsize=4096)
def _width_at_size_one(text: str, family: tuple[str, ...]) -> float:
    font = FontProperties(family=list(family), size=100)
    return text_to_path.get_text_width_height_descent(text, font, ismath=False)[0] / 100


def width_of(text: str, size: float) -> float:
    """In points, in the present font."""
    family = tuple(mpl.rcParams["font.family"])
    return size * max(_width_at_size_one(line, family) for line in text.split("\n"))


def _pieces(word: str, size: float, room: float) -> list[str]:
    """Split a word that is too long at its underscores and capitals, and failing that anywhere."""
    if width_of(word.strip(), size) <= room:
        return [word]
    parts = re.split(r"(?<=_)|(?<=[a-z])(?=[A-Z])", word)
    return [piece for part in parts for piece in (part if width_of(part.strip(), size) > room else [part])]


def wrapped(text: str, size: float, room: float) -> str:
    """Break the text into lines of at most `room` points."""
    if width_of(text, size) <= room:
        return text
    lines = [""]
    for word in _BREAKS.findall(" ".join(text.split())):
        for piece in _pieces(word, size, room):
            if lines[-1] and width_of((lines[-1] + piece).strip(), size) > room:
                lines.append("")
            lines[-1] += piece
    return "\n".join(line.strip() for line in lines)


def _round_numbers(low: float, high: float) -> Iterator[Array]:
    """Yield ever sparser sets of ticks for a logarithmic axis."""
    decades = np.arange(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    if high < 4 * low:
        yield np.array(ticker.MaxNLocator(4, steps=[1, 2, 5, 10]).tick_values(low, high))
    for multiples in (1, 2, 5), (1, 3):
        if high < 200 * low:
            yield np.outer(10.0**decades, multiples).ravel()
    for stride in count(1):
        yield 10.0 ** decades[decades % stride == 0]


class _LogTicks(ticker.Locator):
    def __init__(self, preferred: Sequence[float]) -> None:
        self._preferred, self._size = np.array(preferred, dtype=float), mpl.rcParams["font.size"]

    def _have_room(self, ticks: Array, decades: float) -> bool:
        axis: Any = self.axis
        is_across = axis.axis_name == "x"
        length = axis.axes.bbox.size[0 if is_across else 1] / axis.figure.dpi * POINTS_AN_INCH
        needed = np.full(len(ticks), _GAP_UP * self._size)
        if is_across:
            needed = np.array([width_of(short_number(tick), self._size) + _GAP_ACROSS * self._size for tick in ticks])
        return bool((np.diff(np.log10(ticks)) * length / decades >= (needed[:-1] + needed[1:]) / 2).all())

    def __call__(self) -> Any:
        assert self.axis is not None
        low, high = sorted(self.axis.get_view_interval())
        if len(self._preferred) > 1 and self._have_room(self._preferred, math.log10(high / low)):
            return self._preferred
        candidates = (ticks[(ticks >= low) & (ticks <= high)] for ticks in _round_numbers(low, high))
        return next(
            ticks
            for ticks in candidates
            if len(ticks) <= _MOST_TICKS and self._have_room(ticks, math.log10(high / low))
        )


class _LogLabels(ticker.Formatter):
    """If one tick needs a power of ten, all that are powers of ten are written so."""

    def __call__(self, number: float, position: int | None = None) -> str:
        return short_number(number)

    def format_ticks(self, values: list[float]) -> list[str]:
        has_powers = any(power_of_ten(value) == short_number(value) for value in values)
        are_decades = all(math.log10(value) % 1 == 0 for value in values)
        return [
            power_of_ten(value) if has_powers and are_decades and value not in (1, 10) else self(value)
            for value in values
        ]


def log_ticks(axis: Any, preferred: Sequence[float] = ()) -> None:
    """Label a logarithmic axis in plain text, at the `preferred` values if there is room."""
    axis.set_major_locator(_LogTicks(preferred))
    axis.set_major_formatter(_LogLabels())
    axis.set_minor_locator(ticker.NullLocator())


def plain_ticks(axis: Any, *, whole: bool = False) -> None:
    """Label a linear axis with no offset or power at its end."""
    axis.set_major_locator(ticker.MaxNLocator("auto", steps=[1, 2, 5, 10], integer=whole))
    axis.set_major_formatter(ticker.FuncFormatter(lambda number, _: f"{number:z,.10g}"))


def scale_for(axis: Any, values: Array, preferred: Sequence[float] = ()) -> None:
    """Make an axis logarithmic, unless it has to show 0 or less."""
    if len(values) and (values > 0).all():
        axis.axes.set(**{f"{axis.axis_name}scale": "log"})
        log_ticks(axis, preferred)
    else:
        plain_ticks(axis)
