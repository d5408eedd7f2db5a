"""Which trials capdp counts, for a variant that returns no count of its own: the smaller ones, within the budget."""

import math
from collections.abc import Generator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from capdp.harness.config.experiment import Counted, Experiment
from capdp.harness.core.columns import Cells
from capdp.harness.core.profiles import FEWEST_SIZES, PROFILE_COLUMNS, Profile, are_enough, read_profile
from capdp.harness.core.recipes import Code
from capdp.harness.core.samples import unloaded_seconds
from capdp.harness.plan import budget
from capdp.harness.plan.sizes import ENOUGH_SIZES, Ladder, Rows, Sizes, climb
from capdp.harness.plan.trials import Trial, measured
from capdp.harness.run import valgrind

CEILINGS: dict[str, float | None] = {"instance_bytes": 2**28}  # pickled

# Shares of the budget. Where instructions cannot be counted, their share goes to lines.
_TIMING, _INSTRUCTIONS, _LINES = 0.5, 0.4, 0.3
_TIMING_FOR_LINES = 0.8  # without Valgrind; only sizes that were timed are traced, and work in C shows late
_LINES_BESIDE = 0.1  # all that lines take, unless they decide or must find a place inside C
# A size that is counted must also be generated and timed, for each seed.
_SECONDS_A_TRIAL, _SECONDS_A_BYTE = 0.008, 6e-8
_DENSE, _LEAST_STEP = 16, 1.9  # an axis with more sizes than that, and so wide a range, is counted in such steps
_UNTIMED_TRIAL = 0.2  # the share of the budget that making and timing one instance past the timed sizes may take
_SEEDS_AGREE = 1.03  # counts within this factor of each other at three points make further seeds a waste
_SLOWDOWN = {"instructions": 50, "lines": 1}  # a guess at what counting takes, in calls, before any is counted
_MOSTLY_WAITS = 0.2  # CPU time ÷ wall time
_STARTING_A_COMMAND = 0.02  # seconds that may pass on nobody's account


def _can_be_counted(variant: Code, rows: list[Cells]) -> bool:
    finished = [row for row in rows if row["status"] == "ok" and row["algorithm"] == variant.label]
    if not finished or any(row.get("ops") is not None for row in finished):
        return False
    slowest = max(finished, key=lambda row: row["seconds"])
    if not isinstance(cpu := slowest.get("cpu_seconds"), float):
        return variant.kind != "command"  # such a command times a part of itself, and a count would cover the whole
    wall = slowest["seconds"] - (_STARTING_A_COMMAND if variant.kind == "command" else 0)
    return not (slowest.get("waits_or_parallel") and cpu < _MOSTLY_WAITS * wall)


def _to_count(experiment: Experiment, rows: list[Cells]) -> list[Code]:
    """Under a search, every trial's lines are counted at once, while the instance found is at hand."""
    wanted = [variant for variant in experiment.variants if variant.label in experiment.to_count]
    return [] if experiment.searching else [variant for variant in wanted if _can_be_counted(variant, rows)]


def share_for_timing(experiment: Experiment, rows: list[Cells]) -> float:
    """Time keeps the whole budget wherever it may have to decide."""
    variants = _to_count(experiment, rows)
    if len(variants) < len(experiment.variants) or any(variant.kind == "command" for variant in variants):
        return 1
    if sum(bool(row.get("waits_or_parallel")) for row in rows) > len(rows) / 2:
        return 1
    return _TIMING if valgrind.is_installed() else _TIMING_FOR_LINES


def _thinned(sizes: list[Any]) -> list[Any]:
    """On a dense grid, counting every size would spend the budget before the size had doubled."""
    if len(sizes) <= _DENSE or min(sizes) <= 0 or max(sizes) < _DENSE * min(sizes):
        return sizes
    kept = sizes[:1]
    for size in sizes:
        if max(size / kept[-1], kept[-1] / size) >= _LEAST_STEP:
            kept.append(size)
    return kept


def _timing_seconds(with_rows: list[tuple[Trial, Cells]]) -> dict[str, float]:
    """Return what making and timing one instance takes, by grid point. That is the least over the seeds, so that one
    stall of the machine does not end the counting."""
    least: dict[str, float] = {}
    for trial, row in with_rows:
        if (spent := row.get("spent_seconds")) is not None:
            least[trial.point] = min(spent, least.get(trial.point, math.inf))
    return least


