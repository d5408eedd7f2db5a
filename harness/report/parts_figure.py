"""Decide what the figure of a refutation's parts shows."""

from collections.abc import Callable, Sequence
from pathlib import PurePath
from typing import Any

import numpy as np

from capdp.harness.analysis.growth.breakdown import Breakdown
from capdp.harness.analysis.growth.constants import per_point
from capdp.harness.analysis.growth.counted import Counts
from capdp.harness.analysis.growth.places import c_name
from capdp.harness.analysis.growth.verdict import Place
from capdp.harness.core.formulas import parse, pretty
from capdp.harness.report.drawing import Parts, PartsPanel

_MOST_OTHERS = 8
_UNITS = {"instructions": "instructions", "lines": "lines run", "seconds": "time (s)"}


def _label(file: str, line: int | None, function: str) -> str:
    return f"{PurePath(file).name}:{line} in {function}" if line else function


def _panel(
    breakdown: Breakdown | None, field: str, first: Place, bound: str, name: Callable[[Any], str | None]
) -> PartsPanel | None:
    """`name` gives a label to the parts that are to blame."""
    if breakdown is None or (ray := breakdown.along(tuple(first.at))) is None:
        return None
    formula, sample = parse(bound), breakdown.sample
    divisors = per_point(sample, formula.values(sample.columns, len(sample.cost)))
    ratios = (breakdown.tables["inclusive" if field == "lines" else field] / divisors[:, None])[ray.points]
    ratios[ratios == 0] = np.nan
    named: dict[str, Any] = {}
    others = []
    for index in np.argsort(-ratios[-1]).tolist():
        if (label := name(breakdown.parts[index])) and label not in named:
            named[label] = ratios[:, index]
        else:
            others.append(index)
    divisor = f"({pretty(bound)})" if " " in bound else pretty(bound)
    return (
        PartsPanel(f"{_UNITS[field]} ÷ {divisor}", ray.sizes, ratios[:, others[:_MOST_OTHERS]], named)
        if named
        else None
    )


def parts_plot(counts: Counts, places: Sequence[Place], bound: str) -> Parts | None:
    first = places[0]
    lines = {(place.file, place.line, place.function) for place in places if place.cost != "instructions"}
    functions = {place.function if place.cost == "instructions" else place.inside for place in places}

    def name_line(part: Any) -> str | None:
        return _label(part.file, part.line, part.function) if (part.file, part.line, part.function) in lines else None

    def name_function(part: Any) -> str | None:
        return c_name(part) if c_name(part) in functions else None

    panels = [
        _panel(counts.lines, first.cost, first, bound, name_line) if lines else None,
        _panel(counts.instructions, "instructions", first, bound, name_function),
    ]
    title = f"{_label(first.file, first.line, first.function)} grows like {pretty(first.growth)}, not {pretty(bound)}"
    subtitle = "Each curve is one line of Python or one C function. A part that keeps to the bound is level or falls."
    x_label = ", with ".join(first.at)
    return Parts(title, subtitle, x_label, list(filter(None, panels))) if any(panels) else None
