"""The parts of `capdp run` and `capdp generate` that start measuring processes."""

import sys
import time
from collections import Counter
from pathlib import Path

from harness.commands.console import progress
from harness.config.experiment import Experiment, load_experiment
from harness.errors import InputError
from harness.plan import describe, is_settled, plan
from harness.run.backends import Backend, dask_backend, local_backend
from harness.run.runner import Runner, export_task, instance_name
from harness.run.valgrind import require_valgrind


def _measure(experiment: Experiment, out: Path, backend: Backend, quick: bool) -> None:
    from harness.store.folder import experiment_folder, write_record
    from harness.store.measurements import Measurements

    start, groups, folder = time.monotonic(), list(plan(experiment)), experiment_folder(out, experiment)
    keys = {trial.key for group in groups for trial in group}
    store = Measurements(folder, keys, experiment.folder)
    write_record(folder, experiment, quick)
    store.release({key for key, row in store.rows.items() if not is_settled(row, experiment)})
    for variant in experiment.variants:
        if variant.missing:
            print(
                f"{experiment.config.name}: skipping {variant.label}, which {variant.missing}",
                file=sys.stderr,
            )
    with progress(experiment.config.name, len(keys)) as advance:
        measured = Runner(experiment, groups, store, backend).run(advance)
    store.merge()
    statuses = Counter(row["status"] for row in store.rows.values())
    tally = ", ".join(f"{count} {status}" for status, count in statuses.most_common())
    elapsed = time.monotonic() - start
    print(
        f"{experiment.config.name}: ran {measured} of {len(keys)} trials in {elapsed:.0f} s; {tally}",
        file=sys.stderr,
    )


def measure_all(experiments: list[Experiment], out: Path, *, jobs: int, scheduler: str | None, quick: bool) -> None:
    if not scheduler and any(experiment.by_instructions for experiment in experiments):
        require_valgrind()
    try:
        with dask_backend(scheduler) if scheduler else local_backend(jobs) as backend:
            for experiment in experiments:
                _measure(experiment, out, backend, quick)
    except OSError as error:
        cause = f"{error.filename or out}: {error.strerror or error}"
        raise InputError(f"{cause}; finished trials are kept, and the next run does the rest") from None
    except KeyboardInterrupt:
        print("Finished trials are kept, and the same command does the rest.", file=sys.stderr)
        raise


def generate(config: Path, out: Path, quick: bool) -> int:
    experiment = load_experiment(config, quick=quick)
    groups = list(plan(experiment))
    out.mkdir(parents=True, exist_ok=True)
    with local_backend(1) as backend, progress(experiment.config.name, len(groups)) as advance:
        for trial, *_ in groups:
            made = backend.submit(export_task(experiment, trial)).result()
            if made["status"] != "ok":
                print(
                    f"{config}: cannot write the instance at {describe(trial.point)}: {made['detail']}",
                    file=sys.stderr,
                )
                return 1
            suffix, text = made["file"]
            (out / (instance_name(trial) + suffix)).write_text(text, encoding="utf-8")
            advance(1)
    print(f"Wrote {len(groups)} instances to {out}")
    return 0
