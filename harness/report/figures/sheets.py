"""A config's `style` as Matplotlib's settings."""

import logging
import tempfile
from functools import lru_cache
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib import font_manager

from capdp.harness.config.document import Document, Place
from capdp.harness.config.schema import Style
from capdp.harness.core.errors import unknown

log = logging.getLogger("capdp")

_FALLBACK_FONT = "DejaVu Sans"  # comes with Matplotlib, and has the signs that others lack
_GENERIC_FONTS = "serif", "sans-serif", "monospace"
_TEXTS = "axes.labelsize", "axes.titlesize", "xtick.labelsize", "ytick.labelsize", "legend.fontsize"
_LINE_WIDTH, _MARKER_SIZE = 1 / 8, 0.55  # in font sizes
_OURS: dict[str, Any] = {  # a style file may change these
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "axes.grid": True,
    "grid.color": "#e8e8e8",
    "grid.linewidth": 0.5,
    "legend.frameon": False,
    "lines.markeredgewidth": 0.7,
    "xtick.major.size": 2.5,
    "ytick.major.size": 2.5,
}
_FIXED: dict[str, Any] = {  # the size, the kind of font and users' names depend on these
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
    "savefig.bbox": None,
    "pdf.fonttype": 42,
    "ps.fonttype": 42,
    "svg.hashsalt": "capdp",
    "text.hinting": "none",  # so that text is as wide in every format
    "text.parse_math": False,
    "text.usetex": False,
}


@lru_cache(maxsize=16)
def _read_style_file(text: str) -> dict[str, Any]:
    """Raises ValueError at a setting that Matplotlib would pass over."""
    for number, line in enumerate(text.splitlines(), 1):
        key = line.partition("#")[0].partition(":")[0].strip()
        if key and key not in mpl.rcParams:
            raise ValueError(f"line {number} of the style file: Matplotlib has no setting {key!r}")
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "style")).write_text(text, encoding="utf-8")
        read: Any = mpl.rc_params_from_file(file, fail_on_error=True, use_default_template=False)
    return dict(read)


def _fonts() -> list[str]:
    return [*_GENERIC_FONTS, *sorted(font_manager.fontManager.get_font_names())]


def _has_font(name: str) -> bool:
    return name.casefold() in map(str.casefold, _fonts())


def settings_for(style: Style) -> dict[str, Any]:
    """The style's own keys outrank its file, and that outranks us. The caller's settings play no part."""
    defaults: Any = mpl.rcParamsDefault
    settings = {key: defaults[key] for key in defaults if key != "backend"} | _OURS
    own = _read_style_file(style.rc) if style.rc else {}
    size = style.font_size or own.get("font.size", settings["font.size"])
    settings |= {"lines.linewidth": _LINE_WIDTH * size, "lines.markersize": _MARKER_SIZE * size} | own
    if style.font_size:
        settings |= {"font.size": size} | dict.fromkeys(_TEXTS, "medium")
    if style.font and _has_font(style.font):
        settings["font.family"] = [style.font]
    elif style.font:
        log.warning("the font %s is not installed here, so another stands in", style.font)
    # A browser would draw any other font in one of its own, which may be wider.
    settings["svg.fonttype"] = "path" if style.font or any(key.startswith("font.") for key in own) else "none"
    settings["font.family"] = [*settings["font.family"], _FALLBACK_FONT]
    return {key: value for key, value in (settings | _FIXED).items() if key != "backend"}


def check_style(style: Style, document: Document, place: Place) -> None:
    if style.font and not _has_font(style.font):
        raise document.error([*place, "font"], unknown("font", style.font, _fonts()))
    with document.blaming(*place, "rc"):
        _read_style_file(style.rc or "")
