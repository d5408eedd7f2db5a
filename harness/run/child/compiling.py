"""Hear when Numba compiles, without importing Numba for a function that does not use it."""

import importlib.util
import sys
from collections.abc import Callable
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_EVENTS = "numba.core.event"


class _AfterImport:
    """An import hook that calls a function once a module has been loaded."""

    def __init__(self, name: str, then: Callable[[ModuleType], None]) -> None:
        self._name, self._then = name, then

    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        if name != self._name or self not in sys.meta_path:
            return None
        sys.meta_path.remove(self)
        spec: Any = importlib.util.find_spec(name)
        load = spec.loader.exec_module

        def load_and_tell(module: ModuleType) -> None:
            load(module)
            self._then(module)

        spec.loader.exec_module = load_and_tell
        return spec


def when_numba_compiles(started: Callable[[], None], ended: Callable[[], None]) -> None:
    """Call these around each compilation. They nest, as one kernel compiles another."""

    def listen(events: Any) -> None:
        class Listener(events.Listener):  # type: ignore[misc]
            def on_start(self, _: Any) -> None:
                started()

            def on_end(self, _: Any) -> None:
                ended()

        events.register("numba:compiler_lock", Listener())

    if _EVENTS in sys.modules:
        listen(sys.modules[_EVENTS])
    else:
        sys.meta_path.insert(0, _AfterImport(_EVENTS, listen))
