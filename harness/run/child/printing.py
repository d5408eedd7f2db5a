"""Inside the measuring process: follow a command that prints each better answer, and stop it at its limit.

It prints to a pseudo-terminal. C, C++ and Python would hold back what they print to a pipe, so that the times of the
answers would be wrong, and the last ones lost.
"""

import os
import select
import threading
import time
import tty
from contextlib import suppress
from decimal import Decimal
from numbers import Real
from typing import Any

import psutil

from capdp.harness.core.recipes import Code
from capdp.harness.run import memory
from capdp.harness.run.child.command import LONGEST_OUTPUT, Call, CommandLine, read_answer, require_success, running
from capdp.harness.run.child.trace import MOST_POINTS, Trace

_LOOK_EVERY = 0.01  # seconds, at the limit and at whether the command has ended
_CHUNK = 2**16  # bytes
_MOST_AT_ONCE = 50  # answers that are traced of those that arrive together
_LAST_WORDS = 1.0  # seconds for which output is still read after the end, since a stray process may print for ever


def _is_answer(read: Any) -> bool:
    return isinstance(read, Real | Decimal) or (isinstance(read, dict) and "value" in read)


class _Listener:
    def __init__(self, limit: float, after_first: float) -> None:
        self.limit, self._after_first = limit, after_first
        self.trace, self.answers = Trace(), 0
        self.last: Any = None
        self.was_stopped = False
        self.failure: Exception | None = None
        self.has_ended = threading.Event()
        self._unfinished = bytearray()  # a line

    def _hear(self, seconds: float, output: bytes) -> None:
        """Other lines than answers are passed over. In a flood only the last answer to arrive is read."""
        finished, newline, rest = output.rpartition(b"\n")
        lines = (bytes(self._unfinished) + finished).split(b"\n") if newline else []
        if newline or len(self._unfinished) > LONGEST_OUTPUT:
            self._unfinished.clear()
        self._unfinished += rest
        answers, wanted = [], _MOST_AT_ONCE if self.answers < MOST_POINTS else 1
        for line in reversed(lines):
            if _is_answer(answer := read_answer(line)):
                answers.append(answer)
                if len(answers) == wanted:
                    break
        for answer in reversed(answers):
            self.trace.add(seconds, answer)
            self.last, self.answers = answer, self.answers + 1
            self.limit = min(self.limit, seconds + self._after_first)

    def _read(self, terminal: int, start: float, patience: float) -> bool:
        if is_ready := bool(select.select([terminal], [], [], patience)[0]):
            self._hear(time.perf_counter() - start, os.read(terminal, _CHUNK))
        return is_ready

    def _stop(self, pid: int) -> None:
        self.was_stopped = True
        for process in memory.family(pid):
            with suppress(psutil.Error):
                process.kill()

    def listen(self, terminal: int, pid: int, start: float) -> None:
        try:
            while not self.has_ended.is_set() and not self.was_stopped:
                left = start + self.limit - time.perf_counter()
                self._read(terminal, start, max(0, min(left, _LOOK_EVERY)))
                if left <= 0 and not self.has_ended.is_set():
                    self._stop(pid)
            ended = time.perf_counter()
            while self._read(terminal, start, _LOOK_EVERY) and time.perf_counter() < ended + _LAST_WORDS:
                pass
            if not self.was_stopped:  # or else an unfinished line may be half a number
                self._hear(ended - start, b"\n")
        except Exception as error:
            self.failure = error
            self._stop(pid)


def follow_command(code: Code, line: CommandLine, limit: float, after_first: float) -> tuple[Call, Trace]:
    """The command gets `limit` seconds, but no more than `after_first` from its first answer on. The call's result
    is its last answer, or None."""
    listener = _Listener(limit, after_first)
    ours, theirs = os.openpty()
    try:
        tty.setraw(theirs)
        with running(code, line, theirs, watch=True) as run:
            thread = threading.Thread(target=listener.listen, args=(ours, run.process.pid, run.start), daemon=True)
            thread.start()
            call = run.wait()
        listener.has_ended.set()
        thread.join()
    finally:
        os.close(ours)
        os.close(theirs)
    if listener.failure:
        raise listener.failure
    if not listener.was_stopped:
        require_success(code, run.process)
    return call._replace(result=listener.last), listener.trace
