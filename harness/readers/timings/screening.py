"""Shapes which suggest that a table's numbers are not the costs that they seem to be."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from capdp.algorithms.results import Array
from capdp.harness.core.series import Series


def _lines(series: Series, axis: str) -> Iterator[Any]:
    """Yield the median cost by size, for each setting of the other axes."""
    others = [column for name, column in series.axes.items() if name != axis]
    rows = pd.DataFrame({"size": series.axes[axis], "cost": series.cost})
    for _, line in rows.groupby([np.zeros(len(rows)), *others]):
        yield line.groupby("size").cost.median()


def falling_axes(series: Series) -> list[str]:
    """Name the axes along which the cost mostly falls, and by a third or more."""

    def falls(costs: Array) -> bool:
        return bool(costs[0] > 1.5 * costs[-1] and (np.diff(costs) < 0).mean() > 0.7)

    falling = {axis: [falls(line.to_numpy()) for line in _lines(series, axis) if len(line) > 2] for axis in series.axes}
    return [axis for axis, lines in falling.items() if 2 * sum(lines) > len(lines)]


def _is_round(number: float) -> bool:
    digits = f"{number:.9e}".partition("e")[0].rstrip("0")
    return len(digits) == 2 or digits in ("1.5", "2.5") or number % 30 == 0


def at_ceiling(series: Series) -> Array:
    """Mark the rows at a round greatest cost, if the cost rises to it and stays there, as under a time limit."""
    none = np.zeros(len(series.cost), dtype=bool)
    if not len(none) or series.cost.max() <= 0:
        return none
    ceiling = float(f"{series.cost.max():.3g}")
    top = np.abs(series.cost - ceiling) <= 0.005 * ceiling  # stopping a program takes a moment
    if top.all() or not _is_round(ceiling):
        return none
    # A coarse clock repeats its readings too, but then the next lower one is a single tick away.
    ticks = np.append(series.cost[~top], ceiling) / (ceiling - series.cost[~top].max())
    if np.allclose(ticks, ticks.round()) and np.log10(ceiling / ticks[-1]).round(6) % 1 == 0:
        return none
    lines = (line.to_numpy() / ceiling for axis in series.axes for line in _lines(series, axis))
    return top if any(len(line) > 2 and line[0] < 0.5 and line[-2:].min() >= 0.995 for line in lines) else none
