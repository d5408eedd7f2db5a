"""The normal form of timings: one row for each trial. Every reader of timings ends in it."""

from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import Any

import numpy as np

from capdp.algorithms.results import Array


class Outcome(IntEnum):
    FINISHED = 0
    AT_LIMIT = 1  # it was stopped at a limit that the file records, so its cost is a lower bound
    STOPPED = 2  # its cost is a lower bound too, but of an unknown kind, so it also rules out a pass
    FAILED = 3  # it has no cost, and rules out a pass


@dataclass(frozen=True)
class Cost:
    """What the numbers in the column of costs are."""

    name: str  # for titles and axes
    unit: str = ""
    exact: bool = False  # a count, which no cache or load can move
    origin: str = ""  # what the file calls it, if that is not the name
    inverse: str | None = None  # if the heading could be a rate's, the formula that would make a cost of it


@dataclass(frozen=True, eq=False)
class Trials:
    """The arrays have an entry for each trial."""

    series: Array  # its name, which is empty if there is only one
    parameters: dict[str, Array]  # NaN where a series does not have one
    costs: Array
    resolutions: Array  # the step in which the cost was written down, or 0 if that is not known
    outcomes: Array
    causes: Array  # what the file says of a trial that did not finish
    positions: Array  # of its row among the file's rows that were used

    def where(self, keep: Array) -> "Trials":
        parameters = {name: column[keep] for name, column in self.parameters.items()}
        columns = self.costs, self.resolutions, self.outcomes, self.causes, self.positions
        return Trials(self.series[keep], parameters, *(column[keep] for column in columns))

    def named(self, series: str) -> "Trials":
        return replace(self, series=np.full(len(self.series), series, dtype=object))

    def by_series(self) -> dict[str, "Trials"]:
        return {name: self.where(self.series == name) for name in dict.fromkeys(self.series)}


def joined(parts: list[Trials]) -> Trials:
    names = dict.fromkeys(name for part in parts for name in part.parameters)
    parameters = {
        name: np.concatenate([part.parameters.get(name, np.full(len(part.costs), np.nan)) for part in parts])
        for name in names
    }
    series, *others = (
        np.concatenate([getattr(part, column) for part in parts])
        for column in ("series", "costs", "resolutions", "outcomes", "causes", "positions")
    )
    return Trials(series, parameters, *others)


@dataclass(frozen=True, eq=False)
class Timings:
    """The trials, and what holds for all of them."""

    source: str  # the file's name, for messages
    layout: str  # such as "a wide table" or "JMH's output"
    trials: Trials
    cost: Cost
    named: list[str]  # the parameters that the user named, in a bound or by an option
    bounded: frozenset[str]  # those that cannot grow without end
    series_by: list[str]  # what tells the series apart
    rows: Any  # the file's rows that were used, as a data frame, to hand back to the user
    headings: dict[str, str] = field(default_factory=dict)  # the file's own name for a parameter, if it has another
    clocks: dict[str, Array] = field(
        default_factory=dict
    )  # for each of those rows, other readings of a time in seconds
    axes: list[str] = field(default_factory=list)  # those of the experiment, where the rows are capdp's own
    metrics: list[str] = field(default_factory=list)  # and the columns that its variants returned
