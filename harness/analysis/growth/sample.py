"""Trials as columns, which is all that a verdict needs to know of an experiment or a table."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from capdp.algorithms.results import Array


@dataclass(frozen=True)
class Precision:
    """How closely one kind of cost can be expected to follow a formula. Errors are relative to the cost."""

    usual_noise: float  # between repeats, to stand in where there are hardly any
    least_work: float  # the share of the cost that must not be overhead, for a size to be judged
    misfit: float  # that even the right growth leaves, as no program follows a formula
    drift: float  # how much further it may stray with each doubling past the data
    price_of_complexity: float  # in a growth's score, where less is better
    clear_lead: float  # in that score, over the next growth, that a tight one needs to be named


COUNTS = Precision(usual_noise=0.02, least_work=0, misfit=0.03, drift=0.025, price_of_complexity=3, clear_lead=6)
TIMES = Precision(usual_noise=0.15, least_work=1 / 2, misfit=0.1, drift=0.15, price_of_complexity=4, clear_lead=2)


def _number_rows(columns: list[Array]) -> Array:
    """Give equal rows one number, counting in sorted order. `np.unique` takes several times as long over rows."""
    order = np.lexsort(columns[::-1])
    rows = np.column_stack(columns)[order]
    numbers = np.zeros(len(rows), dtype=int)
    numbers[order[1:]] = (rows[1:] != rows[:-1]).any(axis=1).cumsum()
    return numbers


@dataclass(frozen=True, eq=False)
class Sample:
    columns: dict[str, Array]  # what formulas are evaluated on
    cost: Array
    axes: dict[str, Array]  # the settings that were varied; trials that share them all are repeats
    censored: Array  # the cost is only a lower bound
    exact: bool  # costs are counts, with no noise but that of the instance
    bounded: frozenset[str] = frozenset()  # axes that cannot grow without end
    written_step: float = 0  # the last decimal place of the costs, where they were read from text

    @cached_property
    def point(self) -> Array:
        """Number the distinct settings."""
        return _number_rows([np.zeros(len(self.cost)), *self.axes.values()])

    @property
    def precision(self) -> Precision:
        return COUNTS if self.exact else TIMES

    @cached_property
    def resolution(self) -> float:
        """The tick of a clock whose readings are all multiples of it, such as whole milliseconds.

        Failing that it is the step in which they were written, which may be 0.
        """
        readings = np.unique(np.append(self.cost[np.isfinite(self.cost)], 0))
        if self.exact:
            return 0.0
        if len(readings) < 3:
            return self.written_step
        gap = np.diff(readings).min()
        for tick in gap, 10 ** np.floor(np.log10(gap) + 1e-9):
            # Exact powers of two are multiples of the smallest too, but then no two sizes are a tick apart.
            has_neighbours = np.count_nonzero(np.diff(readings) < 1.5 * tick) > 2 or tick < gap
            if has_neighbours and np.allclose(readings / tick, (readings / tick).round(), rtol=0, atol=1e-3):
                return float(tick)
        return self.written_step

    def where(self, keep: Array) -> "Sample":
        return replace(
            self,
            columns={name: column[keep] for name, column in self.columns.items()},
            cost=self.cost[keep],
            axes={name: column[keep] for name, column in self.axes.items()},
            censored=self.censored[keep],
        )


def padded(sizes: Array) -> Array:
    """Round up to powers of two."""
    return 2 ** np.ceil(np.log2(sizes) - 1e-12)


def lines_along(sizes: Array, others: list[Array]) -> list[Array]:
    """Group the points that agree on all the other axes. Return each group's indices, from small to large."""
    line = _number_rows([np.zeros(len(sizes)), *(other.round(9) for other in others)])
    return np.split(np.lexsort((sizes, line)), np.bincount(line).cumsum()[:-1])
