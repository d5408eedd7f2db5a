"""A function that was passed in from Python, as code that another process can run."""

import inspect
import io
import linecache
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import cloudpickle

from capdp.harness.config.code import Signature, packages_among
from capdp.harness.config.fingerprints import fingerprint_of
from capdp.harness.config.pickling import FunctionPickler, unreachable_modules_by_value
from capdp.harness.core.identity import is_installed
from capdp.harness.core.recipes import Code, Passed


def _signature(function: Callable[..., Any]) -> Signature:
    try:
        everything = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):  # some that are written in C
        return Signature({}, [], {}, open=True)
    wanted = [parameter for parameter in everything if parameter.name not in ("rng", "seed")]
    named = [
        parameter for parameter in wanted if parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
    ]
    kinds = {"int": int, "float": float, "str": str}
    return Signature(
        {
            parameter.name: kinds.get(str(getattr(parameter.annotation, "__name__", parameter.annotation)))
            for parameter in named
        },
        [parameter.name for parameter in named if parameter.default is parameter.empty],
        {parameter.name: parameter.default for parameter in named if isinstance(parameter.default, int | float | str)},
        open=any(parameter.kind is parameter.VAR_KEYWORD for parameter in wanted),
    )


def _users_modules(names: set[str]) -> tuple[tuple[str, str], ...]:
    """Return the file of each of these modules that is the user's, with the folder from which it is imported."""
    modules = []
    for name in sorted(names - {"__main__"}):
        file = getattr(sys.modules.get(name), "__file__", None)
        if isinstance(file, str) and not is_installed(file):
            package_depth = name.count(".") + (1 if Path(file).name == "__init__.py" else 0)
            modules.append((file, str(Path(file).absolute().parents[package_depth])))
    return tuple(modules)


def passed_function(function: Callable[..., Any], label: str, folder: Path) -> tuple[Code, Signature]:
    """Raises ValueError if it cannot be pickled. The modules that it imports are tracked as it runs."""
    with unreachable_modules_by_value():
        try:
            (pickler := FunctionPickler(whole := io.BytesIO())).dump(function)
            fingerprint = fingerprint_of(function)
        except Exception as error:  # each object has its own way to refuse
            raise ValueError(f"{label} cannot be sent to the measuring process, as it holds on to: {error}") from None
        imported = pickler.modules - cloudpickle.list_registry_pickle_by_value()
    path = tuple(map(os.path.abspath, sys.path))
    sources = tuple((file, "".join(linecache.getlines(file))) for file in sorted(pickler.files))
    passed = Passed(whole.getvalue(), path, sys.getrecursionlimit(), _users_modules(imported), sources)
    code = Code(label, "python", fingerprint, (label,), str(folder), passed=passed, packages=packages_among(imported))
    return code, _signature(function)