class _Counting:
    """One count of one variant, as it climbs."""

    def __init__(
        self, experiment: Experiment, known: Mapping[str, Cells], variant: Code, count: str, decides: bool = True
    ) -> None:
        """`decides` is false for lines that only stand beside instructions."""
        self.decides = decides
        self.experiment, self.known, self.variant, self.count = experiment, known, variant, count
        self.chosen: dict[str, list[int]] = {}  # the seeds to count, by grid point
        self.rungs = {
            axis: sizes if axis in experiment.grid.endless else _thinned(sizes)
            for axis, sizes in experiment.rungs().items()
        }
        if count == "lines":  # tracing is slower than timing, so it has no need of larger sizes
            timed = {axis: experiment.grid.choices[axis] for axis in experiment.grid.endless}
            self.rungs |= {axis: [size for size in self.rungs[axis] if size in sizes] for axis, sizes in timed.items()}

    def _grid_with(self, sizes: Sizes) -> Experiment:
        """A size is timed before it is counted, so one that timing did not reach joins the grid."""
        grid = self.experiment.grid
        return self.experiment.with_sizes({axis: sorted({*grid.choices[axis], *sizes[axis]}) for axis in grid.endless})

    def _with_rows(self, sizes: Sizes) -> list[tuple[Trial, Cells]]:
        """Return this variant's trials that have a row."""
        pairs = measured(self._grid_with(sizes), self.known)
        return [(trial, row) for trial, row in pairs if trial.variant is self.variant]

    def _trials(self, with_rows: list[tuple[Trial, Cells]]) -> dict[str, list[tuple[Trial, Cells]]]:
        """Return those that were chosen for counting, by grid point, in the order of choosing."""
        by_point: dict[str, list[tuple[Trial, Cells]]] = {point: [] for point in self.chosen}
        for trial, row in with_rows:
            if trial.recipe.seed in self.chosen.get(trial.point, []):
                by_point[trial.point].append((trial, row))
        return {point: trials for point, trials in by_point.items() if trials}

    def _seeds(self, trials: dict[str, list[tuple[Trial, Cells]]]) -> list[int]:
        counts = ([row.get(self.count) or 0 for _, row in repeats] for repeats in trials.values())
        latest = [repeats for repeats in counts if len(repeats) > 1 and all(repeats)][-3:]
        agree = len(latest) == 3 and all(max(repeats) < _SEEDS_AGREE * min(repeats) for repeats in latest)
        return self.experiment.seeds[:1] if agree else self.experiment.seeds

    def _rows(self, sizes: Sizes) -> Rows:
        """One row for each grid point, priced as if it had as many seeds as the next will."""
        with_rows = self._with_rows(sizes)
        trials, timing, rows = self._trials(with_rows), _timing_seconds(with_rows), []
        seeds = len(self._seeds(trials))
        for (trial, row), *_ in trials.values():
            profile = read_profile(self.count, row.get(PROFILE_COLUMNS[self.count])) or Profile(failure="not counted")
            status = "error" if profile.failure else "ok"
            if row["status"] == "skipped":
                status = "skipped"
            spent = seeds * profile.price
            if self.count == "instructions":
                spent += len(self.experiment.seeds) * (
                    _SECONDS_A_TRIAL + _SECONDS_A_BYTE * (row.get("instance_bytes") or 0)
                )
            priced = {"status": status, "seconds": profile.price, "spent_seconds": spent}
            if any(
                trial.values[axis] >= self.experiment.grid.choices[axis][-1] for axis in self.experiment.grid.endless
            ):
                priced |= {"timed": timing.get(trial.point), "peak_bytes": row.get("peak_bytes")}
            rows.append((trial.values, priced | {"instance_bytes": row.get("instance_bytes"), "profile": profile}))
        return rows

    def _is_along(self, values: Mapping[str, Any], axis: str) -> bool:
        return all(values[other] == sizes[0] for other, sizes in self.rungs.items() if other != axis)

    def _times(self, axis: str) -> dict[float, float]:
        """Return the least time at each size, with the other axes at their smallest."""
        times: dict[float, float] = {}
        for trial, row in measured(self.experiment, self.known):
            if trial.variant is self.variant and row["status"] == "ok" and self._is_along(trial.values, axis):
                size = trial.values[axis]
                times[size] = min(times.get(size, math.inf), unloaded_seconds(row))
        return times

    def _stretch(self, rows: Rows, axis: str) -> float:
        """Return how many times its share the counting may take, for what this axis has shown so far."""
        if len({values[axis] for values, _ in rows}) < ENOUGH_SIZES - 2:
            return budget.MORE
        along = {values[axis]: row["profile"] for values, row in rows if self._is_along(values, axis)}
        along = {size: profile for size, profile in along.items() if profile.parts}
        if self.count == "lines":
            return budget.for_a_small_line(list(along.values())) if self.decides else 1
        totals = {size: sum(part.instructions for part in profile.parts) for size, profile in along.items()}
        return max(budget.for_a_small_function(list(along.values())), budget.for_a_bend(totals, self._times(axis)))

    def _budget(self, share: float, rows: Rows) -> float:
        stretch = max((self._stretch(rows, axis) for axis in self.rungs), default=1)
        return share * stretch * self.experiment.config.budget

    def _can_start(self, share: float) -> bool:
        first = (
            row["cpu_seconds"] if isinstance(row.get("cpu_seconds"), float) else row["seconds"] or 0
            for trial, row in measured(self.experiment, self.known)
            if trial.variant is self.variant and all(trial.values[axis] == self.rungs[axis][0] for axis in self.rungs)
        )
        return _SLOWDOWN[self.count] * sum(first) < share * self.experiment.config.budget

    def stages(self, share: float) -> Generator[Experiment, None, Experiment]:
        stage, grid = self.experiment, self.experiment.grid
        if not self._can_start(share):
            return stage
        config = self.experiment.config
        ceilings = CEILINGS | {"timed": _UNTIMED_TRIAL * config.budget, "peak_bytes": config.limits.memory}
        ladder = Ladder(
            self.rungs, self._rows, partial(self._budget, share), ceilings, self.experiment.allows, grid.is_ours
        )
        for sizes in climb(ladder):
            seeds, stage = self._seeds(self._trials(self._with_rows(sizes))), self._grid_with(sizes)
            inside = [point for point in stage.points if all(point.values[axis] in sizes[axis] for axis in sizes)]
            points = [point.text for point in inside]
            self.chosen = {point: own for point, own in self.chosen.items() if point in points}
            self.chosen |= {point: seeds for point in points if point not in self.chosen}
            label = self.variant.label
            wanted = {Counted(label, point, seed, self.count) for point, own in self.chosen.items() for seed in own}
            yield (stage := replace(stage, counted=stage.counted | wanted))
        return stage


