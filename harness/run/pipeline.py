"""Measure experiments into a folder: the one path that the command line and `import capdp` both take."""

import logging
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from capdp.harness.config.experiment import Experiment
from capdp.harness.core.columns import Cells
from capdp.harness.core.errors import InputError
from capdp.harness.core.samples import PASSES
from capdp.harness.plan.stages import stages
from capdp.harness.plan.trials import TimeOuts, is_settled, plan, triage
from capdp.harness.run import passes
from capdp.harness.run.backends import Backend, dask_backend, local_backend
from capdp.harness.run.runner import Memory, Runner
from capdp.harness.run.valgrind import require_valgrind
from capdp.harness.store.folder import experiment_folder, write_record
from capdp.harness.store.measurements import Measurements, known_rows

log = logging.getLogger("capdp")

Progress = Callable[[str, int], AbstractContextManager[Callable[[int], None]]]  # of a name and a number of trials
Finished = Callable[[Experiment, int, Iterable[Cells]], None]  # with the number of trials measured, and all rows


def _is_stored(stage: Experiment, known: dict[str, Cells]) -> bool:
    return all(reason for _, reason in triage(stage, list(plan(stage)), known, TimeOuts(stage)))


class _Run:
    """One experiment, measured stage by stage into its folder."""

    def __init__(self, folder: Path, backend: Backend, quick: bool, progress: Progress) -> None:
        self._folder, self._backend, self._quick, self._progress = folder, backend, quick, progress
        self._store: Measurements | None = None
        self._memory = Memory()
        self.measured: set[str] = set()

    def _measure(self, stage: Experiment) -> Measurements:
        groups = list(plan(stage))
        trials = {trial.key: trial for group in groups for trial in group}
        if self._store is None or not self._store.serves(trials.keys()):
            self._store = store = Measurements(self._folder, trials.keys(), stage.folder)
            store.release({key for key, row in store.rows.items() if not is_settled(trials[key], row, stage)})
        write_record(self._folder, stage, self._quick)
        with self._progress(stage.config.name, len(trials)) as advance:
            self.measured |= Runner(stage, groups, self._store, self._backend, self._memory).run(advance)
        return self._store

    def _time_again(self, experiment: Experiment, store: Measurements) -> None:
        runner = Runner(experiment, list(plan(experiment)), store, self._backend, self._memory)
        for number in range(2, PASSES + 1):
            if visits := passes.visits(runner, number):
                with self._progress(f"{experiment.config.name}, pass {number}", len(visits)) as advance:
                    passes.run_pass(runner, visits, advance)
                self.measured |= {trial.key for trial, _ in visits}

    def measure(self, experiment: Experiment) -> dict[str, Cells]:
        """Stages that are already stored are passed over, or their larger rows would be set aside and fetched back."""
        if not experiment.grid.endless and not experiment.to_count:
            store = self._measure(stage := experiment)
        else:
            fingerprints = [variant.fingerprint for variant in experiment.variants]
            known = known_rows(self._folder, fingerprints, experiment.folder)
            for stage in stages(experiment, known):
                if is_pending := not _is_stored(stage, known):
                    known |= (store := self._measure(stage)).rows
            if not is_pending:
                store = self._measure(stage)
        store.merge()
        self._time_again(stage, store)
        store.merge()
        return store.rows


def measure_all(
    experiments: list[Experiment],
    out: Path,
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    quick: bool = False,
    progress: Progress = lambda name, total: nullcontext(lambda trials: None),
    finished: Finished = lambda *outcome: None,
) -> None:
    if not scheduler and any(experiment.requires("instructions") for experiment in experiments):
        require_valgrind()
    try:
        with dask_backend(scheduler) if scheduler else local_backend(jobs) as backend:
            for experiment in experiments:
                name = experiment.config.name
                for variant in (variant for variant in experiment.variants if variant.missing):
                    log.warning("%s: skipping %s, which %s", name, variant.label, variant.missing)
                has_use = experiment.grid.endless or experiment.to_count
                if "budget" in experiment.config.model_fields_set and not has_use:
                    log.warning("%s: `budget` has no effect, as every range has a `to`", name)
                run = _Run(experiment_folder(out, experiment), backend, quick, progress)
                rows = run.measure(experiment)
                finished(experiment, len(run.measured), rows.values())
    except OSError as error:
        cause = f"{error.filename or out}: {error.strerror or error}"
        raise InputError(f"{cause}; finished trials are kept, and the next run does the rest") from None
