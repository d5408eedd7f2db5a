"""The files and packages that an experiment rests on, for the record in its results folder."""

import hashlib
import os
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from capdp.harness.config.experiment import Experiment
from capdp.harness.core.identity import without_own_paths, without_paths
from capdp.harness.core.packages import Packages
from capdp.harness.core.recipes import Code

_LONGEST_COPY = 10**6  # bytes; a longer file is data, and has only its checksum kept


class Provenance(NamedTuple):
    copies: dict[str, str]  # the text of the config and of each source file, by name
    checksums: dict[str, str]  # SHA-256, of those and of each program and instance file
    packages: dict[str, str]  # the version of each that the code itself imports


def _codes(experiment: Experiment) -> list[Code]:
    others = [experiment.generator, experiment.check, experiment.searching and experiment.searching.mutation]
    return [*(variant.code for variant in experiment.variants), *filter(None, others)]


def _name(path: Path, folder: Path) -> str:
    """A path that leads out of the config's folder could name the user, so it keeps only its last part."""
    path = Path(os.path.normpath(folder / path))
    return path.relative_to(folder).as_posix() if path.is_relative_to(folder) else f"elsewhere/{path.name}"


def _files(code: Code, folder: Path) -> Iterator[tuple[str, bytes]]:
    yield from ((_name(Path(path), folder), content) for path, content in code.files.items())
    if code.passed:
        yield from ((_name(Path(file), folder), text.encode()) for file, text in code.passed.sources if text)
        modules = filter(Path.is_file, (Path(file) for file, _ in code.passed.modules))
        yield from ((_name(path, folder), path.read_bytes()) for path in modules)


def _as_text(content: bytes) -> str | None:
    if len(content) > _LONGEST_COPY or b"\0" in content:
        return None
    return without_own_paths(content.decode(errors="backslashreplace"))


def provenance_of(experiment: Experiment, imported: list[str]) -> Provenance:
    """`imported` has the paths of any further files that the code was seen to import."""
    folder, codes = experiment.folder, _codes(experiment)
    files = [file for code in codes for file in _files(code, folder)]
    files += [
        (_name(Path(path), folder), (folder / path).read_bytes()) for path in imported if (folder / path).is_file()
    ]
    copies, checksums = {experiment.document.path.name: without_paths(experiment.document.text)}, dict[str, str]()
    for name, content in dict.fromkeys(files):
        checksum = hashlib.sha256(content).hexdigest()
        if name in checksums:  # two files from elsewhere
            name = f"elsewhere/{checksum[:8]}/{Path(name).name}"
        checksums[name] = checksum
        if (text := _as_text(content)) is not None:
            copies[name] = text
    for program in dict.fromkeys(Path(code.program) for code in codes if code.program):
        checksums[_name(program, folder)] = hashlib.sha256(program.read_bytes()).hexdigest()
    for point in experiment.points if experiment.reads_files else ():
        checksums[f"instances/{point.values['file']}"] = point.checksum
    versions = Packages().versions(name for code in codes for name in code.packages)
    return Provenance(copies, checksums, versions)
