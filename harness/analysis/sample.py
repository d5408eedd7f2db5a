"""Trials as columns, which is all that a verdict needs to know of an experiment or a table."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from capdp.algorithms.results import Array

EXACT_COSTS = "ops", "instructions", "lines", "answer", "peak_bytes"  # no cache or load can move these
_TOGETHER = 0.01  # a parameter moves with others if they leave less than this share of its variance


@dataclass(frozen=True, eq=False)
class Sample:
    columns: dict[str, Array]  # what formulas are evaluated on
    cost: Array
    axes: dict[str, Array]  # the settings that were varied; trials that share them all are repeats
    censored: Array  # the cost is only a lower bound
    exact: bool  # costs are counts, with no noise but that of the instance
    bounded: frozenset[str] = frozenset()  # axes that cannot grow without end

    @cached_property
    def point(self) -> Array:
        """Number the distinct settings."""
        settings = np.column_stack([np.zeros(len(self.cost)), *self.axes.values()])
        return np.unique(settings, axis=0, return_inverse=True)[1].ravel()

    def where(self, keep: Array) -> "Sample":
        return replace(
            self,
            columns={name: column[keep] for name, column in self.columns.items()},
            cost=self.cost[keep],
            axes={name: column[keep] for name, column in self.axes.items()},
            censored=self.censored[keep],
        )


def varies(column: Array) -> bool:
    return bool(column.size) and bool(np.ptp(column) > 1e-9 * np.abs(column).max())


def padded(sizes: Array) -> Array:
    """Round up to powers of two."""
    return 2 ** np.ceil(np.log2(sizes) - 1e-12)


def moves_with(column: Array, others: list[Array]) -> bool:
    """Is one positive column all but a product of powers of the others?"""
    logs, design = np.log(column), np.column_stack([np.ones(len(column)), *map(np.log, others)])
    return bool(np.var(logs - design @ np.linalg.lstsq(design, logs)[0]) < _TOGETHER * np.var(logs))
