"""Compare two results folders, trial by trial, as a gate for CI."""

import json
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from capdp.harness.analysis.comparison.speed_ups import Ratio, mean_ratio
from capdp.harness.core.answers import same_answer
from capdp.harness.core.errors import InputError
from capdp.harness.core.metrics import METRICS, WORK
from capdp.harness.core.rows import Recall, describe
from capdp.harness.readers.rows.costs import floats
from capdp.harness.store.folder import Stored

COUNT_THRESHOLD = 0.05
TIME_THRESHOLD = 0.10
_TRIAL = ["algorithm", "grid_point", "seed"]


@dataclass
class Change:
    experiment: str
    algorithm: str
    ratios: dict[str, Ratio] = field(default_factory=dict)  # new ÷ old, by cost
    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def _example(rows: Any) -> str:
    return f"{len(rows)} trials, as at {describe(rows.grid_point.iloc[0])}, seed {rows.seed.iloc[0]}"


def _compare_costs(change: Change, both: Any, cost: str, threshold: float) -> None:
    if cost == "seconds" and len(elsewhere := both[both.cpu_old != both.cpu_new]):
        change.notes.append(f"{len(elsewhere)} trials ran on different CPUs and are left out")
        both = both[both.cpu_old == both.cpu_new]
    floor = 1e-9 if cost == "seconds" else 1
    logs = np.log(np.maximum(floats(both[f"{cost}_new"]), floor) / np.maximum(floats(both[f"{cost}_old"]), floor))
    if len(uncounted := both[both[f"{cost}_old"].notna() & both[f"{cost}_new"].isna()]):
        # capdp chooses which trials to count, and by what. Only a gate with nothing left to compare has failed.
        is_lost = cost == "ops" or not any(both[f"{count}_new"].notna().any() for count in WORK)
        remark = f"no longer counts its {METRICS[cost].noun} in {_example(uncounted)}"
        (change.faults if is_lost else change.notes).append(remark)
    if not (known := np.isfinite(logs)).any():
        return
    change.ratios[cost] = mean_ratio(logs[known])
    # Counts repeat exactly, so one trial is evidence. Times need the whole interval.
    if cost != "seconds" and len(worse := both[logs > np.log1p(threshold)]):
        most = np.exp(logs[known].max())
        change.faults.append(f"regression: up to {most:.2f}× the {METRICS[cost].noun} in {_example(worse)}")
    if cost == "seconds":
        # Worse scaling shows only at the large sizes, and would pass for noise among the rest.
        longest = np.argsort(floats(both.seconds_old) * floats(both.seconds_new))[-max(2, len(both) // 4) :]
        for where, ratio in ("", change.ratios[cost]), (" on the longest trials", mean_ratio(logs[longest])):
            if (ratio.low or 0) > 1 + threshold:
                change.faults.append(f"regression: {ratio} slower{where}")
                break


def _compare_variant(change: Change, pairs: Any, costs: list[str], threshold: float) -> Change:
    was_ok, is_ok = pairs.status_old == "ok", pairs.status_new == "ok"
    answered = pairs[pairs.answer_old.notna() & pairs.answer_new.notna() & was_ok]
    differs = [not same_answer(*pair) for pair in zip(answered.answer_old, answered.answer_new, strict=True)]
    if len(changed := answered[np.array(differs, dtype=bool)]):
        change.faults.append(
            f"changed answer in {_example(changed)}: {changed.answer_old.iloc[0]} became {changed.answer_new.iloc[0]}"
        )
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
    elif (was_ok & is_ok).any():
        for cost in costs:
            _compare_costs(change, pairs[was_ok & is_ok], cost, threshold)
        if not change.ratios:
            hint = "no counts; compare with --time, or claim `cost: instructions`"
            change.notes.append("nothing to compare" if costs == ["seconds"] else hint)
    return change


def _rows(stored: Stored) -> Any:
    frame = stored.frame
    if len(frame):  # a parameter may have the name of a count
        frame = frame.drop(columns=[count for count in WORK if count in json.loads(frame.grid_point.iloc[0])])
    return frame.reindex(columns=[*_TRIAL, "status", "answer", "cpu", "remembers_results", *WORK, "seconds"]).astype(
        {"answer": object}
    )


def compare(old: list[Stored], new: list[Stored], *, costs: list[str], threshold: float | None) -> list[Change]:
    """Pair trials by experiment, variant, grid point and seed, whatever code ran them."""
    if threshold is None:
        threshold = TIME_THRESHOLD if costs == ["seconds"] else COUNT_THRESHOLD
    sides = [{stored.record.name: _rows(stored) for stored in side} for side in (old, new)]
    changes, shared = [], 0
    for stored in new:
        if len(stored.frame) < stored.record.trials:
            fault = f"NEW is unfinished, with {len(stored.frame)} of {stored.record.trials} trials"
            changes.append(Change(stored.record.name, "all", faults=[fault]))
    for name in sides[1] | sides[0]:
        if name not in sides[0] or name not in sides[1]:
            changes.append(Change(name, "all", notes=[f"only in {'OLD' if name in sides[0] else 'NEW'}"]))
            continue
        pairs = sides[0][name].merge(sides[1][name], "outer", _TRIAL, suffixes=("_old", "_new"))
        shared += int((pairs.status_old.notna() & pairs.status_new.notna()).sum())
        for algorithm, rows in pairs.groupby("algorithm"):
            changes.append(_compare_variant(Change(name, algorithm), rows, costs, threshold))
    if not shared:
        raise InputError("the two folders have no trial in common; run the same configs into both")
    if not any(change.ratios or change.faults for change in changes):
        notes = "; ".join(dict.fromkeys(note for change in changes for note in change.notes))
        raise InputError(f"no cost could be compared: {notes or 'no trial finished in both'}")
    return changes
