"""Tell someone at a terminal why a first call is slow."""

import sys
import threading
from collections.abc import Callable
from typing import Any

from numba.core import event

PATIENCE = 2.5  # seconds of compiling, which is more than the first small call of any function needs
_WORDS = (
    "capdp: compiling the algorithms that this call needs. It takes some seconds, and the result is kept for later."
)


class CompileNotice(event.Listener):  # type: ignore[misc]
    """Prints one line in a process, once capdp's kernels have kept the compiler busy for too long."""

    def __init__(self, seconds_spent: Callable[[], float]) -> None:
        self.wanted = True
        self._seconds_spent, self._timers = seconds_spent, dict[Any, threading.Timer]()

    def _say(self) -> None:
        if self.wanted:
            self.wanted = False
            print(_WORDS, file=sys.stderr, flush=True)

    def on_start(self, started: Any) -> None:
        kernel = started.data["dispatcher"]
        ours = (kernel.py_func.__module__ or "").startswith("capdp.")
        if ours and self.wanted and not self._timers and sys.stderr and sys.stderr.isatty():
            timer = self._timers[kernel] = threading.Timer(PATIENCE - self._seconds_spent(), self._say)
            timer.daemon = True
            timer.start()

    def on_end(self, ended: Any) -> None:
        if timer := self._timers.pop(ended.data["dispatcher"], None):
            timer.cancel()
