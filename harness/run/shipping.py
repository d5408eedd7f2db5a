"""Send the user's modules along with a passed function, to a worker that shares no disk."""

import json
import os
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from capdp.algorithms.sources import closure, digest
from capdp.harness.core.recipes import Code
from capdp.harness.run.tasks import Task


@lru_cache(maxsize=64)  # by identity, and each run makes its own Code
def _modules(code: Code) -> dict[str, Path]:
    """Return the files that the function's modules import, directly or not, by their paths from `sys.path`."""
    by_name: dict[str, Path] = {}
    for file, folder in code.passed.modules if code.passed else ():
        packages = [parent / "__init__.py" for parent in Path(file).parents if Path(folder) in parent.parents]
        for start in filter(Path.is_file, [Path(file), *packages]):
            by_name |= {os.path.relpath(path, folder): path for path in closure(start, [Path(folder)])}
    return by_name


@lru_cache(maxsize=64)
def _with_files(code: Code) -> Code:
    if not code.passed:
        return code
    return replace(code, files={name: path.read_bytes() for name, path in _modules(code).items()})


def shipped(task: Task) -> Task:
    """A worker cannot tell the client which files it imported, so the task also records them for its row."""
    job, search = task.job, task.search
    codes = [job.variant.code, job.recipe.generator, job.check]
    if search:
        codes += [search.mutation, search.referee.code if search.referee else None]
    digests = {
        os.path.relpath(path.resolve(), code.root): digest([path])
        for code in codes
        if code
        for path in _modules(code).values()
    }
    job, search = job.with_code(_with_files), search and search.with_code(_with_files)
    return replace(task, job=job, search=search, imports=json.dumps(digests, sort_keys=True) if digests else None)
