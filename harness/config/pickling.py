"""Pickle a live function so that another process can load it."""

import marshal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, lru_cache
from importlib.machinery import PathFinder
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import cloudpickle

from capdp.harness.core.identity import is_installed


def _loaded_by_the_user() -> Iterator[tuple[ModuleType, Path]]:
    """Yield each of the user's own modules with its file."""
    for name, module in list(sys.modules.items()):
        if type(module) is not ModuleType or module.__name__ != name or name.partition(".")[0] in ("__main__", "capdp"):
            continue
        file = vars(module).get("__file__")
        if isinstance(file, str) and not is_installed(file):
            yield module, Path(file).resolve()


def _homes(top: str) -> list[Path]:
    """Return the folders, or the file, in which another process would find a top-level name."""
    if (spec := PathFinder.find_spec(top)) is None:
        return []
    return [Path(home).resolve() for home in spec.submodule_search_locations or [spec.origin or ""]]


def _unreachable_modules() -> Iterator[ModuleType]:
    """Yield the modules that another process could not import by name, such as some of pytest's test modules."""
    homes = cache(_homes)  # for this search only, since the path may change
    for module, file in _loaded_by_the_user():
        top = module.__name__.partition(".")[0]
        if not any(file.is_relative_to(home) for home in homes(top)):
            yield module


@contextmanager
def unreachable_modules_by_value() -> Iterator[None]:
    already = cloudpickle.list_registry_pickle_by_value()
    modules = [module for module in _unreachable_modules() if module.__name__ not in already]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Callable[..., Any]:
    return lru_cache(**parameters)(function)


class FunctionPickler(cloudpickle.Pickler):  # type: ignore[misc]
    """A `functools` cache pickles as its name, which another process may not know. Then it is made anew there."""

    def __init__(self, file: Any) -> None:
        super().__init__(file)
        self.modules: set[str] = set()  # those that loading the pickle may import
        self.files: set[str] = set()  # those in which the code that is sent whole was written

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, CodeType):  # cloudpickle may leave out the file's name, by which a slow line is reported
            self.files.add(value.co_filename)
            return marshal.loads, (marshal.dumps(value),)
        module = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", None)
        if isinstance(module, str):
            self.modules.add(module)
        if isinstance(value, type(cache(len))):
            home = value.__module__
            unknown = home in ("__main__", *cloudpickle.list_registry_pickle_by_value())
            if unknown or getattr(sys.modules.get(home), getattr(value, "__qualname__", ""), None) is not value:
                return _cached, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)
