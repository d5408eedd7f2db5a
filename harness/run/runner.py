"""Run what is left of an experiment, and hand each row to the store as it finishes."""

import json
import time
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, field, replace
from typing import Protocol

from capdp.harness.config.experiment import Experiment, safe_name
from capdp.harness.core.columns import COLUMNS, GROWTH_COLUMNS, SHADOWABLE_COLUMNS, Cells
from capdp.harness.core.identity import installed_code, without_paths
from capdp.harness.core.recipes import Code
from capdp.harness.plan.trials import TimeOuts, Trial, is_settled, missing_counts, triage
from capdp.harness.run.agreement import reconcile
from capdp.harness.run.backends import Backend
from capdp.harness.run.job import Job, Limits, Revisit, Search
from capdp.harness.run.slot import Task

_ASK_FOR_WORKERS = 2  # seconds between two counts of them, since they come and go


class Sink(Protocol):
    rows: dict[str, Cells]

    def put(self, rows: list[Cells]) -> None: ...

    def keep_instance(self, folder: str, name: str, text: str) -> None: ...


def instance_name(trial: Trial) -> str:
    values = json.loads(trial.point) | {"seed": trial.recipe.seed}
    return safe_name("_".join(f"{name}-{value}" for name, value in values.items()))


def _limits(experiment: Experiment) -> Limits:
    return Limits(**experiment.config.limits.model_dump())


def export_task(experiment: Experiment, trial: Trial) -> Task:
    return Task(Job(trial.recipe, trial.variant, None, _limits(experiment), None), None, installed_code())


@dataclass
class Memory:
    """What one stage of a run leaves for the later ones."""

    crashed: set[str] = field(default_factory=set)  # trials that failed, and are not tried again in this run
    worst: dict[str, bytes | None] = field(default_factory=dict)  # the instance that each search found


@dataclass
class _Progress:
    """Where the trials of one call of `Runner.run` stand."""

    advance: Callable[[int], None]
    left: dict[str, int]  # the trials still to do on each instance
    timeouts: TimeOuts
    parked: dict[str, list[Trial]] = field(default_factory=dict)  # until a search has found their instance
    ready: list[Trial] = field(default_factory=list)  # once it has
    running: dict[Future[Cells], Trial] = field(default_factory=dict)
    skipped: list[Cells] = field(default_factory=list)
    measured: set[str] = field(default_factory=set)


