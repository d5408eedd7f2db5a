"""Inside the measuring process: turn a config's code into functions."""

import importlib
import linecache
import os
import pickle
import sys
import zlib
from collections.abc import Callable, Sequence
from functools import cache, partial, update_wrapper
from importlib.machinery import PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

from capdp.algorithms.cache_folder import cache_root
from capdp.harness.core.recipes import Code, Passed
from capdp.harness.problems.registry import PROBLEMS
from capdp.harness.run.job import Job

SCRATCH = "CAPDP_SCRATCH"  # names a folder on `sys.path` that goes with the process
_OWN_FRAMES = 50  # more than capdp has on the stack around a call
_STAND_IN = """
import importlib.util, sys
spec = importlib.util.spec_from_file_location(__name__, {path!r})
sys.modules[__name__] = module = importlib.util.module_from_spec(spec)
spec.loader.exec_module(module)
"""


@cache
def _load_module(root: str, file: str, module: str, fingerprint: str) -> ModuleType:
    # Neither Python's nor Numba's cache would notice every edit of a helper.
    sys.dont_write_bytecode = True
    os.environ["NUMBA_CACHE_DIR"] = str(cache_root() / f"plugin-{fingerprint}")
    if numba := sys.modules.get("numba"):  # it has already read its environment
        numba.config.CACHE_DIR = os.environ["NUMBA_CACHE_DIR"]
    os.chdir(root)
    path = Path(root, file).resolve()
    sys.path[:0] = str(path.parents[module.count(".")]), root
    if "." in module:
        return importlib.import_module(module)
    # Its own name may be taken, by a library or by a plug-in in another folder.
    name = f"{module}_{zlib.crc32(file.encode() + path.read_bytes()):08x}"
    # A worker that is spawned rather than forked imports it by that name, so a stand-in must be on the path.
    Path(os.environ[SCRATCH], f"{name}.py").write_text(_STAND_IN.format(path=str(path)), encoding="utf-8")
    importlib.invalidate_caches()
    return importlib.import_module(name)


def import_numpy_from(path: Sequence[str]) -> None:
    """The process needs NumPy before it loads any function, and that must be the one which the caller would import."""
    if (spec := PathFinder.find_spec("numpy", list(path))) and spec.origin:
        sys.path.insert(0, str(Path(spec.origin).parents[1]))
        try:
            importlib.import_module("numpy")
        finally:
            del sys.path[0]


@cache
def _load_passed(passed: Passed) -> Callable[..., Any]:
    sys.dont_write_bytecode = True
    sys.path[:] = dict.fromkeys([*passed.path, *sys.path])  # in the caller's order, so the same versions are found
    sys.setrecursionlimit(max(sys.getrecursionlimit(), passed.recursion_limit + _OWN_FRAMES))
    for file, text in passed.sources:
        linecache.cache[file] = len(text), None, text.splitlines(keepends=True), file
    return pickle.loads(passed.pickled)


_UNCHANGED: set[str] = set()  # fingerprints whose files were found as planned


def load_function(code: Code) -> Callable[..., Any]:
    if code.passed:
        return _load_passed(code.passed)
    file, module, function = code.target
    if code.fingerprint not in _UNCHANGED:
        for path, content in code.files.items():
            if Path(code.root, path).read_bytes() != content:
                raise RuntimeError(f"{path} was edited during the run; run again to measure the new code")
        _UNCHANGED.add(code.fingerprint)
    return getattr(_load_module(code.root, file, module, code.fingerprint), function)


def function_of(job: Job) -> Callable[..., Any]:
    if job.variant.code.kind == "builtin":
        return PROBLEMS[job.recipe.problem].variants[job.variant.code.target[0]].solve
    function = load_function(job.variant.code)
    if not job.variant.options:
        return function
    return update_wrapper(partial(function, **job.variant.options), function, updated=())
