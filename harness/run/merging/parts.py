"""Read the folders to merge, and name whatever cannot be read."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from capdp.harness.core.columns import Cells
from capdp.harness.core.errors import InputError
from capdp.harness.store.folder import NewerFormatError, Record, experiment_folders, read_record
from capdp.harness.store.measurements import read_rows


class Part(NamedTuple):
    """One experiment in one of the folders."""

    folder: Path
    record: Record
    rows: dict[str, Cells]  # by trial key
    set_aside: dict[str, Cells]

    @property
    def name(self) -> str:
        return str(self.folder.parent)


def results_folders(given: Path) -> list[Path]:
    """Take a results folder, or a folder of them."""
    if experiment_folders(given):
        return [given]
    return [child for child in sorted(given.iterdir()) if child.is_dir() and experiment_folders(child)]


def _parts(results: Path, faults: list[str]) -> Iterator[Part]:
    for folder in experiment_folders(results):
        try:
            record = read_record(folder)
        except NewerFormatError:
            raise
        except (InputError, OSError):
            faults.append(f"{folder}: its experiment.json is damaged or missing, so its rows are left out")
            continue
        (rows, damaged), (aside, also_damaged) = read_rows(folder / "measurements"), read_rows(folder / "set-aside")
        faults += [f"{path} is damaged, so its rows are left out" for path in damaged + also_damaged]
        yield Part(folder, record, rows, aside)


def read_parts(inputs: Sequence[Path]) -> tuple[dict[str, list[Part]], list[str]]:
    """Return each experiment's parts by its name, and what could not be read. A plain file, such as the log of a job,
    is passed over."""
    by_name, faults, seen = defaultdict(list), [], set()
    for given in inputs:
        folders = results_folders(given) if given.is_dir() else []
        if not folders and not given.is_file():
            faults.append(f"{given}: {'the folder holds no results' if given.is_dir() else 'no such folder'}")
        for folder in folders:
            if folder.resolve() not in seen:
                seen.add(folder.resolve())
                for part in _parts(folder, faults):
                    by_name[part.record.name].append(part)
    return by_name, faults
