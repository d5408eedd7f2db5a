"""A function that was passed in from Python, as code that another process can run."""

import hashlib
import inspect
import io
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, lru_cache
from importlib.machinery import PathFinder
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import cloudpickle

from capdp.harness.config.code import Signature
from capdp.harness.identity import is_installed
from capdp.harness.recipes import Code


def _is_beyond_reach(name: str, module: ModuleType) -> bool:
    """Could another process not import it by this name? So it is with pytest's test modules, at times."""
    file = vars(module).get("__file__")
    if not isinstance(file, str) or name == "__main__" or is_installed(file):
        return False
    top = name.partition(".")[0]
    if top == "capdp":
        return False
    spec = PathFinder.find_spec(top)
    homes = [] if spec is None else list(spec.submodule_search_locations or [spec.origin or ""])
    return not any(Path(file).resolve().is_relative_to(Path(home).resolve()) for home in homes)


@contextmanager
def _by_value() -> Iterator[None]:
    already = cloudpickle.list_registry_pickle_by_value()
    modules = [
        module
        for name, module in list(sys.modules.items())
        if type(module) is ModuleType and module.__name__ == name and name not in already
        if _is_beyond_reach(name, module)
    ]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Callable[..., Any]:
    return lru_cache(**parameters)(function)


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """A `functools` cache pickles as its name, which another process may not know. Then it is made anew there."""

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, type(cache(len))):
            home = value.__module__
            unknown = home in ("__main__", *cloudpickle.list_registry_pickle_by_value())
            if unknown or getattr(sys.modules.get(home), getattr(value, "__qualname__", ""), None) is not value:
                return _cached, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)


class _Placeless(_Pickler):
    """Leaves out where code was typed, which changes with a notebook's every start. For fingerprints only."""

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, CodeType):
            return tuple, ([value.co_code, value.co_consts, value.co_names, value.co_varnames],)
        return super().reducer_override(value)


def _signature(function: Callable[..., Any]) -> Signature:
    try:
        everything = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):  # some that are written in C
        return Signature({}, [], {}, open=True)
    own = [one for one in everything if one.name not in ("rng", "seed")]
    named = [one for one in own if one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD)]
    kinds = {"int": int, "float": float, "str": str}
    return Signature(
        {one.name: kinds.get(str(getattr(one.annotation, "__name__", one.annotation))) for one in named},
        [one.name for one in named if one.default is one.empty],
        {one.name: one.default for one in named if isinstance(one.default, int | float | str)},
        open=any(one.kind is one.VAR_KEYWORD for one in own),
    )


def passed_function(function: Callable[..., Any], label: str, folder: Path) -> tuple[Code, Signature]:
    """Raises ValueError if it cannot be pickled. The modules that it imports are tracked as it runs."""
    with _by_value():
        try:
            _Pickler(whole := io.BytesIO()).dump(function)
            _Placeless(content := io.BytesIO()).dump(function)
        except Exception as error:  # each object has its own way to refuse
            raise ValueError(f"{label} cannot be sent to the measuring process, as it holds on to: {error}") from None
    path = [str(Path(entry).resolve()) for entry in sys.path]
    fingerprint = hashlib.sha256(content.getvalue()).hexdigest()[:16]
    code = Code(label, "python", fingerprint, (label,), str(folder), pickled=pickle.dumps((path, whole.getvalue())))
    return code, _signature(function)