class Runner:
    def __init__(
        self, experiment: Experiment, groups: list[list[Trial]], sink: Sink, backend: Backend, memory: Memory
    ) -> None:
        self.crashed, self._worst = memory.crashed, memory.worst
        self.experiment, self.sink, self.backend = experiment, sink, backend
        self.groups = {group[0].recipe.key: group for group in groups}
        reference = experiment.config.reference
        self.trusted = (
            {reference} if reference else {variant.label for variant in experiment.variants if variant.trusted}
        )
        self._found: dict[str, Cells] = {}  # what each search gave, until its instance is settled

    def _search(self, trial: Trial) -> Task:
        """Our own variants are checked on the instance found. Any other is checked on every mutant."""
        experiment, searching = self.experiment, self.experiment.searching
        assert searching is not None
        rivals = [variant for variant in (experiment.referee, *experiment.variants) if variant and not variant.missing]
        rivals = [
            variant for variant in rivals if variant.label != searching.against.label and not searching.against.trusted
        ]
        referee = next(iter(rivals), None)
        search = Search(
            searching.steps, frozenset(trial.values), searching.mutation, referee, referee is experiment.referee
        )
        return replace(self._task(trial, searching.against, 1), search=search)

    def _on_found(self, trial: Trial) -> Trial:
        if not self.experiment.searching:
            return trial
        if trial.recipe.key not in self._worst:  # only for rows that an earlier run stored
            self._searched(trial, self.backend.result(self.backend.submit(self._search(trial))))
        return replace(trial, recipe=replace(trial.recipe, found=self._worst[trial.recipe.key]))

    def _searched(self, trial: Trial, result: Cells) -> None:
        self._found[trial.recipe.key] = result
        self._worst[trial.recipe.key] = result.get("found")

    def _keep(self, folder: str, trial: Trial) -> None:
        exported = self.backend.result(self.backend.submit(export_task(self.experiment, self._on_found(trial))))
        if "file" in exported:
            self.sink.keep_instance(folder, instance_name(trial) + exported["file"][0], exported["file"][1])

    def _task(self, trial: Trial, variant: Code, repeats: int | None) -> Task:
        job = Job(trial.recipe, variant, self.experiment.check, _limits(self.experiment), repeats)
        task = Task(job, trial.warmup, installed_code())
        grid = self.experiment.grid
        if any(trial.values[axis] < sizes[0] for axis, sizes in grid.endless.items()):
            # Nobody asked for so small a size, at which a generator that draws distinct items may never end.
            return replace(task, generating_seconds=job.limits.seconds)
        return task

    def _measuring(self, trial: Trial) -> Task:
        task = self._task(self._on_found(trial), trial.variant, self.experiment.config.repeats)
        task = replace(task, counts=trial.counts, required=self.experiment.required_counts[trial.variant.label])
        if task.required or self.experiment.searching:  # every trial is counted as soon as it is timed
            task = replace(task, charges_counts=True)
        # Among several variants, starting Valgrind meanwhile could slow one and not another.
        if len(self.experiment.variants) == 1 and self.experiment.to_count and not self.experiment.searching:
            task = replace(task, counts_follow=True)
        if self._lacks_only_counts(trial):
            return replace(task, timed=False, counts=missing_counts(trial, self.sink.rows[trial.key], self.experiment))
        return task

    def revisiting(self, trial: Trial, revisit: Revisit) -> Task:
        return replace(self._task(self._on_found(trial), trial.variant, None), revisit=revisit)

    def _lacks_only_counts(self, trial: Trial) -> bool:
        return self.sink.rows.get(trial.key, {}).get("status") == "ok"

    def _with_counts(self, trial: Trial, counts: Cells) -> Cells:
        counts.pop("parameters", None)
        row = self.sink.rows[trial.key] | counts
        return row | {"detail": row["detail"] and without_paths(row["detail"])}

    def _row(self, trial: Trial, measured: Cells) -> Cells:
        limits = self.experiment.config.limits
        parameters = trial.values | measured.pop("parameters", {})
        searching, search = self.experiment.searching, self._found.get(trial.recipe.key, {})
        if searching and searching.against is trial.variant:
            spent = measured.get("spent_seconds", 0) + search.get("spent_seconds", 0)
            before = {name: search[name] for name in ("random_ops", "random_lines") if name in search}
            measured |= {"random_ops": None, "spent_seconds": spent} | before
        if not self.experiment.grid.endless and not self.experiment.to_count:
            measured = {name: value for name, value in measured.items() if name not in GROWTH_COLUMNS}
        row = dict.fromkeys([*COLUMNS, "cpu_seconds"]) | parameters | measured
        row |= {name: parameters[name] for name in SHADOWABLE_COLUMNS if name in parameters}
        return row | {
            "algorithm": trial.variant.label,
            "seed": trial.recipe.seed,
            "detail": row["detail"] and without_paths(row["detail"]),
            "verified": bool(row["verified"]),
            "outvoted": False,
            "grid_point": trial.point,
            "trial_key": trial.key,
            "code_key": trial.variant.fingerprint,
            "limit_seconds": float(limits.seconds),
            "limit_bytes": limits.memory and int(limits.memory),
        }

    def _settle(self, group: list[Trial]) -> None:
        """Check one instance's answers against each other, and keep the instance if one is wrong."""
        backend, stored, referee = self.backend, self.sink.rows, self.experiment.referee

        def ask_referee() -> object:
            if referee is None:
                return None
            refereed = backend.result(backend.submit(self._task(self._on_found(group[0]), referee, 1)))
            return refereed["answer"] if refereed["status"] == "ok" else None

        self.sink.put(
            reconcile([stored[trial.key] for trial in group if trial.key in stored], self.trusted, ask_referee)
        )
        if any(stored[trial.key]["status"] == "wrong" for trial in group if trial.key in stored):
            self._keep("wrong", group[0])
        if "found" in self._found.get(group[0].recipe.key, {}):
            self._keep("worst", group[0])
        self._found.pop(group[0].recipe.key, None)

    def _finish(self, trial: Trial, progress: _Progress) -> None:
        progress.advance(1)
        progress.left[trial.recipe.key] -= 1
        if not progress.left[trial.recipe.key]:
            self._settle(self.groups[trial.recipe.key])

    def _start(self, trial: Trial, reason_to_skip: str | None, progress: _Progress) -> None:
        if trial.key in self.crashed:
            self._finish(trial, progress)
        elif reason_to_skip and not self._lacks_only_counts(trial):
            progress.skipped.append(self._row(trial, {"status": "skipped", "detail": reason_to_skip}))
            self._finish(trial, progress)
        elif self.experiment.searching and trial.recipe.key not in self._found:
            if trial.recipe.key not in progress.parked:
                progress.running[self.backend.submit(self._search(trial))] = trial
            progress.parked.setdefault(trial.recipe.key, []).append(trial)
        else:
            progress.running[self.backend.submit(self._measuring(trial))] = trial

    def _collect(self, future: Future[Cells], progress: _Progress) -> None:
        trial, result = progress.running.pop(future), self.backend.result(future)
        if trial.recipe.key in progress.parked:
            self._searched(trial, result)
            progress.ready += progress.parked.pop(trial.recipe.key)
            return
        row = self._with_counts(trial, result) if self._lacks_only_counts(trial) else self._row(trial, result)
        self.sink.put([row])
        if row["status"] == "error":
            self.crashed.add(trial.key)
        if row["status"] == "timeout":
            progress.timeouts.add(trial)
        progress.measured.add(trial.key)
        self._finish(trial, progress)

    def run(self, advance: Callable[[int], None]) -> set[str]:
        """Return the keys of the trials measured. `advance` hears of every trial that is out of the way."""
        left = {
            key: sum(not is_settled(trial, self.sink.rows.get(trial.key), self.experiment) for trial in group)
            for key, group in self.groups.items()
        }
        advance(sum(map(len, self.groups.values())) - sum(left.values()))
        for key, count in left.items():
            if not count:  # a run may have been cut off before it compared these
                self._settle(self.groups[key])

        progress = _Progress(advance, left, TimeOuts(self.experiment))
        queue = triage(self.experiment, list(self.groups.values()), self.sink.rows, progress.timeouts)
        workers, last_asked = 0, 0.0
        while True:
            if time.monotonic() > last_asked + _ASK_FOR_WORKERS:
                workers, last_asked = self.backend.width(), time.monotonic()
            while len(progress.running) < workers:
                entry = (progress.ready.pop(0), None) if progress.ready else next(queue, None)
                if entry is None:
                    break
                self._start(*entry, progress)
            if not progress.running:
                self.sink.put([row for row in progress.skipped if not self._already_skipped(row)])
                return progress.measured
            advance(0)
            for future in wait(progress.running, 1, FIRST_COMPLETED).done:
                self._collect(future, progress)

    def _already_skipped(self, row: Cells) -> bool:
        return self.sink.rows.get(row["trial_key"], {}).get("detail") == row["detail"]
