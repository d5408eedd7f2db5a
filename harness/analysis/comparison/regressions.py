"""Compare two results folders, trial by trial, as a gate for CI."""

import json
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from capdp.harness.analysis.comparison.statistics import Ratio, mean_ratio
from capdp.harness.core.answers import same_answer
from capdp.harness.core.errors import InputError
from capdp.harness.core.metrics import COUNTED, WORK, metric_named
from capdp.harness.core.objective import gap
from capdp.harness.core.rows import Recall, describe
from capdp.harness.readers.rows.costs import floats
from capdp.harness.store.folder import Record, Stored

COUNT_THRESHOLD = 0.05
TIME_THRESHOLD = 0.10
_LEAST_COST = 1e-9  # a time or a metric of 0 has no logarithm
_TRIAL = ["algorithm", "grid_point", "seed"]


@dataclass
class Change:
    experiment: str
    algorithm: str
    ratios: dict[str, Ratio] = field(default_factory=dict)  # new ÷ old, by cost
    has_answers: bool = False  # of a heuristic, which were compared as a cost is
    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def _example(rows: Any) -> str:
    return f"{len(rows)} trials, as at {describe(rows.grid_point.iloc[0])}, seed {rows.seed.iloc[0]}"


def _became(rows: Any) -> str:
    return f"{rows.answer_old.iloc[0]} became {rows.answer_new.iloc[0]}"


