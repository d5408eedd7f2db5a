"""Speed-ups and crossovers between the variants of one experiment, from times on the same instances."""

from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from capdp.algorithms.results import Array
from capdp.harness.core.metrics import SECONDS
from capdp.harness.core.rows import Recall, Row, Status
from capdp.harness.readers.rows.costs import by_variant, costs_of, on_one_cpu, unresolved_recall
from capdp.harness.readers.rows.series import numeric_axes, settings

CONFIDENCE = 0.95
_CLEAR = np.log(1.1)  # a smaller lead is not a win


class Ratio(NamedTuple):
    """A geometric mean over paired trials. One pair gives no interval."""

    mean: float
    low: float | None
    high: float | None
    pairs: int

    def __str__(self) -> str:
        def short(number: float) -> str:
            return f"{number:,.0f}" if number >= 100 else f"{number:#.3g}"

        interval = "" if self.low is None or self.high is None else f" [{short(self.low)}, {short(self.high)}]"
        return f"{short(self.mean)}×{interval}"


def mean_ratio(logs: Array) -> Ratio:
    if len(logs) < 2:
        return Ratio(float(np.exp(logs.mean())), None, None, len(logs))
    margin = special.stdtrit(len(logs) - 1, (1 + CONFIDENCE) / 2) * logs.std(ddof=1) / np.sqrt(len(logs))
    mean, low, high = np.exp(logs.mean() + np.array([0, -margin, margin])).tolist()
    return Ratio(mean, low, high, len(logs))


def nominal(frame: Any, name: str) -> Any:
    """Return a parameter as the grid gave it. Its own column holds what the instance turned out to have."""
    points = frame.grid_point.unique().tolist()
    given = dict(zip(points, settings([Row(Status.OK, grid_point=point) for point in points], name), strict=True))
    return pd.Series([given[point] for point in frame.grid_point], frame.index, name="grid_point")


def log_times(rows: list[Row], *, censored: bool = False) -> Any:
    """Return one row per instance and one column per variant, with `grid_point` as a column too. A variant that
    remembers results outside its process has no times to compare, and the run warns of that."""
    cells = []
    timed = on_one_cpu([row for row in rows if row.status in (Status.OK, Status.TIMEOUT)])
    for name, own in by_variant(timed).items():
        if (recall := unresolved_recall(own)) is not Recall.OUTSIDE:
            usable, seconds, is_censored, _ = costs_of(own, SECONDS, recall)
            cells += [
                (row.grid_point, row.seed, f":{name}", log)
                for row, log, is_bound in zip(usable, np.log(seconds.clip(min=1e-9)), is_censored, strict=True)
                if censored or not is_bound
            ]
    long = pd.DataFrame(cells, columns=["grid_point", "seed", "algorithm", "log"])
    return long.pivot(index=["grid_point", "seed"], columns="algorithm", values="log").reset_index()


def _paired(times: Any, first: str, second: str) -> Any:
    """Return the instances that both ran, with the log of first ÷ second."""
    if not {f":{first}", f":{second}"} <= set(times.columns):
        return times.iloc[:0].assign(gap=0.0)
    return times.assign(gap=times[f":{first}"] - times[f":{second}"]).dropna(subset="gap")


def at_largest(rows: Any, axes: list[str]) -> tuple[Any, dict[str, Any]]:
    """Fix each axis in turn at the greatest value left."""
    fixed = {}
    for axis in axes if len(rows) else []:
        values = nominal(rows, axis)
        fixed[axis] = values.max()
        rows = rows[values == fixed[axis]]
    return rows, fixed


class SpeedUp(NamedTuple):
    algorithm: str
    baseline: str
    where: str
    ratio: Ratio
    at_least: bool  # the baseline timed out on some instances


def _describe(fixed: dict[str, Any]) -> str:
    return ", ".join(f"{axis} = {value}" for axis, value in fixed.items())


def speed_ups(rows: list[Row], algorithms: list[str], axes: list[str], baseline: str | None) -> list[SpeedUp]:
    """Compare each variant with the baseline, by default the slowest: overall, and at the largest size or
    on each kind of instance."""
    if len(algorithms) < 2:
        return []
    finished, bounded = log_times(rows), log_times(rows, censored=True)
    present = [name for name in algorithms if f":{name}" in bounded]
    if len(present) < 2:
        return []
    baseline = baseline or max(
        present, key=lambda name: sum(_paired(bounded, name, other).gap.sum() for other in present)
    )
    ordered, compared = numeric_axes(rows, axes), []
    kinds = [axis for axis in axes if axis not in ordered]
    for name in present:
        if name == baseline or f":{name}" not in finished:
            continue
        pairs = _paired(bounded, baseline, name).merge(
            finished.reindex(columns=["grid_point", "seed", f":{name}", f":{baseline}"]),
            on=["grid_point", "seed"],
            suffixes=("", " finished"),
        )
        if not len(pairs) or not len(pairs := pairs.dropna(subset=f":{name} finished")):
            continue
        parts = [("whole grid", pairs)]
        if len(kinds) == 1 and nominal(pairs, kinds[0]).nunique() <= 30:
            parts += [(f"{kinds[0]} = {kind}", part) for kind, part in pairs.groupby(nominal(pairs, kinds[0]))]
        elif ordered:
            largest, fixed = at_largest(pairs, ordered)
            parts.append((_describe(fixed), largest))
        compared += [
            SpeedUp(
                name,
                baseline,
                where,
                mean_ratio(part.gap.to_numpy()),
                part[f":{baseline} finished"].isna().any(),
            )
            for where, part in parts
        ]
    return compared


class Crossover(NamedTuple):
    winner: str  # at the larger sizes
    loser: str
    axis: str
    at: float
    between: tuple[float, float]
    where: str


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


def crossovers(rows: list[Row], algorithms: list[str], axes: list[str]) -> list[Crossover]:
    """Along each axis, with the others at their largest, find where one variant overtakes another."""
    if len(algorithms) < 2:
        return []
    times, crossings = log_times(rows), []
    for first, second in combinations(algorithms, 2):
        pairs = _paired(times, first, second)
        for axis in numeric_axes(rows, axes) if len(pairs) else []:
            line, fixed = at_largest(pairs, [other for other in axes if other != axis])
            gaps = line.groupby(nominal(line, axis)).gap.median()
            if crossing := last_crossing(gaps.index.to_numpy(float), gaps.to_numpy()):
                winner, loser = (second, first) if gaps.iloc[-1] > 0 else (first, second)
                crossings.append(Crossover(winner, loser, axis, crossing[0], crossing[1:], _describe(fixed)))
    return crossings
