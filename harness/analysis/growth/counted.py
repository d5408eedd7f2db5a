"""The verdict on a cost that capdp counted: on its total, on each part, and on what larger sizes show of the time."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from capdp.harness.analysis.growth import remarks
from capdp.harness.analysis.growth.breakdown import Breakdown, break_down, whole_time
from capdp.harness.analysis.growth.constants import as_points
from capdp.harness.analysis.growth.levelling import has_stopped, sign_that_total_stops
from capdp.harness.analysis.growth.parts import Climb, climbs
from capdp.harness.analysis.growth.places import name_places
from capdp.harness.analysis.growth.sample import Sample
from capdp.harness.analysis.growth.verdict import Verdict, judge_bound
from capdp.harness.analysis.rows import as_sample
from capdp.harness.core.formulas import Formula, short_number
from capdp.harness.store.folder import Record

_LARGER_BUDGET = "raise `budget` or extend the grid, so that larger sizes are counted"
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
        axes = max(total.rays, key=lambda ray: np.nan_to_num(total.slopes(ray, 2)).mean()).axes
    in_python = bool(by_runs)
    if not climbing and counts.lines and (ray := counts.lines.along(axes)):
        in_python = bool(counts.lines.slopes(ray, 2).mean() >= _PYTHON_SLOPE)
    return replace(verdict, where=name_places(counts.instructions, counts.lines, axes, bound.text, in_python))


def works_in_c(rows: Any) -> bool:
    """Do the lines that were counted miss most of the work?"""
    slowest = rows[rows.lines.notna()].sort_values("seconds").iloc[-1]
    return bool(slowest.seconds > _SECONDS_A_LINE * slowest.lines + 1e-5)


def _all_climbs(counts: Counts, count: str, by_name: bool) -> list[Climb]:
    climbing = climbs(counts.instructions, "instructions") if count == "instructions" else []
    climbing += climbs(counts.lines, "runs")
    if count == "lines" and not by_name:  # only time can show the work inside C
        climbing += climbs(counts.lines, "seconds")
        climbing += [climb for climb in climbs(counts.time, "seconds") if climb.is_steady]
    return climbing


def _with_climbing_parts(verdict: Verdict, climbing: list[Climb]) -> Verdict:
    steady = [climb for climb in climbing if climb.is_steady]
    if steady and verdict.verdict != "refuted":
        return replace(verdict, verdict="refuted", finding=f"{_rise(steady[0])}, and keeps rising", step="", seen="")
    if verdict.passes:
        return verdict.unsettled(f"{_rise(climbing[0])}, but may yet level off", _LARGER_BUDGET)
    return verdict


def _with_no_climbing_part(verdict: Verdict, total: Breakdown, time: Breakdown | None, stopped: list[Climb]) -> Verdict:
    if not verdict.passes and (sign := sign_that_total_stops(total, time, stopped)):
        return replace(verdict, verdict="holds", finding=f"cost ÷ bound climbs at first, but {sign}", step="", seen="")
    if verdict.verdict == "refuted" and len(total.rays) > 1 and _changes_method(total):
        finding = f"{verdict.finding}, but falls sharply where the sizes are largest, as if another method took over"
        return verdict.unsettled(finding, "start the grid from larger sizes")
    return verdict


def judge_counted(rows: Any, count: str, record: Record, axes: list[str], bound: Formula, by_name: bool) -> Verdict:
    """With `by_name`, the claim asks for this count, so it is about that and nothing else."""
    counts = gather(rows, record, axes, bound)
    verdict = _judge_total(as_sample(rows, count, axes, bound.names, record.bounded), bound)
    if (total := counts.instructions if count == "instructions" else counts.lines) is None:
        return verdict
    found = _all_climbs(counts, count, by_name)
    stopped = [climb for climb in found if has_stopped(climb, found, counts.time)]
    if climbing := [climb for climb in found if climb not in stopped]:
        verdict = _with_climbing_parts(verdict, climbing)
    else:
        verdict = _with_no_climbing_part(verdict, total, counts.time, stopped)
    if verdict.verdict == "refuted":
        return _with_places(verdict, counts, total, climbing, bound)
    if by_name:
        return verdict
    if verdict.step.startswith(("extend", "measure")):
        verdict = replace(verdict, step=_LARGER_BUDGET)
    return unless_time_contradicts(verdict, counts.time, "judge the time itself, with `cost: seconds`")
