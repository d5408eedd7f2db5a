"""Inside the measuring process: turn a config's code into functions, and a recipe into an instance."""

import importlib.util
import inspect
import json
import os
import random
import sys
import zlib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numba
import numpy as np

from algorithms.compiled import cache_root
from harness.config.code import Code
from harness.plan import Recipe
from harness.problems.model import Instance
from harness.problems.registry import PROBLEMS


def load_function(code: Code) -> Callable[..., Any]:
    file, function = code.target
    name = f"{Path(file).stem}_{zlib.crc32(b''.join(code.files.values())):08x}"
    if name not in sys.modules:
        for path, content in code.files.items():
            if Path(code.root, path).read_bytes() != content:
                raise RuntimeError(f"{path} was edited during the run; run again to measure the new code")
        # Neither Python's nor Numba's cache would notice every edit of a helper.
        sys.dont_write_bytecode = True
        numba.config.CACHE_DIR = os.environ["NUMBA_CACHE_DIR"] = str(cache_root() / f"plugin-{code.fingerprint}")
        sys.path.insert(0, code.root)
        spec = importlib.util.spec_from_file_location(name, Path(code.root, file))
        assert spec is not None
        assert spec.loader is not None
        sys.modules[name] = importlib.util.module_from_spec(spec)
        try:
            spec.loader.exec_module(sys.modules[name])
        except BaseException:
            del sys.modules[name]
            raise
    return getattr(sys.modules[name], function)


def make_instance(recipe: Recipe) -> Instance:
    if recipe.given is not None:
        return recipe.given
    problem = PROBLEMS.get(recipe.problem)
    if problem and recipe.generator.kind == "builtin":
        make = problem.generators[recipe.generator.target[0]].make
    else:
        make = load_function(recipe.generator)
    # Each grid point draws its own numbers, so that the points of a fit are independent.
    entropy = [recipe.seed, zlib.crc32(json.dumps(recipe.arguments, sort_keys=True).encode())]
    random.seed(str(entropy))
    np.random.seed([entropy[0] % 2**32, entropy[1]])
    offered = {"rng": np.random.default_rng(entropy), "seed": recipe.seed}
    wanted = inspect.signature(make).parameters
    made = make(**recipe.arguments, **{name: value for name, value in offered.items() if name in wanted})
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
        raise TypeError(f"a generator for {recipe.problem} must return ({', '.join(problem.arguments)})")
    return Instance(tuple(made), options)


def measured_parameters(problem_name: str, instance: Instance) -> dict[str, int | float]:
    parameters = PROBLEMS[problem_name].parameters if problem_name in PROBLEMS else {}
    sizes = {name: measure(*instance.arguments) for name, measure in parameters.items()}
    return {name: int(size) if size == int(size) else float(size) for name, size in sizes.items()}


def as_file(problem_name: str, instance: Instance) -> tuple[str, str]:
    """Return the suffix and the text of the instance in a format that other solvers read."""
    problem = PROBLEMS.get(problem_name)
    if problem and problem.write:
        return problem.suffix, problem.write(*instance.arguments)
    named = dict(zip(problem.arguments, instance.arguments, strict=True)) if problem else {}
    if not problem and instance.arguments:
        named["arguments"] = instance.arguments

    def plain(value: Any) -> Any:
        return value.tolist() if hasattr(value, "tolist") else getattr(value, "__name__", None) or repr(value)

    return ".json", json.dumps(named | instance.options, default=plain) + "\n"
