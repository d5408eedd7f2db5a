"""Inside the measuring process: make one call under its limits, and time it."""

import math
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from capdp.harness.core.calls import Instance
from capdp.harness.run import memory
from capdp.harness.run.child.calling import LAZY, clear_caches, explaining_arguments, finish
from capdp.harness.run.child.command import Call, command_line, run_command
from capdp.harness.run.child.compiling import when_numba_compiles
from capdp.harness.run.child.instances import fresh
from capdp.harness.run.child.loading import function_of
from capdp.harness.run.clock import SETUP_SECONDS, Clock, Phase
from capdp.harness.run.job import Job
from capdp.harness.run.usage import Meter

Wrapper = Callable[[Callable[..., Any]], Callable[..., Any]]


def yardstick() -> float:
    """Time a fixed loop of about 50 µs, which shows how fast this core is just now. A neighbour on a shared machine
    can slow it by half for a second, and CPU time does not show that."""
    times = []
    for _ in range(3):
        start, total = time.perf_counter(), 0
        for number in range(1000):
            total += number * number
        times.append(time.perf_counter() - start)
    return sorted(times)[1]


class Stopwatch:
    """Runs calls under their limits, which are suspended for as long as Numba compiles."""

    def __init__(self, clock: Clock, scratch: Path) -> None:
        self.clock, self.scratch, self.compiling = clock, scratch, 0.0
        self._depth, self._since, self._suspended = 0, 0.0, clock.get()
        self._extra: int | None = None  # the memory allowed to the call in progress
        self._pid, self._family = os.getpid(), memory.Family(os.getpid())
        self.imported: list[str] = []  # the modules that calls have imported
        memory.keep_freed_memory()
        when_numba_compiles(self._suspend, self._resume)

    def move_to_this_copy(self) -> None:
        """The calls of a copy are those of the process, unlike the calls of a variant's own forks."""
        self._pid = os.getpid()

    def _suspend(self) -> None:
        self._depth += 1
        if self._depth == 1 and os.getpid() == self._pid:  # a forked worker shares the clock, but must not stop it
            self._since, self._suspended = time.monotonic(), self.clock.get()
            self.release()

    def _resume(self) -> None:
        self._depth -= 1
        if self._depth == 0 and os.getpid() == self._pid:
            phase, deadline, _ceiling = self._suspended
            self.compiling += (paused := time.monotonic() - self._since)
            self._restrain(phase, deadline + paused)

    def _restrain(self, phase: Phase, deadline: float) -> None:
        self.clock.set(phase, deadline, math.inf if self._extra is None else self._extra + self._family.in_use())

    def release(self) -> None:
        self.clock.set(Phase.SETUP, time.monotonic() + SETUP_SECONDS)

    def _call_function(self, solve: Callable[..., Any], instance: Instance, watch: bool) -> Call:
        resident = memory.reset_peak() if watch else None
        self.clock.peak = held = self._family.in_use() if resident else 0
        modules = len(sys.modules)
        meter, start = Meter(), time.perf_counter()
        result = solve(*instance.arguments, **instance.options)
        end = time.perf_counter()
        if is_lazy := isinstance(result, LAZY):
            result, end = finish(result), time.perf_counter()
        seconds = end - start - self.compiling
        usage = None if self.compiling else meter.of_call(seconds)
        # Our own peak is exact. That of workers is what the supervisor saw.
        peak = resident and max(0, (memory.highest() or 0) - resident, self.clock.peak - held)
        imported = list(sys.modules)[modules:] if len(sys.modules) > modules else []
        self.imported += imported
        return Call(result, seconds, peak, usage, is_lazy=is_lazy, is_disturbed=bool(imported or self.compiling))

    @property
    def is_compiling(self) -> bool:
        return self._depth > 0

    @contextmanager
    def limited(self, job: Job, phase: Phase) -> Iterator[None]:
        """Have the supervisor hold what happens here to the job's limits."""
        limits = job.limits
        self._extra = int(limits.memory) if limits.memory and phase is Phase.CALL else None
        self.compiling = 0.0
        try:
            self._restrain(phase, time.monotonic() + limits.allowed(phase))
            yield
        finally:
            self._extra, self.clock.peak = None, 0
            self.release()

    def call(
        self, job: Job, instance: Instance, phase: Phase, *, watch: bool = False, wrap: Wrapper | None = None
    ) -> Call:
        """Make one call, which may change the instance. `watch` also measures its peak memory."""
        code = job.variant.code
        if code.kind == "command":
            line = command_line(job, instance, self.scratch)
            with self.limited(job, phase):
                return run_command(code, line, watch)
        with self.limited(job, phase):
            solve = function_of(job)
            cached = code.kind == "python" and clear_caches(solve)
            with explaining_arguments(instance):
                return self._call_function(wrap(solve) if wrap else solve, instance, watch)._replace(cached=cached)

    def sample(self, job: Job, instance: Instance, *, watch: bool = False, wrap: Wrapper | None = None) -> Call:
        """Make a call whose time may be kept, between two readings of the yardstick."""
        before = yardstick()
        call = self.call(job, instance, Phase.CALL, watch=watch, wrap=wrap)
        return call._replace(yardstick=math.sqrt(before * yardstick()))


def call_afresh(stopwatch: Stopwatch, job: Job, pickled: bytes | None, phase: Phase) -> Call:
    with fresh(pickled, job.recipe) as instance:
        return stopwatch.call(job, instance, phase)._replace(result=None)


def sample_afresh(stopwatch: Stopwatch, job: Job, pickled: bytes | None) -> Call:
    with fresh(pickled, job.recipe) as instance:
        return stopwatch.sample(job, instance)._replace(result=None)
