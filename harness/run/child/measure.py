"""Inside the measuring process: time one variant on one instance, and check its answer."""

import gc
import math
import os
import pickle
import statistics
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numba.core import event

from algorithms.results import Counted
from harness.plan import Recipe, Row
from harness.problems.model import Answer, Instance, WrongAnswerError, require
from harness.problems.registry import PROBLEMS
from harness.run import memory
from harness.run.child.answers import as_answer, stored_form
from harness.run.child.command import Call, run_command
from harness.run.child.imports import unlisted_imports
from harness.run.child.instance_file import as_file
from harness.run.child.loading import load_function
from harness.run.child.usage import Meter, Usage
from harness.run.clock import SETUP_SECONDS, Clock, Phase
from harness.run.job import Job

_SAMPLING = 0.02  # seconds to spend on the repeats of a fast call
_FEWEST, _MOST = 3, 9
_COLD = 0.005  # a shorter first call is mostly cold caches, and is no sample
_SINGLE = 0.05  # a call this long is timed once; seeds give the replication


class Stopwatch(event.Listener):  # type: ignore[misc]
    """Runs calls under their limits, which are suspended for as long as Numba compiles."""

    def __init__(self, clock: Clock, scratch: Path) -> None:
        self.clock, self.scratch, self.compiling = clock, scratch, 0.0
        self._depth, self._since, self._suspended = 0, 0.0, clock.get()
        self._extra: int | None = None  # the memory allowed to the call in progress
        event.register("numba:compiler_lock", self)

    def on_start(self, _: Any) -> None:
        self._depth += 1
        if self._depth == 1:
            self._since, self._suspended = time.monotonic(), self.clock.get()
            self.release()

    def on_end(self, _: Any) -> None:
        self._depth -= 1
        if self._depth == 0:
            phase, deadline, _ceiling = self._suspended
            self.compiling += (paused := time.monotonic() - self._since)
            self._restrain(phase, deadline + paused)

    def _restrain(self, phase: Phase, deadline: float, cap: bool = True) -> None:
        if self._extra is None:
            self.clock.set(phase, deadline)
            return
        self.clock.set(phase, deadline, self._extra + memory.resident(memory.family(os.getpid())))
        if cap:  # the supervisor's look at the ceiling could come too late
            memory.cap(self._extra)

    def release(self) -> None:
        memory.cap(None)
        self.clock.set(Phase.SETUP, time.monotonic() + SETUP_SECONDS)

    def call(self, job: Job, pickled: bytes, phase: Phase, *, watch: bool = False) -> Call:
        """Make one call on a fresh copy of the instance. `watch` also measures its peak memory."""
        instance, limits, variant = unpickle(pickled, job.recipe), job.limits, job.variant
        allowed = limits.seconds if phase is Phase.CALL else max(limits.seconds, limits.warmup)
        if variant.kind == "command":
            file = instance_file(job, instance, self.scratch)
        self._extra = int(limits.memory) if limits.memory and phase is Phase.CALL else None
        self.compiling = 0.0
        try:
            before = memory.reset_peak() if watch else None
            self._restrain(phase, time.monotonic() + allowed, cap=variant.kind != "command")
            if variant.kind == "command":
                return run_command(variant, file, watch)
            solve = function_of(job)
            meter, start = Meter(), time.perf_counter()
            result = solve(*instance.arguments, **instance.options)
            seconds = time.perf_counter() - start - self.compiling
            usage = None if self.compiling else meter.of_call(seconds)
            return Call(result, seconds, before and max(0, (memory.status("VmHWM") or 0) - before), usage)
        finally:
            self._extra = None
            self.release()


def instance_file(job: Job, instance: Instance, scratch: Path) -> Path:
    suffix, text = as_file(job.recipe.problem, instance)
    (file := scratch / f"instance{suffix}").write_text(text)
    return file


