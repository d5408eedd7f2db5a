"""The sizes at which one variant overtakes another."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from capdp.algorithms.results import Array
from capdp.harness.analysis.comparison.outcomes import Outcomes
from capdp.harness.analysis.comparison.speed_ups import comparable, log_ratios

_CLEAR = np.log(1.1)  # a smaller lead is not a win


class Crossover(NamedTuple):
    winner: str  # at the larger sizes
    loser: str
    axis: str
    at: float
    between: tuple[float, float]
    where: dict[str, Any]


def last_crossing(sizes: Array, gaps: Array) -> tuple[float, float, float] | None:
    """Return where log ratios last change sign, and the sizes on both sides, if each side has a clear lead."""
    flips = np.flatnonzero((gaps[:-1] > 0) != (gaps[1:] > 0))
    if not flips.size or sizes.min() <= 0:
        return None
    i, sign = flips[-1], np.sign(gaps[-1])
    if (sign * gaps[i + 1 :]).max() < _CLEAR or (-sign * gaps[: i + 1]).max() < _CLEAR:
        return None
    return (
        float(sizes[i] * (sizes[i + 1] / sizes[i]) ** (gaps[i] / (gaps[i] - gaps[i + 1]))),
        sizes[i],
        sizes[i + 1],
    )


def crossovers(outcomes: Outcomes, sizes: Sequence[str], others: Sequence[str]) -> list[Crossover]:
    """Look along each of the `sizes`, with the `others` at their largest, on the instances that both solved."""
    crossings = []
    for first, second in combinations(outcomes.labels, 2) if sizes else ():
        pair = comparable(outcomes.of([first, second]))
        pair = pair.where(pair.solved_by_all)
        for axis in sizes:
            line, fixed = pair.at_largest([other for other in others if other != axis])
            points = line.groups([axis])
            leads = np.array([np.median(log_ratios(point)) for point in points.values()])
            if crossing := last_crossing(np.array([size for (size,) in points], dtype=float), leads):
                winner, loser = (first, second) if leads[-1] > 0 else (second, first)
                crossings.append(Crossover(winner, loser, axis, crossing[0], crossing[1:], fixed))
    return crossings
