"""How many instances each variant solved and how fast, in each group and overall."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from capdp.algorithms.results import Array
from capdp.harness.analysis.comparison.outcomes import Outcome, Outcomes
from capdp.harness.readers.rows.series import numeric_axes
from capdp.harness.store.folder import Stored

_PAR = 2  # times the limit


class Solved(NamedTuple):
    """A number that cannot be given is NaN."""

    group: tuple[Any, ...]  # empty overall
    algorithm: str
    instances: int
    solved: int
    shifted_mean_seconds: float
    par2_seconds: float
    mean_gap: float  # of the trials that gave an answer
    peak_bytes: float  # the greatest of those
    unsolved: dict[Outcome, int]


def grouping(stored: Stored) -> list[str]:
    """By default, files are grouped by class and other instances by their axes of text."""
    record = stored.record
    if record.summary.by is not None:
        return record.summary.by
    if record.reads_files:
        return [name for name in record.path_fields if name == "class"]
    numeric = numeric_axes(stored.rows, record.axes)
    return [axis for axis in record.axes if axis not in numeric]


def shifted_geometric_mean(seconds: Array, shift: float) -> Array:
    """Of each column. The shift keeps the shortest times from deciding it."""
    return np.exp(np.log(seconds + shift).mean(axis=0)) - shift


def _of_group(group: tuple[Any, ...], outcomes: Outcomes, shift: float, ran: Array) -> Iterator[Solved]:
    means, par2 = np.full((2, len(outcomes.labels)), np.nan)
    if (timed := outcomes.on_main_cpu).any():
        means = np.where(ran, shifted_geometric_mean(outcomes.penalised()[timed], shift), np.nan)
        par2 = np.where(ran, outcomes.penalised(_PAR)[timed].mean(axis=0), np.nan)
    has_gap = ~np.isnan(outcomes.gap)
    with np.errstate(invalid="ignore"):
        gaps = outcomes.gap.sum(axis=0, where=has_gap) / has_gap.sum(axis=0)
    peaks = np.fmax.reduce(outcomes.peak_bytes, axis=0)
    counts = {ending: (outcomes.outcome == ending).sum(axis=0).tolist() for ending in Outcome}
    solved = counts.pop(Outcome.SOLVED)
    for column, label in enumerate(outcomes.labels):
        unsolved = {ending: count[column] for ending, count in counts.items() if count[column]}
        numbers = means[column], par2[column], gaps[column], peaks[column]
        yield Solved(group, label, len(outcomes.instances), solved[column], *numbers, unsolved)


def solved_by_group(outcomes: Outcomes, by: Sequence[str], shift: float) -> list[Solved]:
    """The overall rows come last. A variant that never ran, as a peer that is not installed, has no times."""
    if not len(outcomes.instances):
        return []
    ran = (outcomes.outcome != Outcome.NOT_RUN).any(axis=0)
    groups = outcomes.groups(by) | {(): outcomes}
    return [solved for group, part in groups.items() for solved in _of_group(group, part, shift, ran)]
