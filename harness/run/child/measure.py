"""Inside the measuring process: time one variant on one instance, and check its answer."""

import gc
import statistics
import sys
from dataclasses import replace
from typing import Any

import numpy as np

from capdp.algorithms.results import Counted
from capdp.harness.core import samples
from capdp.harness.core.answers import NOTHING
from capdp.harness.core.calls import Answer, Instance
from capdp.harness.core.rows import Recall, Row, Status
from capdp.harness.problems.model import WrongAnswerError, require
from capdp.harness.problems.registry import PROBLEMS
from capdp.harness.run import valgrind
from capdp.harness.run.child import sampling
from capdp.harness.run.child.answers import as_answer, changed_arguments, stored_form
from capdp.harness.run.child.command import Call, run_command
from capdp.harness.run.child.imports import unlisted_imports
from capdp.harness.run.child.instances import fresh, safe_recursion
from capdp.harness.run.child.loading import load_function
from capdp.harness.run.child.stopwatch import Stopwatch, call_afresh, instance_file
from capdp.harness.run.clock import Phase
from capdp.harness.run.job import Job, Revisit


def warm_up(stopwatch: Stopwatch, job: Job, pickled: bytes | None) -> list[str]:
    """Return the modules that the call imported."""
    before = set(sys.modules)
    call_afresh(stopwatch, job, pickled, Phase.WARMUP)
    gc.freeze()
    return [name for name in sys.modules if name not in before]


def count_command(stopwatch: Stopwatch, job: Job, pickled: bytes | None) -> None:
    """Run the command under Valgrind, which leaves dumps of its whole life and of every process that it starts."""
    words = *valgrind.for_command(stopwatch.scratch), *job.variant.target
    with fresh(pickled, job.recipe) as instance:
        file = instance_file(job, instance, stopwatch.scratch)
        stopwatch.clock.allow_call(valgrind.SLOWDOWN * job.limits.seconds + job.limits.warmup)
        run_command(replace(job.variant, target=words), file, False)


def answer_of(job: Job, instance: Instance, result: Any) -> Answer:
    problem = PROBLEMS.get(job.recipe.problem)
    return as_answer(result, len(instance.arguments[0]) if problem and problem.counts else None)


def verify(job: Job, instance: Instance, result: Any, answer: Answer) -> bool:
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


def _checked_row(job: Job, pickled: bytes | None, used: Instance, first: Call) -> Row:
    """`used` is the instance as the first call left it."""
    with fresh(pickled, job.recipe) as instance:
        answer = answer_of(job, instance, first.result)
        with safe_recursion():
            stored = changed_arguments(instance, used) if answer.value is None else stored_form(answer.value)
        costs = {"ops": answer.ops, "peak_bytes": first.peak, "answer": stored}
        row = Row(
            Status.OK,
            costs={name: cost for name, cost in costs.items() if cost is not None},
            chosen_method=answer.method,
        )
        if stored is None or stored == NOTHING:
            row = replace(row, detail="it gave nothing that can be compared")
        try:
            return replace(row, verified=verify(job, instance, first.result, answer))
        except WrongAnswerError as fault:
            return replace(row, status=Status.WRONG, detail=str(fault))


def _first_call(stopwatch: Stopwatch, job: Job, pickled: bytes | None) -> tuple[Call, Row]:
    """It gives the answer, the count and the peak memory."""
    for _ in range(2):
        with fresh(pickled, job.recipe) as used:
            first = stopwatch.sample(job, used, watch=True)
        if not stopwatch.compiling:  # the compiler's memory is not the solver's
            break
    if first.seconds > job.limits.seconds:
        return first, Row(Status.TIMEOUT, f"took {first.seconds:.3g} s")
    if job.limits.memory and (first.peak or 0) > job.limits.memory:
        return first, Row(Status.MEMORY, f"peaked at {first.peak:,} bytes")
    return first._replace(result=None), _checked_row(job, pickled, used, first)


_FORGETFUL: set[str] = set()  # variants that were seen to do their work again


def _remembers(stopwatch: Stopwatch, job: Job, pickled: bytes | None, first: Call, second: Call | None) -> bool:
    """A cache of the function's own making cannot be emptied, but it shows in a repeat."""
    if job.variant.kind != "python" or not first.usage:
        return False
    worked = min(first.seconds, first.usage.cpu)  # load stretches the one, and reading the meter the other
    if worked < samples.SURELY_WORK:
        return False
    if second is None and job.variant.fingerprint not in _FORGETFUL:
        second = call_afresh(stopwatch, job, pickled, Phase.CALL)
    _FORGETFUL.add(job.variant.fingerprint)  # or else this process ends
    return second is not None and samples.was_recalled(worked, second.seconds)


def _with_times(row: Row, timed: list[Call], calls_per_sample: int) -> Row:
    gaps = [call.usage.own_gap for call in timed if call.usage]
    row = replace(
        row, calls_per_sample=calls_per_sample, waits_or_parallel=statistics.median_high(gaps) if gaps else None
    )
    return row.with_samples(sampling.as_samples(timed))


def measure(stopwatch: Stopwatch, job: Job, pickled: bytes | None) -> tuple[Row, dict[str, str], bool]:
    """Make a trial's first call, and take the samples that are due in the first pass. Also return what it imported,
    and whether this process has remembered its result."""
    first, row = _first_call(stopwatch, job, pickled)
    imports = unlisted_imports([job.variant, job.recipe.generator, job.check])
    if row.status in (Status.TIMEOUT, Status.MEMORY):
        return row, imports, False
    second, calls_per_sample, sample = None, 1, first
    if first.seconds < sampling.COLD:
        second, calls_per_sample, sample = sampling.rehearse(stopwatch, job, pickled)
    if _remembers(stopwatch, job, pickled, first, second):
        return _with_times(replace(row, remembers_results=Recall.CLEARED), [first], 1), imports, True
    wanted = samples.wanted(job.repeats, sample.seconds, first.peak)
    due = samples.due(wanted, passes=1)
    if first.cached or sample.cached:  # later passes leave out whatever remembers
        row, due = replace(row, remembers_results=Recall.CLEARED), wanted
    timed = [sample, *sampling.take(stopwatch, job, pickled, Revisit(due - 1, calls_per_sample, sample.seconds))]
    return _with_times(row, timed, calls_per_sample), imports, False
