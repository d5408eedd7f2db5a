"""Decide what the figure of a refutation's parts shows."""

from collections.abc import Callable
from pathlib import PurePath
from typing import Any

import numpy as np

from capdp.harness.analysis.growth.breakdown import Breakdown, break_down
from capdp.harness.analysis.growth.constants import per_point
from capdp.harness.analysis.growth.places import Place, c_name
from capdp.harness.analysis.growth.result import Result
from capdp.harness.core.formulas import parse, pretty
from capdp.harness.core.metrics import METRICS
from capdp.harness.report.drawing import Parts, PartsPanel

_MOST_OTHERS = 8


def _label(file: str, line: int | None, function: str) -> str:
    return f"{PurePath(file).name}:{line} in {function}" if line else function


def _panel(
    breakdown: Breakdown | None, field: str, first: Place, bound: str, name: Callable[[Any], str | None]
) -> PartsPanel | None:
    """`name` gives a label to the parts that are to blame."""
    if breakdown is None or (grid_slice := breakdown.along(tuple(first.at))) is None:
        return None
    formula, series = parse(bound), breakdown.series
    divisors = per_point(series, formula.values(series.columns, len(series.cost)))
    ratios = (breakdown.tables["inclusive" if field == "lines" else field] / divisors[:, None])[grid_slice.points]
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
        PartsPanel(f"{METRICS[field].label} ÷ {divisor}", grid_slice.sizes, ratios[:, others[:_MOST_OTHERS]], named)
        if named
        else None
    )


def parts_plot(result: Result) -> Parts | None:
    """Return None unless the result names places."""
    if not (places := result.where) or not (bound := result.bound):
        return None
    first, counts = places[0], break_down(result.series, parse(bound))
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
