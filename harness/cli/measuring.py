"""The parts of `capdp run` and `capdp generate` that start measuring processes."""

import sys
import time
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from capdp.harness.cli.console import progress
from capdp.harness.config.experiment import Experiment
from capdp.harness.config.loading import load_experiment
from capdp.harness.core.rows import Row, describe
from capdp.harness.plan.trials import Plan
from capdp.harness.run import pipeline
from capdp.harness.run.backends import local_backend
from capdp.harness.run.tasks import exporting, instance_name


def measure_all(
    experiments: list[Experiment], out: Path, *, jobs: int | None, scheduler: str | None, quick: bool
) -> None:
    start = time.monotonic()

    def finished(experiment: Experiment, measured: int, rows: Iterable[Row]) -> None:
        nonlocal start
        statuses = Counter(row.status for row in rows)
        tally = ", ".join(f"{count} {status}" for status, count in statuses.most_common())
        elapsed, start = time.monotonic() - start, time.monotonic()
        ran = f"ran {measured} of {statuses.total()} trials in {elapsed:.0f} s"
        print(f"{experiment.config.name}: {ran}; {tally or 'none falls to this shard'}", file=sys.stderr)

    try:
        pipeline.measure_all(
            experiments, out, jobs=jobs, scheduler=scheduler, quick=quick, progress=progress, finished=finished
        )
    except KeyboardInterrupt:
        print("Finished trials are kept, and the same command does the rest.", file=sys.stderr)
        raise


def generate(config: Path, out: Path, quick: bool) -> int:
    experiment = load_experiment(config, quick=quick)
    for axis in experiment.grid.endless:
        raise experiment.document.error(["grid", axis], "writing instances needs a range with a `to`")
    groups = Plan(experiment, experiment.points).groups
    out.mkdir(parents=True, exist_ok=True)
    with local_backend(1) as backend, progress(experiment.config.name, len(groups)) as advance:
        for trial, *_ in groups:
            made = backend.submit(exporting(experiment, trial)).result()
            if made.file is None:
                print(
                    f"{config}: cannot write the instance at {describe(trial.point)}: {made.row.detail}",
                    file=sys.stderr,
                )
                return 1
            suffix, text = made.file
            (out / (instance_name(trial) + suffix)).write_text(text, encoding="utf-8")
            advance(1)
    print(f"Wrote {len(groups)} instances to {out}")
    return 0
