"""The results folder: its format version, its lock, and what it records of each experiment."""

import json
import os
import platform
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from capdp.harness.config.experiment import Experiment, Shard, safe_name
from capdp.harness.config.provenance import Provenance
from capdp.harness.config.schema import Claim, Figure, Style, Summary
from capdp.harness.core.errors import InputError
from capdp.harness.core.identity import cpu_name, installed_code, without_paths
from capdp.harness.core.objective import Objective, with_gaps
from capdp.harness.core.rows import Row
from capdp.harness.core.variants import Description, named
from capdp.harness.readers.rows.costs import by_variant
from capdp.harness.store.measurements import read_experiment
from capdp.harness.store.parts import replacing

FORMAT_VERSION = 4  # each only adds to the one before, so every newer key has a default
_RECORD = "experiment.json"
COPIES = "record"  # the folder with the config and the sources
MISSING = "missing.csv"  # the trials that a merge did not find
_LIBRARIES = "capdp", "numpy", "numba", "llvmlite", "scipy", "pandas", "pyarrow", "matplotlib"


class NewerFormatError(InputError):
    pass


class ShardRecord(BaseModel):
    number: int
    shards: int
    first_task: int | None
    owner: int | None  # of an experiment that goes whole to one shard
    instances: list[tuple[str, int, int]]  # of any other: each grid point and seed, with its shard


class Record(BaseModel):
    """All that analysis needs of an experiment, so that a report needs neither its config nor its plug-ins."""

    format_version: int
    name: str
    description: str
    conclusion: str = ""
    problem: str
    generator: str
    config_file: str
    config: str
    quick: bool
    algorithms: list[str]  # their labels
    variants: list[Description] = []
    baseline: str | None
    axes: list[str]
    texts: list[str] = []  # the values of the axes of text, in the order of the grid
    bounded: list[str] = []
    metrics: list[str] = []
    objective: Objective | None = None
    path_fields: list[str] = []
    limit_seconds: float | None = None
    summary: Summary = Summary()
    searched: tuple[str, int] | None = None  # against this variant, for so many steps
    trials: int
    claims: list[Claim]
    style: Style = Style()
    figures: list[Figure]
    default_figures: bool = True  # if there are no others
    environment: dict[str, str]
    trusted: list[str] = []
    to_count: list[str] = []
    is_finished: bool = True
    shard: ShardRecord | None = None
    packages: dict[str, str] = {}  # that the code itself imports
    copies: list[str] = []  # the files in the folder `record`
    checksums: dict[str, str] = {}

    @property
    def reads_files(self) -> bool:
        return self.generator == "files"

    @property
    def has_one_instance_a_point(self) -> bool:
        return self.reads_files and not self.searched

    @property
    def heuristics(self) -> set[str]:
        return {variant.label for variant in self.variants if not variant.exact}

    @property
    def is_study(self) -> bool:
        """Is it there to compare variants, whatever else it claims?"""
        if self.summary.by is not None or self.heuristics or self.reads_files:
            return True
        return len(self.algorithms) > 1 and not self.claims

    def named(self, text: str) -> list[Description]:
        """Return the variant with this label, or all that have this name."""
        return named(self.variants, text) or [Description(name=text)]


@dataclass(frozen=True, eq=False)
class Stored:
    folder: Path
    record: Record
    rows: list[Row]
    frame: Any  # the same as a data frame, with every column that was stored

    @cached_property
    def by_label(self) -> dict[str, list[Row]]:
        return by_variant(self.rows)

    def rows_of(self, text: str) -> list[Row]:
        """Return the rows of the variant with this label, or of all that have this name."""
        return [row for variant in self.record.named(text) for row in self.by_label.get(variant.label, [])]


