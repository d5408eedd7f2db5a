"""The verdict on a cost that capdp counted: on its total, on each part, and on what larger sizes show of the time."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from capdp.harness.analysis import remarks
from capdp.harness.analysis.breakdown import Breakdown, break_down, whole_time
from capdp.harness.analysis.constants import as_points
from capdp.harness.analysis.parts import POWER, Climb, climbs
from capdp.harness.analysis.places import c_name, name_places
from capdp.harness.analysis.rays import Ray
from capdp.harness.analysis.rows import as_sample
from capdp.harness.analysis.sample import Sample
from capdp.harness.analysis.verdict import Verdict, judge_bound
from capdp.harness.formulas import Formula, short_number
from capdp.harness.store.folder import Record

_LARGER_BUDGET = "raise `budget` or extend the grid, so that larger sizes are counted"
_BEYOND = 2  # doublings by which times must reach past the counts, to say anything of what follows them
_FELT = 0.3  # the slope of time ÷ bound that a continued climb must imply, for its absence to mean anything
_LEVEL = 0.2  # the slope below which a time has stopped climbing
_FLAT = 0.05  # and a count, which is less than a logarithm has at any size that can be counted
# How many times quicker than the interpreter's an instruction of a tight loop may be. Valgrind counts one for each
# byte of a large copy.
_QUICKER, _QUICKER_COPYING = 3, 30
_FLAT_CONTRADICTION = 30  # a steady rise in time ÷ bound that no cache explains
_METHOD_CHANGES = 2  # a count that falls by this factor as the size grows is that of another method
_SECONDS_A_LINE = 5e-7  # a call that takes longer for each line run does most of its work in C
_PYTHON_SLOPE = 0.03  # of all lines run ÷ bound; less than a missing logarithm gives


@dataclass(frozen=True, eq=False)
class Counts:
    """All that was measured of one variant on one kind of instance."""

    instructions: Breakdown | None
    lines: Breakdown | None
    time: Breakdown | None


def gather(rows: Any, record: Record, axes: list[str], bound: Formula) -> Counts:
    instructions, lines = (break_down(rows, count, record, axes, bound) for count in ("instructions", "lines"))
    return Counts(instructions, lines, whole_time(rows, record, axes, bound))


def _total_slopes(breakdown: Breakdown, ray: Ray, steps: int) -> Any:
    return ray.slopes(ray.ratios(as_points(breakdown.sample).cost), steps)


def _time_beyond(time: Breakdown | None, counted: Ray) -> tuple[float, float] | None:
    """Return the doublings by which times reach further along this ray, and the last slope of time ÷ bound."""
    if time is None or (ray := time.along(counted.axes)) is None:
        return None
    if (beyond := ray.doublings[-1] - counted.doublings[-1]) < _BEYOND - 0.01:
        return None
    return float(beyond), float(_total_slopes(time, ray, _BEYOND).mean())


def _time_would_show(time: Breakdown | None, counted: Ray, share: float, slope: float) -> bool:
    """Had a part with this share of the time kept climbing, time ÷ bound would by now be rising. Is it level?"""
    if not (beyond := _time_beyond(time, counted)):
        return False
    doublings, seen = beyond
    earlier, last = (1 - share + share * 2 ** (min(slope, 1) * end) for end in (doublings - _BEYOND, doublings))
    expected = np.log2(last / earlier) / _BEYOND
    return bool(expected >= _FELT and seen < expected / 3)


def _share_of_time(climb: Climb) -> float:
    """A cautious guess."""
    if climb.field == "instructions":
        is_copying = c_name(climb.breakdown.parts[climb.index]) in ("memcpy", "memmove", "memset")
        slowed = climb.share / (_QUICKER_COPYING if is_copying else _QUICKER)
        return slowed / (slowed + 1 - climb.share)
    return min(climb.share, float(climb.breakdown.shares("seconds", climb.ray)[climb.index]))


def _has_stopped(climb: Climb, found: list[Climb], time: Breakdown | None) -> bool:
    """One loop shows in many parts, so those that climb alongside this one count with it."""
    alongside = [other for other in found if other.ray is climb.ray and other.field == climb.field]
    return _time_would_show(time, climb.ray, min(1, sum(map(_share_of_time, alongside))), climb.slope)


def _total_has_stopped(total: Breakdown, time: Breakdown | None, stopped: list[Climb]) -> bool:
    """The total climbed by a power near the end of the counts. Either its last doubling is level, and so are the
    times beyond, or the parts that made it climb have stopped."""

    def has_stopped(ray: Ray) -> bool:
        if (beyond := _time_beyond(time, ray)) is None or beyond[1] >= max(_LEVEL, 1 / 3):
            return False
        if _total_slopes(total, ray, 1)[0] < _FLAT:
            return beyond[1] < _LEVEL
        return any(climb.ray.axes == ray.axes for climb in stopped)

    climbed = [ray for ray in total.rays if np.nanmax(_total_slopes(total, ray, 4)) >= POWER / 2]
    return bool(climbed) and all(map(has_stopped, climbed))


def _last_method(sample: Sample) -> Sample:
    """Along a single axis, leave out the sizes up to the last sharp fall, such as those of a simple method for small
    inputs."""
    if len(sample.axes) != 1 or not len(sample.cost) or (sample.cost <= 0).any():
        return sample
    costs = as_points(sample).cost
    falls = np.flatnonzero(costs[:-1] > _METHOD_CHANGES * costs[1:])
    if len(falls) != 1 or len(costs) - falls[0] <= 5 or costs[falls[0]] < _METHOD_CHANGES * costs[0]:
        return sample
    return sample.where(sample.point > falls[0])


def _changes_method(total: Breakdown) -> bool:
    costs = as_points(total.sample).cost
    return any((costs[ray.points[:-1]] > _METHOD_CHANGES * costs[ray.points[1:]]).any() for ray in total.rays)


def _judge_total(sample: Sample, bound: Formula) -> Verdict:
    """Counts that scatter too much to show a logarithm can still meet the standard that times are held to."""
    verdict = judge_bound(sample := _last_method(sample), bound)
    if verdict.trend == "unclear" and (as_times := judge_bound(replace(sample, exact=False), bound)).passes:
        return replace(
            as_times, finding="the counts rule out a missing power, but scatter too much to show a logarithm"
        )
    return verdict


def _rise(climb: Climb) -> str:
    nouns = {"instructions": "one C function's instructions", "runs": "one line's runs", "seconds": "one line's time"}
    subject = "the time" if climb.breakdown.parts[climb.index] is None else nouns[climb.field]
    ratios = np.where(climb.ratios > 0, climb.ratios, np.inf)
    start = int(ratios[:-1].argmin())
    sizes = f"{short_number(climb.ray.sizes[start])} to {short_number(climb.ray.sizes[-1])}"
    together = f" together with {' and '.join(climb.ray.axes[1:])}" if climb.ray.axes[1:] else ""
    rise = remarks.rounded(ratios[-1] / ratios[start])
    return f"{subject} ÷ bound rises {rise}-fold as {climb.ray.axes[0]} goes from {sizes}{together}"


def unless_time_contradicts(verdict: Verdict, time: Breakdown | None, step: str) -> Verdict:
    """A count may miss the work, or be a field of the answer that only happens to be called `ops`."""
    for climb in climbs(time, "seconds") if verdict.passes else []:
        if climb.is_steady and climb.ratios[-1] >= _FLAT_CONTRADICTION * climb.ratios.min():
            return verdict.unsettled(f"the count keeps to the bound, but {_rise(climb)}", step)
    return verdict


def _with_places(verdict: Verdict, counts: Counts, total: Breakdown, climbing: list[Climb], bound: Formula) -> Verdict:
    if not total.rays:
        return verdict
    by_runs = [climb for climb in climbing if climb.field == "runs"]
    if climbing:
        axes = (by_runs or climbing)[0].ray.axes
    else:
        axes = max(total.rays, key=lambda ray: np.nan_to_num(_total_slopes(total, ray, 2)).mean()).axes
    in_python = bool(by_runs)
    if not climbing and counts.lines and (ray := counts.lines.along(axes)):
        in_python = _total_slopes(counts.lines, ray, 2).mean() >= _PYTHON_SLOPE
    return replace(verdict, where=name_places(counts.instructions, counts.lines, axes, bound.text, in_python))


def works_in_c(rows: Any) -> bool:
    """Do the lines that were counted miss most of the work?"""
    slowest = rows[rows.lines.notna()].sort_values("seconds").iloc[-1]
    return bool(slowest.seconds > _SECONDS_A_LINE * slowest.lines + 1e-5)


def judge_counted(rows: Any, count: str, record: Record, axes: list[str], bound: Formula, by_name: bool) -> Verdict:
    """With `by_name`, the claim asks for this count, so it is about that and nothing else."""
    counts = gather(rows, record, axes, bound)
    verdict = _judge_total(as_sample(rows, count, axes, bound.names, record.bounded), bound)
    if (total := counts.instructions if count == "instructions" else counts.lines) is None:
        return verdict
    found = climbs(counts.instructions, "instructions") if count == "instructions" else []
    found += climbs(counts.lines, "runs")
    if count == "lines" and not by_name:  # only time can show the work inside C
        found += climbs(counts.lines, "seconds") + [
            climb for climb in climbs(counts.time, "seconds") if climb.is_steady
        ]
    stopped = [climb for climb in found if _has_stopped(climb, found, counts.time)]
    climbing = [climb for climb in found if climb not in stopped]

    if steady := [climb for climb in climbing if climb.is_steady]:
        if verdict.verdict != "refuted":
            verdict = replace(
                verdict, verdict="refuted", finding=f"{_rise(steady[0])}, and keeps rising", step="", seen=""
            )
        return _with_places(verdict, counts, total, climbing, bound)
    if not verdict.passes and not climbing and _total_has_stopped(total, counts.time, stopped):
        finding = "cost ÷ bound climbs at first, but the times at larger sizes show that it stops"
        return replace(verdict, verdict="holds", finding=finding, step="", seen="")
    if verdict.verdict == "refuted" and not climbing and len(total.rays) > 1 and _changes_method(total):
        finding = f"{verdict.finding}, but falls sharply where the sizes are largest, as if another method took over"
        return verdict.unsettled(finding, "start the grid from larger sizes")
    if verdict.verdict == "refuted":
        return _with_places(verdict, counts, total, climbing, bound)
    if climbing and verdict.passes:
        return verdict.unsettled(f"{_rise(climbing[0])}, but may yet level off", _LARGER_BUDGET)
    if by_name:
        return verdict
    if verdict.step.startswith(("extend", "measure")):
        verdict = replace(verdict, step=_LARGER_BUDGET)
    return unless_time_contradicts(verdict, counts.time, "judge the time itself, with `cost: seconds`")
