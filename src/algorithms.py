"""Another name for `capdp.algorithms`, which gives way to anything else that is called `algorithms`.

This is one file and not a package, so that installing it cannot overwrite another distribution's `algorithms/`.
"""

import importlib
import importlib.util
import sys
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

import capdp.algorithms

_OURS = {Path(__file__).resolve(), Path(capdp.algorithms.__file__).resolve()}


def _is_ours(spec: ModuleSpec) -> bool:
    return spec.origin is not None and Path(spec.origin).resolve() in _OURS


def _other_module() -> ModuleSpec | None:
    """Find an `algorithms` that Python would look at after this one, such as a project installed as editable."""
    on_path = [PathFinder.find_spec("algorithms", [folder]) for folder in sys.path]
    by_hooks = [finder.find_spec("algorithms", None) for finder in sys.meta_path if hasattr(finder, "find_spec")]
    return next((spec for spec in on_path + by_hooks if spec and spec.origin and not _is_ours(spec)), None)


class _PlainFolders:
    """The user's `algorithms/` folders that have no `__init__.py`. They follow later changes to `sys.path`."""

    def __iter__(self) -> Any:
        folders = (Path(entry, "algorithms").absolute() for entry in sys.path)
        return (str(folder) for folder in folders if folder.is_dir() and not (folder / "__init__.py").exists())


def _users_module(name: str) -> ModuleSpec | None:
    return PathFinder.find_spec(f"algorithms.{name}", list(_PlainFolders()))


class _Submodules:
    """Makes `algorithms.results` the very module `capdp.algorithms.results`, and not a second copy of it."""

    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        package, _, inside = name.partition(".")
        if package != "algorithms" or not inside or getattr(sys.modules.get(package), "__file__", None) != __file__:
            return None
        if _users_module(inside.partition(".")[0]) or not importlib.util.find_spec(f"capdp.{name}"):
            return None
        return ModuleSpec(name, self)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Python's empty module will do, since `exec_module` replaces it."""

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(f"capdp.{module.__name__}")


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'algorithms' has no attribute {name!r}")
    if _users_module(name):
        return importlib.import_module(f"algorithms.{name}")
    return getattr(capdp.algorithms, name)


def __dir__() -> list[str]:
    return sorted(__all__)


__all__ = capdp.algorithms.__all__
__path__ = _PlainFolders()

if (_other := _other_module()) and _other.loader:
    sys.modules[__name__] = importlib.util.module_from_spec(_other)
    _other.loader.exec_module(sys.modules[__name__])
else:
    sys.meta_path.insert(0, _Submodules())
