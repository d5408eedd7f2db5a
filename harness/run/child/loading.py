"""Inside the measuring process: turn a config's code into functions, and a recipe into an instance."""

import importlib
import inspect
import json
import os
import pickle
import random
import sys
import zlib
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from capdp.algorithms.cache_folder import cache_root
from capdp.harness.problems.model import Instance
from capdp.harness.problems.registry import PROBLEMS
from capdp.harness.recipes import Code, Recipe

SCRATCH = "CAPDP_SCRATCH"  # names a folder on `sys.path` that goes with the process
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


@cache
def _unpickle(pickled: bytes) -> Callable[..., Any]:
    """The function's modules are found along the path of the process that passed it."""
    sys.dont_write_bytecode = True
    path, function = pickle.loads(pickled)
    sys.path[:0] = [folder for folder in path if folder not in sys.path]
    return pickle.loads(function)


_UNCHANGED: set[str] = set()  # fingerprints whose files were found as planned


def load_function(code: Code) -> Callable[..., Any]:
    if code.pickled:
        return _unpickle(code.pickled)
    file, module, function = code.target
    if code.fingerprint not in _UNCHANGED:
        for path, content in code.files.items():
            if Path(code.root, path).read_bytes() != content:
                raise RuntimeError(f"{path} was edited during the run; run again to measure the new code")
        _UNCHANGED.add(code.fingerprint)
    return getattr(_load_module(code.root, file, module, code.fingerprint), function)


def unpickle(pickled: bytes, recipe: Recipe) -> Instance:
    try:
        return pickle.loads(pickled)
    except ModuleNotFoundError:  # the instance holds a class of the generator's
        load_function(recipe.generator)
        return pickle.loads(pickled)


def entropy_of(recipe: Recipe) -> list[int]:
    """Each grid point draws its own numbers, so that the points of a fit are independent."""
    return [recipe.seed, zlib.crc32(json.dumps(recipe.arguments, sort_keys=True).encode())]


def make_instance(recipe: Recipe) -> Instance:
    if recipe.found is not None:
        return unpickle(recipe.found, recipe)
    if recipe.given is not None:
        return recipe.given
    problem = PROBLEMS.get(recipe.problem)
    if problem and recipe.generator.kind == "builtin":
        make = problem.generators[recipe.generator.target[0]].make
    else:
        make = load_function(recipe.generator)
    entropy = entropy_of(recipe)
    random.seed(str(entropy))
    np.random.seed([entropy[0] % 2**32, entropy[1]])
    offered = {"rng": np.random.default_rng(entropy), "seed": recipe.seed}
    wanted = inspect.signature(make).parameters
    made = make(**recipe.arguments, **{name: value for name, value in offered.items() if name in wanted})
    return as_instance(made, recipe.problem)


def as_instance(made: Any, problem_name: str) -> Instance:
    problem = PROBLEMS.get(problem_name)
    if isinstance(made, Instance):
        return made
    if problem is None:
        return (
            Instance((), dict(made))
            if isinstance(made, Mapping)
            else Instance(made if type(made) is tuple else (made,))
        )
    options = {}
    if isinstance(made, Mapping) and set(problem.arguments) <= set(made):
        options = {name: value for name, value in made.items() if name not in problem.arguments}
        made = [made[name] for name in problem.arguments]
    if not isinstance(made, tuple | list) or len(made) != len(problem.arguments):
        raise TypeError(f"a generator for {problem_name} must return ({', '.join(problem.arguments)})")
    return Instance(tuple(made), options)


def measured_parameters(problem_name: str, instance: Instance) -> dict[str, int | float]:
    parameters = PROBLEMS[problem_name].parameters if problem_name in PROBLEMS else {}
    sizes = {name: measure(*instance.arguments) for name, measure in parameters.items()}
    return {name: int(size) if size == int(size) else float(size) for name, size in sizes.items()}