def function_of(job: Job) -> Callable[..., Any]:
    if job.variant.kind == "builtin":
        return PROBLEMS[job.recipe.problem].variants[job.variant.target[0]].solve
    return load_function(job.variant)


def unpickle(pickled: bytes, recipe: Recipe) -> Instance:
    try:
        return pickle.loads(pickled)
    except ModuleNotFoundError:  # the instance holds a class of the generator's
        load_function(recipe.generator)
        return pickle.loads(pickled)


def warm_up(stopwatch: Stopwatch, job: Job, pickled: bytes) -> None:
    stopwatch.call(job, pickled, Phase.WARMUP)
    gc.freeze()


def _verify(job: Job, instance: Instance, result: Any, answer: Answer) -> bool:
    """Raise WrongAnswerError at a fault. Return whether a solution backs the value."""
    problem = PROBLEMS.get(job.recipe.problem)
    require(problem is None or answer.value is not None, "returned nothing")
    backed = problem is not None and problem.verify is not None and answer.solution is not None
    try:
        if backed and problem and problem.verify:
            problem.verify(answer, *instance.arguments, **instance.options)
        if instance.check:
            instance.check(answer)
    except (TypeError, ValueError, IndexError) as error:
        raise WrongAnswerError(f"the answer is malformed: {error}") from None
    if job.check:
        try:
            returned = result.result if isinstance(result, Counted) else result
            passed = load_function(job.check)(returned, *instance.arguments, **instance.options)
        except AssertionError as error:
            raise WrongAnswerError(f"{job.check.label} failed: {error}") from None
        require(passed is None or bool(np.all(passed)), f"{job.check.label} returned False")
    return backed


def _timing(call: Call) -> tuple[float, Usage | None]:
    """Let go of the result, which the next call should not have to make room beside."""
    return call.seconds, call.usage


def measure(stopwatch: Stopwatch, job: Job, pickled: bytes) -> Row:
    """The first call gives the answer, the count and the peak memory, and sets the number of repeats."""
    first = stopwatch.call(job, pickled, Phase.CALL, watch=True)
    if stopwatch.compiling:  # the compiler's memory is not the solver's
        first = stopwatch.call(job, pickled, Phase.CALL, watch=True)
    if first.seconds > job.limits.seconds:
        return {"status": "timeout", "detail": f"took {first.seconds:.3g} s"}
    if job.limits.memory and (first.peak or 0) > job.limits.memory:
        return {"status": "memory", "detail": f"peaked at {first.peak:,} bytes"}
    instance, problem = unpickle(pickled, job.recipe), PROBLEMS.get(job.recipe.problem)
    answer = as_answer(first.result, len(instance.arguments[0]) if problem and problem.counts else None)
    row = {"ops": answer.ops, "peak_bytes": first.peak, "answer": stored_form(answer.value)}
    row["chosen_method"] = answer.method
    if job.variant.kind == "python":
        row["imports"] = unlisted_imports(job.variant, filter(None, [job.variant, job.recipe.generator, job.check]))
    try:
        row |= {"status": "ok", "verified": _verify(job, instance, first.result, answer)}
    except WrongAnswerError as fault:
        row |= {"status": "wrong", "detail": str(fault)}

    seconds, usage = max(first.seconds, 1e-9), first.usage
    del first, answer, instance
    calibrated = 1 if seconds >= _SINGLE else min(_MOST, max(_FEWEST, math.ceil(_SAMPLING / seconds)))
    timed = [(seconds, usage)] if seconds >= _COLD else []
    while len(timed) < (job.repeats or calibrated):
        timed.append(_timing(stopwatch.call(job, pickled, Phase.CALL)))
    samples = [seconds for seconds, _ in timed]
    if usages := [usage for _, usage in timed if usage]:
        row["cpu_seconds"] = statistics.median(usage.cpu for usage in usages)
        row["waits_or_parallel"] = statistics.median_high(usage.own_gap for usage in usages)
    return row | {"seconds": statistics.median(samples), "samples": samples}
