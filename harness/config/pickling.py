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

from capdp.harness.identity import is_installed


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
def unreachable_modules_by_value() -> Iterator[None]:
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
