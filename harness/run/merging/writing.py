"""`merge`: check every folder first, and only then write."""

import csv
import io
import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from capdp.harness.config.experiment import safe_name
from capdp.harness.core.columns import COLUMNS, Cells
from capdp.harness.core.errors import InputError
from capdp.harness.run.merging.differences import require_alike
from capdp.harness.run.merging.joining import Joined, join
from capdp.harness.run.merging.parts import Part, read_parts, results_folders
from capdp.harness.store.folder import COPIES, MISSING, experiment_folders, locked, save_record, write_text
from capdp.harness.store.parts import part_files, read_part, widen, write_part

_KEPT_FOLDERS = COPIES, "wrong", "worst"


class Merged(NamedTuple):
    notes: list[str]
    faults: list[str]


def _replace_rows(folder: Path, rows: list[Cells]) -> None:
    """The new part is complete before the old ones go, and its name puts it after them."""
    old = part_files(folder)
    if rows:
        folder.mkdir(parents=True, exist_ok=True)
        serial = max((int(path.stem[5:]) for path in old if path.stem[5:].isdecimal()), default=0) + 1
        write_part(folder / f"part-{serial:08d}.parquet", rows, widen(COLUMNS, rows), durable=True)
        for path in old:
            path.unlink()


def _write(joined: Joined, parts: list[Part], folder: Path) -> None:
    (folder / "measurements").mkdir(parents=True, exist_ok=True)
    earlier = [row for part in parts for path in part_files(part.folder / "repeats") for row in read_part(path) or []]
    repeats = {(row["trial_key"], str(row["samples"]), row["status"]): row for row in (*earlier, *joined.repeats)}
    _replace_rows(folder / "repeats", list(repeats.values()))
    if aside := list({key: row for part in parts for key, row in part.set_aside.items()}.values()):
        (folder / "set-aside").mkdir(exist_ok=True)
        write_part(folder / "set-aside/rows.parquet", aside, widen(COLUMNS, aside), durable=True)
    _replace_rows(folder / "measurements", joined.rows)
    for part in parts:
        for name in _KEPT_FOLDERS if part.folder != folder else ():
            for file in filter(Path.is_file, (part.folder / name).rglob("*")):
                (copy := folder / file.relative_to(part.folder)).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(file, copy)
    (folder / MISSING).unlink(missing_ok=True)
    if joined.missing:
        csv.writer(text := io.StringIO()).writerows([("algorithm", "grid_point", "seed", "shard"), *joined.missing])
        write_text(folder / MISSING, text.getvalue())
    save_record(folder, joined.record)


def _require_apart(inputs: Sequence[Path], out: Path) -> None:
    for given in filter(Path.is_dir, inputs):
        for folder in results_folders(given):
            if out.resolve().is_relative_to(folder.resolve()):
                raise InputError(f"{out} is among the folders to merge, which stay as they are; choose another --out")


def merge(inputs: Sequence[Path], out: Path) -> Merged:
    """Whatever `out` already holds is merged too, so a merge can be repeated when a late shard arrives."""
    _require_apart(inputs, out)
    by_name, faults = read_parts(inputs)
    if not by_name:
        raise InputError("; ".join(["there is nothing to merge", *faults]))
    with locked(out):
        earlier, earlier_faults = read_parts([out] if experiment_folders(out) else [])
        if earlier_faults:
            raise InputError(f"{earlier_faults[0]}; choose another --out")
        by_name = {name: parts + earlier.get(name, []) for name, parts in by_name.items()}
        for parts in by_name.values():
            require_alike(parts)
        notes = []
        for name, parts in by_name.items():
            joined = join(parts)
            _write(joined, parts, out / safe_name(name))
            faults += joined.faults
            notes.append(f"{name}: merged {len(joined.rows)} trials from {len(parts)} folders")
            if joined.repeats:
                notes[-1] += f"; {len(joined.repeats)} were measured twice, and the others' rows are in repeats/"
    return Merged(notes, faults)
