"""`capdp run --dry-run`. A trial's key is dear, so only those that may be stored get one."""

import json
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

from capdp.harness.config.experiment import Experiment, Point
from capdp.harness.core import samples
from capdp.harness.core.columns import Cells
from capdp.harness.core.rows import describe
from capdp.harness.plan.stages import stages
from capdp.harness.plan.trials import TimeOuts, is_settled, plan, reason_to_skip, shapes
from capdp.harness.store.folder import experiment_folder
from capdp.harness.store.measurements import known_rows


def _stored(experiment: Experiment, known: dict[str, Cells], timeouts: TimeOuts) -> dict[tuple[int, str], int]:
    """Count the settled seeds of each point, by its identity, and variant."""
    seen = {frozenset(json.loads(text).items()) for text in {row["grid_point"] for row in known.values()}}
    points = [point for point in experiment.points if frozenset(point.values.items()) in seen] if seen else []
    seeds, by_text = {row["seed"] for row in known.values()}, {point.text: id(point) for point in points}
    counts: dict[tuple[int, str], int] = defaultdict(int)
    for group in plan(replace(experiment, points=points, seeds=[seed for seed in experiment.seeds if seed in seeds])):
        for trial in (trial for trial in group if is_settled(trial, known.get(trial.key), experiment)):
            counts[by_text[trial.point], trial.variant.label] += 1
            if known[trial.key]["status"] == "timeout":
                timeouts.add(trial)
    return counts


def _describe(experiment: Experiment, known: dict[str, Cells]) -> tuple[int, list[str]]:
    timeouts, seeds, ordered = TimeOuts(experiment), len(experiment.seeds), shapes(experiment)
    stored, to_run, lines = _stored(experiment, known, timeouts), 0, []
    for variant in experiment.variants:
        waiting: list[Point] = []
        count = 0
        for kind, size, point in ordered:
            left = seeds - stored.get((id(point), variant.label), 0)
            if left and not reason_to_skip(experiment, variant, point.values, timeouts.below(variant, kind, size)):
                waiting.append(point)
                count += left
        if count:
            lines.append(
                f"  {variant.label}: {count}, from ({describe(waiting[0].text)}) to ({describe(waiting[-1].text)})"
            )
        to_run += count
    total, done = len(ordered) * seeds * len(experiment.variants), sum(stored.values())
    heading = (
        f"{experiment.config.name}: {total} trials; {to_run} to run, {done} stored, {total - to_run - done} skipped"
    )
    return to_run, [heading, *lines]


def _short_of_samples(experiment: Experiment, known: dict[str, Cells]) -> int:
    short = samples.still_missing(known.values(), experiment.config.repeats, samples.PASSES)
    return sum(trial.key in short for group in plan(experiment) for trial in group) if short else 0


def dry_run(experiments: list[Experiment], out: Path) -> None:
    for experiment in experiments:
        fingerprints = [variant.fingerprint for variant in experiment.variants]
        known = known_rows(experiment_folder(out, experiment), fingerprints, experiment.folder)
        for stage in stages(experiment, known):
            to_run, lines = _describe(stage, known)
            if to_run:
                break
        if to_run and (axes := experiment.grid.endless):
            lines.append(
                f"  and larger sizes of {' and '.join(axes)}, within a budget of {experiment.config.budget:g} s"
            )
        if again := _short_of_samples(stage, known):
            lines.append(f"  of those stored, {again} to time again in later passes")
        print(*lines, sep="\n")