def _instruction_profiles(experiment: Experiment, known: Mapping[str, Cells], variant: Code) -> list[Profile]:
    """Return those of the first seed, from small to large."""
    rows = (row for trial, row in measured(experiment, known) if trial.variant is variant)
    stored = (row.get(PROFILE_COLUMNS["instructions"]) for row in rows if row["seed"] == experiment.seeds[0])
    return [profile for text in stored if (profile := read_profile("instructions", text)) and profile.parts]


def _can_replace_time(experiment: Experiment, known: Mapping[str, Cells], variant: Code, count: str) -> bool:
    finished = [
        pair for pair in measured(experiment, known) if pair[0].variant is variant and pair[1]["status"] == "ok"
    ]
    counted = [trial for trial, row in finished if row.get(count) is not None]
    if not counted or not experiment.can_count(variant, count):
        return False
    return all(
        are_enough({trial.values[axis] for trial in counted}, {trial.values[axis] for trial, _ in finished})
        for axis in experiment.rungs()
    )


def was_counted(experiment: Experiment, known: Mapping[str, Cells]) -> bool:
    """Has every variant enough counted sizes for a verdict that does not rest on time?"""
    return all(
        any(_can_replace_time(experiment, known, variant, count) for count in PROFILE_COLUMNS)
        for variant in experiment.variants
    )


def stages(experiment: Experiment, known: Mapping[str, Cells]) -> Generator[Experiment, None, Experiment]:
    for variant in _to_count(experiment, [row for _, row in measured(experiment, known)]):
        if experiment.can_count(variant, "instructions"):
            experiment = yield from _Counting(experiment, known, variant, "instructions").stages(_INSTRUCTIONS)
        if experiment.can_count(variant, "lines"):
            profiles = _instruction_profiles(experiment, known, variant)
            # Beside instructions, lines only name the places. That takes larger sizes if the place is inside C.
            decides = len(profiles) < FEWEST_SIZES
            is_needed = decides or budget.a_function_has_overtaken(profiles)
            lines = _Counting(experiment, known, variant, "lines", decides)
            experiment = yield from lines.stages(_LINES + _INSTRUCTIONS if is_needed else _LINES_BESIDE)
    return experiment
