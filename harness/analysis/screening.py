"""Shapes which suggest that a table's numbers are not the costs that they seem to be."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from algorithms.results import Array
from harness.analysis.sample import Sample


def _lines(sample: Sample, axis: str) -> Iterator[Any]:
    """Yield the median cost by size, for each setting of the other axes."""
    others = [column for name, column in sample.axes.items() if name != axis]
    rows = pd.DataFrame({"size": sample.axes[axis], "cost": sample.cost})
    for _, line in rows.groupby([np.zeros(len(rows)), *others]):
        yield line.groupby("size").cost.median()


def falling_axes(sample: Sample) -> list[str]:
    """Name the axes along which the cost mostly falls, and by a third or more."""

    def falls(costs: Array) -> bool:
        return bool(costs[0] > 1.5 * costs[-1] and (np.diff(costs) < 0).mean() > 0.7)

    found = {axis: [falls(line.to_numpy()) for line in _lines(sample, axis) if len(line) > 2] for axis in sample.axes}
    return [axis for axis, lines in found.items() if 2 * sum(lines) > len(lines)]
