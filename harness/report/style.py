"""How figures look. A variant keeps one colour-blind-safe colour and one marker everywhere."""

import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib import ticker

from capdp.harness.core.formulas import short_number

# Okabe and Ito's palette without its yellow, then four of Tol's.
_COLOURS = [
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
    "#000000",
    "#882255",
    "#332288",
    "#999933",
    "#44AA99",
]
_MARKERS = "osD^vP*X<>h"
# Variants that share a slot never belong to one problem.
_SLOTS = [
    "smawk concave doubling parametric",
    "bellman naive dp",
    "auto",
    "by_value step_concave lagrangian",
    "balancing steinitz",
    "proximity residue",
    "core formula residue_by_value",
    "highs densest_few",
    "cpsat",
    "ortools_bb",
    "shuffled",
]
_KNOWN = {name: slot for slot, names in enumerate(_SLOTS) for name in names.split()}

SETTINGS: Any = {
    "font.size": 9,
    "text.parse_math": False,  # a `$` in a name is text
    "svg.fonttype": "none",
    "svg.hashsalt": "capdp",
    "pdf.fonttype": 42,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.color": "#e8e8e8",
    "legend.fontsize": 8,
    "legend.frameon": False,
}


class Look(NamedTuple):
    colour: str
    marker: str


UNSEARCHED = Look("#888888", ".")


def looks(names: Iterable[str]) -> dict[str, Look]:
    """Give other variants a free slot, chosen by name so that it tends to be the same in every report."""
    slots = {name: _KNOWN[name] for name in names if name in _KNOWN}
    for name in sorted(set(names) - set(slots)):
        start = zlib.crc32(name.encode())
        options = [(start + step) % len(_COLOURS) for step in range(len(_COLOURS))]
        slots[name] = min(options, key=list(slots.values()).count)
    return {name: Look(_COLOURS[slot], _MARKERS[slot]) for name, slot in slots.items()}


def palette(names: list[str]) -> dict[str, Look]:
    """For series that appear in one figure only. Past eleven, colours and markers pair up anew."""
    size = len(_COLOURS)
    return {name: Look(_COLOURS[i % size], _MARKERS[(i + i // size) % size]) for i, name in enumerate(names)}


def shade(colour: str, depth: float) -> Any:
    """Return the colour, paler as `depth` falls from 1 to 0."""
    return 1 - (1 - np.array(mpl.colors.to_rgb(colour))) * (0.3 + 0.7 * depth)


def log_ticks(axis: Any) -> None:
    """Label in plain text, with steps of 1, 2 and 5 where there are few decades."""
    low, high = axis.get_view_interval()
    decades = np.log10(high / low)
    axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if decades < 2.2 else (1,), numticks=9))
    axis.set_major_formatter(ticker.FuncFormatter(short_number))
    axis.set_minor_locator(ticker.NullLocator())


def save(figure: Any, stem: Path, suffixes: Iterable[str] = (".png", ".svg", ".pdf")) -> None:
    undated = {".svg": {"Date": None, "Creator": None}, ".pdf": {"CreationDate": None}}
    for suffix in suffixes:
        figure.savefig(f"{stem}{suffix}", dpi=130, metadata=undated.get(suffix))
