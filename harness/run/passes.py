"""The passes over a grid after the first. Each visits the instances in a shuffled order, and only adds samples."""

import random
import time
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait

from capdp.harness.core import samples
from capdp.harness.core.columns import NOT_REPEATED, REMEMBERS, Cells
from capdp.harness.core.identity import without_paths
from capdp.harness.plan.trials import Trial
from capdp.harness.run.job import Revisit
from capdp.harness.run.runner import Runner

# A row is on disk from its first pass on. Adding a sample rewrites a whole file, so that is done for many at once.
_SAVE_EVERY = 2.0  # seconds
_MOST_SPENT_SAVING = 0.05  # as a share of the run


def visits(runner: Runner, number: int) -> list[tuple[Trial, Revisit]]:
    """Return the trials that lack samples for the pass of this number, in its order."""
    rows, groups = runner.sink.rows, list(runner.groups.values())
    missing = samples.still_missing(rows.values(), runner.experiment.config.repeats, number)
    random.Random(number).shuffle(groups)
    planned = []
    for trial in (trial for group in groups for trial in group if trial.key in missing):
        row = rows[trial.key]
        calls = 1 if "calls_per_sample" in trial.values else row["calls_per_sample"]
        planned.append((trial, Revisit(missing[trial.key], calls, row["samples"][0])))
    return planned


def _results(runner: Runner, planned: list[tuple[Trial, Revisit]]) -> Iterator[tuple[Trial, Revisit, Cells]]:
    backend, waiting, width = runner.backend, planned[::-1], runner.backend.width()
    running: dict[Future[Cells], tuple[Trial, Revisit]] = {}
    while waiting or running:
        while waiting and len(running) < width:
            visit = waiting.pop()
            running[backend.submit(runner.revisiting(*visit))] = visit
        for future in wait(running, 1, FIRST_COMPLETED).done:
            yield *running.pop(future), backend.result(future)


def with_samples(row: Cells, revisit: Revisit, result: Cells) -> Cells:
    """Return the row as a later pass leaves it."""
    if result["cpu"] != row["cpu"]:  # times from different processors are never pooled
        return row
    lists = samples.sample_lists(row)
    if result["status"] == "timeout":  # the call is known to fit the limit, so this was a slow spell
        result = {name: [row["limit_seconds"]] * revisit.samples for name in lists}
        result |= {"status": "ok", "yardstick_samples": lists.get("yardstick_samples", [])[:1] * revisit.samples}
    if result["status"] != "ok":
        return row | {"detail": f"{NOT_REPEATED} ({without_paths(result['detail'])})"}
    if samples.was_recalled(samples.unloaded_seconds(samples.as_first_timed(row)), min(result["samples"])):
        return row | {"detail": REMEMBERS}
    return row | samples.time_columns({name: entries + result.get(name, []) for name, entries in lists.items()})


def run_pass(runner: Runner, planned: list[tuple[Trial, Revisit]], advance: Callable[[int], None]) -> None:
    unsaved, save_at = [], time.monotonic() + _SAVE_EVERY
    try:
        for trial, revisit, result in _results(runner, planned):
            unsaved.append(with_samples(runner.sink.rows[trial.key], revisit, result))
            advance(1)
            if (start := time.monotonic()) > save_at:
                runner.sink.put(unsaved)
                unsaved, now = [], time.monotonic()
                save_at = now + max(_SAVE_EVERY, (now - start) / _MOST_SPENT_SAVING)
    finally:
        runner.sink.put(unsaved)
