"""Inside the measuring process: count the machine instructions of one call."""

import gc
import os
import resource
import subprocess
import time
from dataclasses import replace

from capdp.harness.run import valgrind
from capdp.harness.run.child.calling import clear_caches, finish
from capdp.harness.run.child.command import run_command
from capdp.harness.run.child.compiling import when_numba_compiles
from capdp.harness.run.child.instances import unpickle
from capdp.harness.run.child.loading import function_of
from capdp.harness.run.child.measure import Stopwatch, instance_file
from capdp.harness.run.clock import Phase
from capdp.harness.run.job import Job


def _allow(stopwatch: Stopwatch, job: Job) -> None:
    stopwatch.clock.set(Phase.CALL, time.monotonic() + valgrind.SLOWDOWN * job.limits.seconds + job.limits.warmup)


def count_command(stopwatch: Stopwatch, job: Job, pickled: bytes) -> int:
    """The count covers the command's whole life, and every process that it starts."""
    scratch = stopwatch.scratch
    file = instance_file(job, unpickle(pickled, job.recipe), scratch)
    valgrind.take_counts(scratch)  # of an earlier command that failed
    _allow(stopwatch, job)
    run_command(replace(job.variant, target=(*valgrind.for_command(scratch), *job.variant.target)), file, False)
    return sum(valgrind.take_counts(scratch))


def _children_cpu() -> float:
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


class Counter:
    """For a process that runs under Valgrind. Counting is ten times slower again, so it stops for Numba."""

    def __init__(self, stopwatch: Stopwatch) -> None:
        self._stopwatch, self._counting = stopwatch, False
        when_numba_compiles(lambda: self._switch(False), lambda: None)  # the next count switches it on again

    def _switch(self, on: bool) -> None:
        if on == self._counting:
            return
        words = [valgrind.gate(self._stopwatch.scratch), "--max-invoke-ms=0", f"--pid={os.getpid()}"]
        vgdb = subprocess.Popen(["vgdb", *words, "instrumentation", "on" if on else "off"])
        while vgdb.poll() is None:  # Valgrind listens only while code runs
            pass
        if vgdb.returncode:
            raise ChildProcessError("vgdb could not reach Valgrind")
        self._counting = on

    def _call(self, job: Job, pickled: bytes) -> int:
        instance, solve, scratch = unpickle(pickled, job.recipe), function_of(job), self._stopwatch.scratch
        arguments, options, mark = instance.arguments, instance.options, getattr(os, valgrind.MARKER)
        clear_caches(solve)
        gc.collect()  # so that collections fall at the same places in every run
        valgrind.take_counts(scratch)
        was_counting, before = self._counting, _children_cpu()
        _allow(self._stopwatch, job)
        mark()
        result = finish(solve(*arguments, **options))
        mark()
        self._stopwatch.release()
        del result  # freeing it is not part of the call
        if self._counting == was_counting and _children_cpu() > before:
            raise ChildProcessError(valgrind.UNSEEN)
        return sum(valgrind.take_counts(scratch)[1:])

    def warm_up(self, job: Job, pickled: bytes) -> None:
        """Get lazy imports and the interpreter's own specialising out of the way."""
        self._switch(False)
        for _ in range(3):
            self._call(job, pickled)
        gc.freeze()

    def count(self, job: Job, pickled: bytes) -> int:
        for _ in range(2):
            self._switch(True)
            counted = self._call(job, pickled)
            if self._counting:
                return counted
        raise RuntimeError("it compiles with Numba in every call")
