"""Inside the measuring process: follow a function that yields each better answer, and stop it at its limit.

Each answer is traced, and copied to a file. The copy is safe from a solver that goes on to change its solution, and
outlives a process that has to be killed inside compiled code. That work is off the clock. In a flood of answers it is
done for only some of them, so the solver keeps nearly all of the processor.
"""

import math
import os
import pickle
import signal
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from time import perf_counter
from typing import Any

import cloudpickle

from capdp.harness.run.child.stopwatch import Stopwatch
from capdp.harness.run.child.trace import Trace

RECORDING_SHARE = 0.05  # of the solver's time, once the allowance is spent
_ALLOWANCE = 0.05  # seconds, in which about a thousand answers can be recorded
_INTERRUPT_EVERY = 0.01  # seconds, from the limit on
_NO_ANSWER = object()


class _TimeUp(BaseException):
    """It is no `Exception`, so that a solver's own handlers let it pass."""


class Follower:
    def __init__(self, stopwatch: Stopwatch, limit: float, after_first: float, checkpoint: int | None) -> None:
        """The solver gets `limit` seconds, but no more than `after_first` from its first answer on."""
        self._stopwatch, self._limit, self._after_first, self._checkpoint = stopwatch, limit, after_first, checkpoint
        self._start = 0.0
        self._is_solving = False  # and so may be interrupted
        self._copy: bytes | None = None  # of the last answer that was recorded
        self._unrecorded: tuple[float, Any] | None = None  # a later one, with the moment at which it came
        self.trace = Trace()
        self.recording = 0.0  # seconds

    def _elapsed(self, moment: float) -> float:
        return moment - self._start - self.recording - self._stopwatch.compiling

    def _on_alarm(self, *_: Any) -> None:
        if self._is_solving and not self._stopwatch.is_compiling and self._elapsed(perf_counter()) >= self._limit:
            self._is_solving = False
            raise _TimeUp

    def _set_alarm(self) -> None:
        left = self._limit - self._elapsed(perf_counter())
        signal.setitimer(signal.ITIMER_REAL, max(left, 1e-6), _INTERRUPT_EVERY)

    @contextmanager
    def _interrupting(self) -> Iterator[None]:
        earlier = signal.signal(signal.SIGALRM, self._on_alarm)
        self._start = perf_counter()
        self._set_alarm()
        try:
            yield
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.signal(signal.SIGALRM, earlier)

    def _trace_unrecorded(self, before: Any) -> None:
        """If the solver yields one object again and again, that now holds a later answer."""
        if self._unrecorded and self._unrecorded[1] is not before:
            self.trace.add(self._elapsed(self._unrecorded[0]), self._unrecorded[1])

    def _record(self, moment: float, answer: Any) -> float:
        """Return the moment from which another answer can be afforded."""
        self._is_solving, seconds = False, self._elapsed(moment)
        if seconds > self._limit:  # the solver has caught the interruption, or has an alarm of its own
            raise _TimeUp
        self._trace_unrecorded(answer)
        self.trace.add(seconds, answer)
        self._copy, self._unrecorded = cloudpickle.dumps(answer), None
        if self._checkpoint is not None:
            os.pwrite(self._checkpoint, pickle.dumps((self._copy, self.trace)), 0)
        if seconds + self._after_first < self._limit:
            self._limit = seconds + self._after_first
            self._set_alarm()
        now = perf_counter()
        self.recording += now - moment
        self._is_solving = True
        wait = (self.recording - _ALLOWANCE) / RECORDING_SHARE - seconds
        return now + min(wait, self._limit - seconds)

    def _consume(self, answers: Iterable[Any]) -> None:
        due = -math.inf
        for answer in answers:
            if answer is None:
                continue
            if (moment := perf_counter()) < due:
                self._unrecorded = moment, answer
            else:
                due = self._record(moment, answer)

    def following(self, solve: Callable[..., Any]) -> Callable[..., None]:
        def follow(*arguments: Any, **options: Any) -> None:
            with self._interrupting(), suppress(_TimeUp):
                try:
                    self._is_solving = True
                    answers = solve(*arguments, **options)
                    self._consume(answers if isinstance(answers, Iterator) else [answers])
                finally:
                    self._is_solving = False

        return follow

    def last_answer(self) -> Any:
        """Return None if there was none."""
        self._trace_unrecorded(_NO_ANSWER)
        if self._unrecorded:
            self.trace.ends_in_a_flood = True
            return self._unrecorded[1]
        return None if self._copy is None else pickle.loads(self._copy)


def read_checkpoint(path: Path) -> tuple[Any, Trace]:
    """Return the last answer that a killed process recorded, or None, and its trace."""
    if not (content := path.read_bytes()):
        return None, Trace()
    copy, trace = pickle.loads(content)
    return pickle.loads(copy), trace
