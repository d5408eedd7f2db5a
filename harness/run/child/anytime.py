"""Inside the measuring process: make the one call of an anytime variant, which its time limit ends as `ok`."""

import os
from dataclasses import replace
from pathlib import Path

from capdp.harness.core.calls import Instance
from capdp.harness.core.rows import Row, Status
from capdp.harness.run.child.command import Call, command_line
from capdp.harness.run.child.instances import fresh
from capdp.harness.run.child.loading import function_of
from capdp.harness.run.child.measure import imports_of, row_of, with_times
from capdp.harness.run.child.printing import follow_command
from capdp.harness.run.child.stopwatch import Stopwatch, yardstick
from capdp.harness.run.child.trace import Trace
from capdp.harness.run.child.yielding import RECORDING_SHARE, Follower, read_checkpoint
from capdp.harness.run.clock import Phase
from capdp.harness.run.job import Imports, Job

_GRACE = 1.5  # seconds past its limit, after which a function that cannot be interrupted is killed
_WARM_UP = 0.2  # seconds from its first answer on


def _with_grace(job: Job) -> Job:
    seconds, warmup = ((1 + RECORDING_SHARE) * limit + _GRACE for limit in (job.limits.seconds, job.limits.warmup))
    return replace(job, limits=job.limits._replace(seconds=seconds, warmup=warmup))


def _follow(
    stopwatch: Stopwatch, job: Job, instance: Instance, phase: Phase, checkpoint: int | None
) -> tuple[Call, Trace]:
    limit = after_first = job.limits.allowed(phase)
    if phase is Phase.WARMUP:
        after_first = _WARM_UP
    if job.variant.code.kind == "command":
        line = command_line(job, instance, stopwatch.scratch)
        with stopwatch.limited(_with_grace(job), phase):
            return follow_command(job.variant.code, line, limit, after_first)
    follower = Follower(stopwatch, limit, after_first, checkpoint)
    call = stopwatch.call(_with_grace(job), instance, phase, watch=True, wrap=follower.following)
    usage = call.usage and call.usage._replace(cpu=max(0, call.usage.cpu - follower.recording))
    call = call._replace(result=follower.last_answer(), seconds=call.seconds - follower.recording, usage=usage)
    return call, follower.trace


def _row(job: Job, pickled: bytes | None, used: Instance, call: Call, trace: Trace) -> tuple[Row, Imports]:
    call = call._replace(seconds=min(call.seconds, job.limits.seconds), yardstick=yardstick())
    if call.result is None and call.seconds == job.limits.seconds:
        return Row(Status.TIMEOUT, "gave no answer within the limit"), imports_of(job)
    if call.result is None:
        return Row(Status.ERROR, "it ended without an answer"), imports_of(job)
    row = row_of(job, pickled, used, call)
    if row.status is Status.WRONG and trace.ends_in_a_flood:
        row = replace(row, detail=f"{row.detail}; if it changes a solution after yielding it, yield a copy")
    if row.status is not Status.MEMORY:
        row = with_times(replace(row, trace=trace.as_json(call.seconds)), [call], 1)
    return row, imports_of(job)


def warm_up(stopwatch: Stopwatch, job: Job, pickled: bytes | None) -> None:
    with fresh(pickled, job.recipe) as instance:
        _follow(stopwatch, job, instance, Phase.WARMUP, None)


def measure(stopwatch: Stopwatch, job: Job, pickled: bytes | None, checkpoint: Path) -> tuple[Row, Imports]:
    """A function's latest answer is kept in `checkpoint`, in case this process is killed."""
    if job.variant.code.kind != "command":
        function_of(job)  # off the clock, as a process that was killed in its warm-up has not loaded it
    descriptor = os.open(checkpoint, os.O_WRONLY)
    try:
        with fresh(pickled, job.recipe) as used:
            call, trace = _follow(stopwatch, job, used, Phase.CALL, descriptor)
    finally:
        os.close(descriptor)
    return _row(job, pickled, used, call, trace)


def recover(job: Job, pickled: bytes | None, checkpoint: Path) -> tuple[Row, Imports]:
    """Check what a killed process left."""
    if job.variant.code.kind != "command":
        function_of(job)  # the answer may be of a class in its module
    answer, trace = read_checkpoint(checkpoint)
    with fresh(pickled, job.recipe) as instance:
        return _row(job, pickled, instance, Call(answer, job.limits.seconds, None, None), trace)
