"""One experiment's rows: `measurements/` holds exactly one for each finished trial of the current plan.

Rows of other code or other grids wait in `set-aside/`, and come back if a later plan wants them.
A new file is always complete before an old one goes, so a kill at any moment loses no finished row.
"""

import logging
from collections.abc import Collection, Sequence, Set
from pathlib import Path
from typing import Any

from capdp.harness.config.experiment import Experiment
from capdp.harness.core.columns import COLUMNS, Cells, as_row
from capdp.harness.core.rows import Row
from capdp.harness.core.variants import Description
from capdp.harness.store.parts import as_table, part_files, read_part, replacing, widen, write_part
from capdp.harness.store.staleness import still_valid

log = logging.getLogger("capdp")

_MERGE_EVERY = 200  # small parts
_DAMAGED = "%s is damaged, so its trials count as not yet run"


def read_rows(folder: Path) -> tuple[dict[str, Cells], list[Path]]:
    """Return the rows by key, and the damaged parts. Of two rows with one key, the later part's stands."""
    rows: dict[str, Cells] = {}
    damaged = []
    for path in part_files(folder):
        try:
            part = read_part(path)
        except FileNotFoundError:
            if path.is_symlink():
                raise
            return read_rows(folder)  # a run in progress has just merged it
        if part is None:
            damaged.append(path)
        rows |= {row["trial_key"]: row for row in part or []}
    return rows, damaged


def read_experiment(folder: Path, metrics: Collection[str], variants: Sequence[Description]) -> tuple[list[Row], Any]:
    """Return the rows, and the same as a data frame. A row has its variant's parameters as the config gave them, even
    where another variant has made text of their column."""
    by_key, damaged = read_rows(folder / "measurements")
    for path in damaged:
        log.warning(_DAMAGED, path)
    table, own = list(by_key.values()), {variant.label: variant.parameters for variant in variants}
    rows = [as_row(cells | own.get(cells["algorithm"], {}), metrics=metrics) for cells in table]
    return rows, as_table(table, widen(COLUMNS, table)).to_pandas()


def known_rows(folder: Path, experiment: Experiment) -> dict[str, Row]:
    """Return the rows of its variants' code that a run could start from, changing nothing."""
    code_keys = {variant.code.fingerprint for variant in experiment.variants}
    stored = read_rows(folder / "set-aside")[0] | read_rows(folder / "measurements")[0]
    parameters, metrics = experiment.parameters, experiment.config.metrics
    rows = [as_row(cells, parameters, metrics) for cells in stored.values() if cells["code_key"] in code_keys]
    return {row.trial_key: row for row in still_valid(rows, experiment.folder)}


class Measurements:
    def __init__(self, folder: Path, wanted: Set[str]) -> None:
        """`wanted` has the keys of the stored rows that belong to the plan. All others are set aside."""
        self._folder, self._current, aside = folder, folder / "measurements", folder / "set-aside"
        self._current.mkdir(parents=True, exist_ok=True)
        (earlier, damaged), (current, also_damaged) = read_rows(aside), read_rows(self._current)
        for path in damaged + also_damaged:
            log.warning(_DAMAGED, path)
            path.replace(path.with_name(f".{path.name}.damaged"))
        self.rows = {key: row for key, row in (earlier | current).items() if key in wanted}
        self._aside = (earlier | current).keys() - self.rows.keys()
        if leaving := {key: row for key, row in current.items() if key not in self.rows}:
            aside.mkdir(exist_ok=True)
            rows = list((earlier | leaving).values())
            write_part(aside / "rows.parquet", rows, widen(COLUMNS, rows), durable=True)
        self._kinds = widen(COLUMNS, self.rows.values())
        self._parts: dict[Path, list[str]] = {path: [] for path in part_files(self._current)}
        self._home: dict[str, Path] = {}
        self._small: list[Path] = []
        self._serial = max((int(path.stem[5:]) for path in self._parts if path.stem[5:].isdecimal()), default=0)
        if len(self._parts) == 1 and current.keys() == self.rows.keys():
            self._register(next(iter(self._parts)), list(self.rows))
        else:
            self._rewrite(list(self._parts), list(self.rows))

    def serves(self, wanted: Set[str]) -> bool:
        """Can this go on to hold the rows of another plan, with none to set aside or to fetch back?"""
        return self.rows.keys() <= wanted and self._aside.isdisjoint(wanted)

    def _register(self, path: Path, keys: list[str]) -> None:
        self._parts[path] = keys
        self._home |= dict.fromkeys(keys, path)

    def _rewrite(self, old: list[Path], keys: list[str]) -> Path:
        """Write these rows as one new part, and then delete the old ones."""
        self._serial += 1
        path = self._current / f"part-{self._serial:08d}.parquet"
        if keys:
            write_part(path, [self.rows[key] for key in keys], self._kinds, durable=bool(old))
            self._register(path, keys)
        for gone in old:
            gone.unlink()
            del self._parts[gone]
        if old:
            self._small = [small for small in self._small if small in self._parts]
        return path

    def _keys_in(self, paths: list[Path]) -> list[str]:
        return [key for path in paths for key in self._parts[path]]

    def put(self, rows: list[Cells]) -> None:
        """Store new rows, and replace those whose trial already has one."""
        if not rows:
            return
        new = {row["trial_key"]: row for row in rows}
        self.rows |= new
        self._aside -= new.keys()
        if (kinds := widen(self._kinds, rows)) != self._kinds:
            self._kinds = kinds
            self._rewrite(list(self._parts), list(self.rows))
            return
        for home in {self._home[key] for key in new if key in self._home}:
            write_part(home, [self.rows[key] for key in self._parts[home]], self._kinds, durable=True)
        if added := [key for key in new if key not in self._home]:
            self._small.append(self._rewrite([], added))
        if len(self._small) >= _MERGE_EVERY:
            self._rewrite(self._small, self._keys_in(self._small))

    def put_and_merge(self, rows: list[Cells]) -> None:
        """Replace many rows. A column that they no longer have goes, and one may take another type."""
        self.rows |= {row["trial_key"]: row for row in rows}
        filled = ({name: cell for name, cell in row.items() if cell is not None} for row in self.rows.values())
        self._kinds = widen(COLUMNS | {"cpu_seconds": None}, filled)
        self._rewrite(list(self._parts), list(self.rows))

    def release(self, keys: Collection[str]) -> None:
        """Give rows that are about to be replaced small parts, so that replacing one rewrites little."""
        if moving := [key for key in self.rows if key in keys]:
            old = list(self._parts)
            for start in range(0, len(moving), _MERGE_EVERY):
                self._rewrite([], moving[start : start + _MERGE_EVERY])
            self._rewrite(old, [key for key in self.rows if key not in keys])

    def merge(self) -> None:
        if len(self._parts) > 1:
            self._rewrite(list(self._parts), list(self.rows))

    def keep_instance(self, folder: str, name: str, text: str) -> None:
        (self._folder / folder).mkdir(exist_ok=True)
        with replacing(self._folder / folder / name) as draft:
            draft.write_text(text, encoding="utf-8")