def _compare_costs(change: Change, both: Any, cost: str, threshold: float) -> None:
    if cost == "seconds" and len(elsewhere := both[both.cpu_old != both.cpu_new]):
        change.notes.append(f"{len(elsewhere)} trials ran on different CPUs and are left out")
        both = both[both.cpu_old == both.cpu_new]
    old, new, noun = floats(both[f"{cost}_old"]), floats(both[f"{cost}_new"]), metric_named(cost).noun
    floor = 1 if cost in WORK else _LEAST_COST
    logs = np.log(np.maximum(new, floor) / np.maximum(old, floor))
    if len(uncounted := both[~np.isnan(old) & np.isnan(new)]):
        # capdp chooses which trials to count, and by what. Only a gate with nothing left to compare has failed.
        is_lost = cost not in COUNTED or not any(both[f"{count}_new"].notna().any() for count in WORK)
        (change.faults if is_lost else change.notes).append(f"no longer counts its {noun} in {_example(uncounted)}")
    if not (known := np.isfinite(logs)).any():
        return
    change.ratios[cost] = mean_ratio(logs[known])
    # Counts repeat exactly, so one trial is evidence. Times need the whole interval.
    if cost != "seconds" and len(worse := both[logs > np.log1p(threshold)]):
        most = np.exp(logs[known].max())
        change.faults.append(f"regression: up to {most:.2f}× the {noun} in {_example(worse)}")
    if cost == "seconds":
        # Worse scaling shows only at the large sizes, and would pass for noise among the rest.
        longest = np.argsort(floats(both.seconds_old) * floats(both.seconds_new))[-max(2, len(both) // 4) :]
        for where, ratio in ("", change.ratios[cost]), (" on the longest trials", mean_ratio(logs[longest])):
            if (ratio.low or 0) > 1 + threshold:
                change.faults.append(f"regression: {ratio} slower{where}")
                break


def _compare_answers(change: Change, answered: Any, record: Record, threshold: float) -> None:
    """A heuristic's answers may improve. An anytime variant's depend on the clock, so only their mean can fail."""
    (variant,) = record.named(change.algorithm)
    pairs = list(zip(answered.answer_old, answered.answer_new, strict=True))
    is_changed = np.array([not same_answer(*pair) for pair in pairs], dtype=bool)
    if variant.exact or not record.objective or not pairs:
        if len(changed := answered[is_changed]):
            change.faults.append(f"changed answer in {_example(changed)}: {_became(changed)}")
        return
    change.has_answers = True
    is_better = np.array([record.objective.is_better(new, old) for old, new in pairs])
    if len(better := answered[is_better]):
        change.notes.append(f"better answer in {_example(better)}")
    if len(worse := answered[is_changed & ~is_better]):
        distances = np.array([gap(new, old) for old, new in pairs], dtype=float)
        is_fault = not variant.anytime or not np.where(is_better, -distances, distances).mean() <= threshold
        (change.faults if is_fault else change.notes).append(f"worse answer in {_example(worse)}: {_became(worse)}")


def _compare_variant(change: Change, pairs: Any, record: Record, costs: list[str], threshold: float) -> Change:
    was_ok, is_ok = pairs.status_old == "ok", pairs.status_new == "ok"
    _compare_answers(change, pairs[pairs.answer_old.notna() & pairs.answer_new.notna() & was_ok], record, threshold)
    broken = pairs[(was_ok & ~is_ok & pairs.status_new.notna()) | pairs.status_new.isin(["wrong", "error"])]
    change.faults += [f"{status} in {_example(rows)}" for status, rows in broken.groupby("status_new")]
    for side in "old", "new":
        if absent := int(pairs[f"status_{side}"].isna().sum()):
            change.notes.append(f"{absent} trials are not in {side.upper()}")
    remembering = [
        side.upper() for side in ("old", "new") if pairs[f"remembers_results_{side}"].isin([Recall.OUTSIDE]).any()
    ]
    if remembering:
        change.faults.append(
            f"in {' and '.join(remembering)} it remembers results outside its process, which hides its cost"
        )
    elif (was_ok & is_ok).any() and not record.named(change.algorithm)[0].anytime:  # whose limit sets its cost
        for cost in costs:
            _compare_costs(change, pairs[was_ok & is_ok], cost, threshold)
        if not change.ratios and not change.has_answers:
            hint = "no counts; compare with --time, or claim `cost: instructions`"
            change.notes.append("nothing to compare" if costs == ["seconds"] else hint)
    return change


def _rows(stored: Stored, metrics: list[str]) -> Any:
    frame = stored.frame
    if len(frame):  # a parameter may have the name of a count
        frame = frame.drop(columns=[count for count in WORK if count in json.loads(frame.grid_point.iloc[0])])
    columns = [*_TRIAL, "status", "answer", "cpu", "remembers_results", *WORK, "seconds", *metrics]
    return frame.reindex(columns=columns).astype({"answer": object})


def compare(old: list[Stored], new: list[Stored], *, costs: list[str], threshold: float | None) -> list[Change]:
    """Pair trials by experiment, variant, grid point and seed, whatever code ran them."""
    if threshold is None:
        threshold = TIME_THRESHOLD if costs == ["seconds"] else COUNT_THRESHOLD
    sides = [{stored.record.name: stored for stored in side} for side in (old, new)]
    changes, shared = [], 0
    for stored in new:
        if len(stored.frame) < stored.record.trials:
            fault = f"NEW is unfinished, with {len(stored.frame)} of {stored.record.trials} trials"
            changes.append(Change(stored.record.name, "all", faults=[fault]))
    for name in sides[1] | sides[0]:
        if name not in sides[0] or name not in sides[1]:
            changes.append(Change(name, "all", notes=[f"only in {'OLD' if name in sides[0] else 'NEW'}"]))
            continue
        before, after = sides[0][name], sides[1][name]
        # The default, which compares every count, takes in the variants' own metrics.
        metrics = [metric for metric in after.record.metrics if metric in before.record.metrics and costs == WORK]
        pairs = _rows(before, metrics).merge(_rows(after, metrics), "outer", _TRIAL, suffixes=("_old", "_new"))
        shared += int((pairs.status_old.notna() & pairs.status_new.notna()).sum())
        for algorithm, rows in pairs.groupby("algorithm"):
            changes.append(_compare_variant(Change(name, algorithm), rows, after.record, costs + metrics, threshold))
    if not shared:
        raise InputError("the two folders have no trial in common; run the same configs into both")
    if not any(change.ratios or change.has_answers or change.faults for change in changes):
        notes = "; ".join(dict.fromkeys(note for change in changes for note in change.notes))
        raise InputError(f"no cost could be compared: {notes or 'no trial finished in both'}")
    return changes
