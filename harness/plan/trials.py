"""An experiment's trials: their keys, their order, and which of them stored rows already settle."""

import hashlib
import math
import pickle
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from operator import itemgetter
from typing import Any

from capdp.harness.config.experiment import Experiment, Point
from capdp.harness.core import samples
from capdp.harness.core.columns import Cells
from capdp.harness.core.formulas import Formula
from capdp.harness.core.profiles import PROFILE_COLUMNS, read_profile
from capdp.harness.core.recipes import Code, Recipe
from capdp.harness.core.rows import describe
from capdp.harness.run import valgrind


@dataclass(frozen=True, eq=False, slots=True)
class Trial:
    key: str  # of the instance, the variant and the code of both
    recipe: Recipe
    warmup: Recipe  # the smallest instance of its kind
    variant: Code
    values: dict[str, Any]
    point: str
    kind: tuple[Any, ...]  # its values on the axes that have no order
    size: tuple[Any, ...]  # and on those that do
    counts: tuple[str, ...]  # to take, beside timing it


def _key(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:20]


def _recipe(experiment: Experiment, point: Point, text: str, seed: int) -> Recipe:
    problem, generator, signature = experiment.config.problem, experiment.generator, experiment.signature
    arguments = {name: value for name, value in point.values.items() if signature.open or name in signature.kinds}
    content = point.instance and hashlib.sha256(pickle.dumps(point.instance, 5)).hexdigest()
    key = _key(problem, generator.target[-1], generator.fingerprint, text, seed, content)
    if experiment.searching:
        key = _key(key, experiment.searching.fingerprint)
    return Recipe(key, problem, generator, arguments, seed, point.instance)


def shapes(experiment: Experiment) -> list[tuple[tuple[Any, ...], tuple[Any, ...], Point]]:
    """Return each point's kind and size, as a trial has them, from small to large."""
    signs = {"higher": 1, "lower": -1, "neither": 0}
    ordered = {
        axis: sign
        for axis in experiment.axes
        if (sign := signs[experiment.config.harder.get(axis, "higher")])
        and all(type(choice) in (int, float, Formula) for choice in experiment.grid.choices.get(axis, [""]))
    }
    unordered = [axis for axis in experiment.axes if axis not in ordered]
    choices = [
        (
            tuple([str(point.values[axis]) for axis in unordered]),
            tuple([sign * point.values[axis] for axis, sign in ordered.items()]),
            point,
        )
        for point in experiment.points
    ]
    return sorted(choices, key=itemgetter(0, 1))


def plan(experiment: Experiment) -> Iterator[list[Trial]]:
    """Yield the trials of each instance.

    Smaller instances come first, so that a time-out can spare larger ones. Each seed covers the whole grid
    before the next, and the variants take turns going first, so that drift favours no size or variant.
    """
    ordered = [(kind, size, point.text, point) for kind, size, point in shapes(experiment)]
    variants, smallest, turn = experiment.variants, {}, 0
    check = experiment.check and experiment.check.fingerprint
    for seed in experiment.seeds:
        for kind, size, text, point in ordered:
            recipe = _recipe(experiment, point, text, seed)
            if kind not in smallest:
                smallest[kind] = recipe
            yield [
                Trial(
                    _key(
                        recipe.key, variant.label, variant.fingerprint, check, experiment.config.repeats, samples.METHOD
                    ),
                    recipe,
                    smallest[kind],
                    variant,
                    experiment.signature.defaults | point.values if point.instance is None else point.values,
                    text,
                    kind,
                    size,
                    experiment.counts_for(variant, text, seed),
                )
                for variant in variants[turn:] + variants[:turn]
            ]
            turn = (turn + 1) % len(variants)


def measured(experiment: Experiment, known: Mapping[str, Cells]) -> list[tuple[Trial, Cells]]:
    """Return the trials that have a row, with the times that their first pass gave."""
    trials = (trial for group in plan(experiment) for trial in group)
    return [(trial, samples.as_first_timed(known[trial.key])) for trial in trials if trial.key in known]


def missing_counts(trial: Trial, row: Mapping[str, Any], experiment: Experiment) -> tuple[str, ...]:
    """Return what a finished trial still needs. A failed count is tried again if it is required or now can work."""
    required = experiment.required_counts[trial.variant.label]
    if row["ops"] is not None and not required:
        return ()
    missing = []
    for count in trial.counts:
        profile = read_profile(count, row.get(PROFILE_COLUMNS[count]))
        if count in required:
            is_missing = row.get(count) is None
        else:
            is_missing = profile is None or (profile.failure == valgrind.ABSENT and valgrind.is_installed())
        if is_missing:
            missing.append(count)
    return tuple(missing)


def is_settled(trial: Trial, row: Mapping[str, Any] | None, experiment: Experiment) -> bool:
    """Would running the trial again tell nothing new? Errors are always tried again."""
    if row is None or row["status"] in ("error", "skipped"):
        return False
    limits = experiment.config.limits
    if row["status"] == "timeout":
        return limits.seconds <= row["limit_seconds"] and limits.warmup <= (row["limit_warmup"] or math.inf)
    if row["status"] == "memory":
        return row["limit_bytes"] is not None and int(limits.memory or 2**63) <= row["limit_bytes"]
    return row["status"] != "ok" or not missing_counts(trial, row, experiment)


class TimeOuts:
    """Which trials are at least as large, on every axis, as one on which their variant ran out of time."""

    def __init__(self, experiment: Experiment) -> None:
        self._spares_seeds = bool(experiment.grid.endless)  # whose budget the other seeds would use up
        self._smallest: dict[tuple[Any, ...], list[Trial]] = {}

    def add(self, trial: Trial) -> None:
        known = self._smallest.setdefault((trial.variant.label, trial.kind), [])
        if not self.below(trial.variant, trial.kind, trial.size) and all(other.size != trial.size for other in known):
            known.append(trial)

    def below(self, variant: Code, kind: tuple[Any, ...], size: tuple[Any, ...]) -> Trial | None:
        for other in self._smallest.get((variant.label, kind), []):
            if (other.size != size or self._spares_seeds) and all(
                a <= b for a, b in zip(other.size, size, strict=True)
            ):
                return other
        return None


def reason_to_skip(
    experiment: Experiment, variant: Code, values: Mapping[str, Any], timed_out: Trial | None
) -> str | None:
    for name, end in experiment.up_to[variant.label].items():
        if values[name] > end:
            return f"runs only up to {name} = {end:g}"
    return f"timed out at {describe(timed_out.point)}" if timed_out else variant.missing


def triage(
    experiment: Experiment, groups: list[list[Trial]], rows: dict[str, Cells], timeouts: TimeOuts
) -> Iterator[tuple[Trial, str | None]]:
    """Yield each unsettled trial, with the reason to skip it if there is one by the time it is reached."""
    waiting = []
    for group in groups:
        for trial in group:
            if not is_settled(trial, rows.get(trial.key), experiment):
                waiting.append(trial)
            elif rows[trial.key]["status"] == "timeout":
                timeouts.add(trial)
    for trial in waiting:
        smaller = timeouts.below(trial.variant, trial.kind, trial.size)
        yield trial, reason_to_skip(experiment, trial.variant, trial.values, smaller)
