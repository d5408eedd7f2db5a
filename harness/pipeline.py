"""Measure experiments into a folder: the one path that the command line and `import capdp` both take."""

import logging
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from capdp.harness.columns import Row
from capdp.harness.config.experiment import Experiment
from capdp.harness.errors import InputError
from capdp.harness.growing import stages
from capdp.harness.plan import TimeOuts, is_settled, plan, triage
from capdp.harness.run.backends import Backend, dask_backend, local_backend
from capdp.harness.run.runner import Runner
from capdp.harness.run.valgrind import require_valgrind
from capdp.harness.store.folder import experiment_folder, write_record
from capdp.harness.store.measurements import Measurements, known_rows

log = logging.getLogger("capdp")

Progress = Callable[[str, int], AbstractContextManager[Callable[[int], None]]]  # of a name and a number of trials
Finished = Callable[[Experiment, int, Iterable[Row]], None]  # with the number of trials measured, and all rows


def _measure(
    experiment: Experiment, folder: Path, backend: Backend, quick: bool, progress: Progress
) -> tuple[int, dict[str, Row]]:
    groups = list(plan(experiment))
    keys = {trial.key for group in groups for trial in group}
    store = Measurements(folder, keys, experiment.folder)
    write_record(folder, experiment, quick)
    store.release({key for key, row in store.rows.items() if not is_settled(row, experiment)})
    with progress(experiment.config.name, len(keys)) as advance:
        measured = Runner(experiment, groups, store, backend).run(advance)
    store.merge()
    return measured, store.rows


def _is_stored(experiment: Experiment, known: dict[str, Row]) -> bool:
    return all(reason for _, reason in triage(experiment, list(plan(experiment)), known, TimeOuts()))


def _grow(
    experiment: Experiment, folder: Path, backend: Backend, quick: bool, progress: Progress
) -> tuple[int, dict[str, Row]]:
    """Stages that are already stored are passed over, or their larger rows would be set aside and fetched back."""
    known = known_rows(folder, [variant.fingerprint for variant in experiment.variants], experiment.folder)
    total, rows = 0, None
    for stage in stages(experiment, known):
        rows = None
        if not _is_stored(stage, known):
            measured, rows = _measure(stage, folder, backend, quick, progress)
            total += measured
            known |= rows
    return total, _measure(stage, folder, backend, quick, progress)[1] if rows is None else rows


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
    if not scheduler and any(experiment.by_instructions for experiment in experiments):
        require_valgrind()
    try:
        with dask_backend(scheduler) if scheduler else local_backend(jobs) as backend:
            for experiment in experiments:
                name = experiment.config.name
                for variant in (variant for variant in experiment.variants if variant.missing):
                    log.warning("%s: skipping %s, which %s", name, variant.label, variant.missing)
                if "budget" in experiment.config.model_fields_set and not experiment.grid.endless:
                    log.warning("%s: `budget` has no effect, as every range has a `to`", name)
                measure = _grow if experiment.grid.endless else _measure
                measured, rows = measure(experiment, experiment_folder(out, experiment), backend, quick, progress)
                finished(experiment, measured, rows.values())
    except OSError as error:
        cause = f"{error.filename or out}: {error.strerror or error}"
        raise InputError(f"{cause}; finished trials are kept, and the next run does the rest") from None
