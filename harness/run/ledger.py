"""One experiment's rows during a run: in memory for the planner, and on disk as each one finishes."""

import json
from dataclasses import replace
from pathlib import Path

from capdp.harness.config.experiment import Experiment
from capdp.harness.config.provenance import Provenance, provenance_of
from capdp.harness.core.columns import as_cells
from capdp.harness.core.objective import with_gaps
from capdp.harness.core.rows import Row
from capdp.harness.plan.trials import Plan, Trial
from capdp.harness.plan.waiting import is_settled, to_start_from
from capdp.harness.run import valgrind
from capdp.harness.store.folder import MISSING, record_of, save_record, write_copies
from capdp.harness.store.measurements import Measurements, known_rows


def _described(row: Row, trial: Trial) -> Row:
    """A new pattern or table of optima changes what is known of a file, but nothing that was measured on it."""
    return replace(row, parameters={**trial.values, **trial.variant.parameters}, published_optimum=trial.optimum)


class Ledger:
    def __init__(self, folder: Path, experiment: Experiment, quick: bool) -> None:
        self._folder, self._experiment, self._quick = folder, experiment, quick
        self._provenance: Provenance | None = None
        stored = known_rows(folder, experiment)
        self._on_disk = set(stored)  # those that will run again keep their place until then
        self._store: Measurements | None = None
        self.rows = to_start_from(stored, experiment, valgrind.is_installed())
        self.measured: set[str] = set()  # the trials that this run has made a call for

    @property
    def store(self) -> Measurements:
        assert self._store is not None, "follow a plan first"
        return self._store

    def follow(self, plan: Plan) -> None:
        """Make the folder hold the rows of this plan and no others."""
        trials = {trial.key: trial for trial in plan.trials}
        wanted = trials.keys() & self._on_disk
        if self._store is None or not self._store.serves(wanted):
            self._store = Measurements(self._folder, wanted)
            if plan.experiment.reads_files:
                self.put_all([_described(row, trials[key]) for key, row in self.rows.items() if key in trials])
            self._store.release({key for key in wanted if not is_settled(trials[key], self.rows.get(key))})
        if self._provenance is None:
            self._provenance = provenance_of(self._experiment, [])
            write_copies(self._folder, self._provenance.copies)
        save_record(self._folder, record_of(self._experiment, self._provenance, len(trials), self._quick))

    def _remember(self, rows: list[Row]) -> None:
        self.rows |= {row.trial_key: row for row in rows}
        self._on_disk.update(row.trial_key for row in rows)

    def put(self, rows: list[Row]) -> None:
        self.store.put(list(map(as_cells, rows)))
        self._remember(rows)

    def put_all(self, rows: list[Row]) -> None:
        """For rows from all over the experiment. If any has changed, the folder is written again in one go."""
        if changed := [row for row in rows if row != self.rows.get(row.trial_key)]:
            self.store.put_and_merge(list(map(as_cells, changed)))
            self._remember(changed)

    def finish(self, plan: Plan) -> None:
        """Store what is known only now: each row's gap, and the files that the code imported as it ran."""
        experiment, rows = self._experiment, [self.rows[trial.key] for trial in plan.trials]
        self.put_all(
            with_gaps(rows, experiment.config.objective, seeds_share_instances=experiment.has_one_instance_a_point)
        )
        self.tidy()
        imported = sorted({path for stored in {row.imports for row in rows} for path in json.loads(stored or "{}")})
        if imported or self._provenance is None:
            self._provenance = provenance_of(experiment, imported)
            write_copies(self._folder, self._provenance.copies)
        record = record_of(experiment, self._provenance, len(rows), self._quick)
        save_record(self._folder, record.model_copy(update={"is_finished": True}))
        (self._folder / MISSING).unlink(missing_ok=True)

    def tidy(self) -> None:
        self.store.merge()