def write_text(path: Path, text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8")


@contextmanager
def locked(out: Path) -> Iterator[None]:
    """Hold the folder for one run. The system drops the lock with the process, however that ends."""
    import fcntl  # only measuring needs POSIX

    out.mkdir(parents=True, exist_ok=True)
    with (out / ".lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"{out}: another run is writing here; wait for it, or choose another --out") from None
        yield


def has_record(folder: Path) -> bool:
    return (folder / _RECORD).exists()


def read_record(folder: Path) -> Record:
    path = folder / _RECORD
    try:
        given = json.loads(path.read_text(encoding="utf-8-sig"))
        if given["format_version"] > FORMAT_VERSION:
            raise NewerFormatError(
                f"{path}: format version {given['format_version']} is newer than {FORMAT_VERSION}; upgrade capdp"
            )
        return Record.model_validate(given)
    except (ValueError, KeyError, TypeError, ValidationError):
        raise InputError(
            f"{path}: the file is damaged; delete it and run the config again, which keeps the rows"
        ) from None


def experiment_folder(out: Path, experiment: Experiment) -> Path:
    folder = out / safe_name(experiment.config.name)
    if has_record(folder):
        read_record(folder)  # never write into a newer format
    return folder


@cache
def _versions() -> dict[str, str]:
    return {library: version(library) for library in _LIBRARIES}


def write_copies(folder: Path, copies: dict[str, str]) -> None:
    """Only files that an earlier record lists are ever removed."""
    for name in read_record(folder).copies if has_record(folder) else ():
        if name not in copies and ".." not in Path(name).parts and not Path(name).is_absolute():
            (folder / COPIES / name).unlink(missing_ok=True)
    for name, text in copies.items():
        (path := folder / COPIES / name).parent.mkdir(parents=True, exist_ok=True)
        write_text(path, text)


def save_record(folder: Path, record: Record) -> None:
    write_text(folder / _RECORD, record.model_dump_json(indent=1) + "\n")


def _shard_record(shard: Shard) -> ShardRecord:
    instances = [(point, seed, number) for (point, seed), number in shard.owners.items()]
    return ShardRecord(
        number=shard.number, shards=shard.shards, first_task=shard.first_task, owner=shard.owner, instances=instances
    )


def record_of(experiment: Experiment, provenance: Provenance, trials: int, quick: bool) -> Record:
    """It is of a run that has yet to finish."""
    config = experiment.config
    return Record(
        format_version=FORMAT_VERSION,
        name=config.name,
        description=config.description,
        conclusion=config.conclusion,
        problem=config.problem,
        generator=experiment.generator.label,
        config_file=experiment.document.path.name,
        config=without_paths(experiment.document.text),
        quick=quick,
        algorithms=[variant.label for variant in experiment.variants],
        variants=[variant.description for variant in experiment.variants],
        baseline=config.baseline,
        axes=experiment.axes,
        texts=[] if experiment.reads_files else experiment.grid.texts,
        bounded=config.bounded,
        metrics=config.metrics,
        objective=config.objective,
        path_fields=experiment.path_fields,
        summary=config.summary,
        limit_seconds=config.limits.seconds,
        searched=experiment.searching and (experiment.searching.against.label, experiment.searching.steps),
        trials=trials,
        claims=[
            claim.model_copy(update={"expect": claim.expect_quick}) if quick and claim.expect_quick else claim
            for claim in config.claims
        ],
        style=config.style,
        figures=config.figures,
        default_figures="figures" not in config.model_fields_set,
        environment={
            "CPU": cpu_name(),
            "cores": str(os.cpu_count()),
            "system": f"{platform.system()} {platform.machine()}",
        }
        | {"Python": platform.python_version(), "code fingerprint": installed_code()}
        | _versions(),
        trusted=experiment.trusted,
        to_count=sorted(experiment.to_count),
        is_finished=False,
        shard=experiment.shard and _shard_record(experiment.shard),
        packages=provenance.packages,
        copies=list(provenance.copies),
        checksums=provenance.checksums,
    )


def open_experiment(folder: Path) -> Stored:
    record = read_record(folder)
    rows, frame = read_experiment(folder, record.metrics, record.variants)
    # A run stores the gaps only when it ends.
    rows = with_gaps(rows, record.objective, seeds_share_instances=record.has_one_instance_a_point)
    # So that `fit` judges the frame as the run did.
    frame.attrs["capdp"] = record.model_dump(include={"axes", "bounded", "metrics", "variants"})
    return Stored(folder, record, rows, frame)


def experiment_folders(out: Path) -> list[Path]:
    return sorted(child for child in out.iterdir() if has_record(child) or (child / "measurements").is_dir())


def open_results(out: Path) -> list[Stored]:
    """Return every experiment in the folder, in the order of their config files' names."""
    if not out.is_dir():
        raise InputError(f"{out}: no such folder")
    folders = experiment_folders(out)
    for folder in folders:
        if not (folder / _RECORD).exists():
            raise InputError(f"{folder}: {_RECORD} is missing; run the config again, which keeps the rows")
    if not folders:
        hint = "name the folder above it" if (out / _RECORD).exists() else "make some with `capdp run CONFIG --out DIR`"
        raise InputError(f"{out}: the folder holds no experiments; {hint}")
    experiments = [open_experiment(folder) for folder in folders]
    return sorted(experiments, key=lambda stored: (Path(stored.record.config_file).stem, stored.record.name))
