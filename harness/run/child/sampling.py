"""Inside the measuring process: take samples of a call's time.

One call of microseconds is mostly cold caches and the clock's own cost. So a short call that leaves its input as it was
is timed in a loop on one instance. Any other call gets a fresh copy.
"""

import math
from collections.abc import Callable
from functools import partial
from itertools import repeat
from typing import Any, NamedTuple

import cloudpickle

from capdp.harness.core.calls import Instance
from capdp.harness.core.rows import Samples
from capdp.harness.run.child.command import Call
from capdp.harness.run.child.instances import fresh, safe_recursion
from capdp.harness.run.child.stopwatch import Stopwatch, call_afresh, sample_afresh
from capdp.harness.run.clock import Phase
from capdp.harness.run.job import Job, Revisit

COLD = 0.005  # seconds; a shorter call is slowed by whatever ran before it, unless that was the same call
_LOOP = 0.001  # seconds that a loop should last
_SHORTEST = 1e-8  # no call from Python is quicker, whatever the clock says
_COLD_DATA_SECONDS, _COLD_DATA_FACTOR = 1e-5, 20  # the most that input outside the caches adds, and multiplies by


class Rehearsal(NamedTuple):
    """What a second call, and perhaps a loop, showed of a short call."""

    single: Call
    calls_per_sample: int
    sample: Call


def _content(instance: Instance) -> bytes | None:
    try:
        with safe_recursion():
            return cloudpickle.dumps((instance.arguments, instance.options), 5)
    except Exception:  # each object has its own way to refuse
        return None


def _looped(calls: int, solve: Callable[..., Any]) -> Callable[..., None]:
    def loop(*arguments: Any, **options: Any) -> None:
        for _ in repeat(None, calls):
            solve(*arguments, **options)

    return loop


def _in_a_loop(stopwatch: Stopwatch, job: Job, instance: Instance, calls: int) -> Call:
    """Return the mean time of a call."""
    whole = stopwatch.sample(job, instance, wrap=partial(_looped, calls))
    usage = whole.usage and whole.usage._replace(cpu=whole.usage.cpu / calls)
    return whole._replace(seconds=whole.seconds / calls, usage=usage)


def _calls_to_fill_a_loop(call: Call) -> int:
    return math.ceil(_LOOP / max(call.unloaded_seconds, _SHORTEST))


def _cold_data_explains(seconds: float, looped: Call) -> bool:
    return seconds <= _COLD_DATA_SECONDS + _COLD_DATA_FACTOR * looped.unloaded_seconds


def _remembers_the_object(stopwatch: Stopwatch, job: Job, looped: Call, other: Instance) -> bool:
    """A cache can hang on the input and yet leave its pickle alone, as a string's hash does. Then a call on another
    copy takes far longer, though the loop has just warmed the code."""
    call = stopwatch.call(job, other, Phase.CALL)
    seconds = min(call.seconds, call.usage.cpu) if call.usage else 0
    return not _cold_data_explains(seconds, looped)


def rehearse(stopwatch: Stopwatch, job: Job, pickled: bytes | None) -> Rehearsal:
    """Find out how to time a short call, and take its first sample."""
    with fresh(pickled, job.recipe) as instance:
        before = _content(instance) if pickled and job.variant.code.kind != "command" else None
        single = stopwatch.sample(job, instance)
        can_loop = before is not None and not single.is_lazy and not single.cached
        if not can_loop or single.unloaded_seconds >= _LOOP or _content(instance) != before:
            return Rehearsal(single, 1, single)
        calls = _calls_to_fill_a_loop(single)
        sample = _in_a_loop(stopwatch, job, instance, calls)
        if job.repeats != 1:  # that loop was still warming up, which only a quick run puts up with
            calls = _calls_to_fill_a_loop(sample)
            sample = _in_a_loop(stopwatch, job, instance, calls)
        if _cold_data_explains(single.unloaded_seconds, sample):
            return Rehearsal(single, calls, sample)
        for _ in range(2):  # once could be an interruption
            with fresh(pickled, job.recipe) as other:
                if not _remembers_the_object(stopwatch, job, _in_a_loop(stopwatch, job, instance, calls), other):
                    return Rehearsal(single, calls, sample)
        return Rehearsal(single, 1, single._replace(cached=True))


def take(stopwatch: Stopwatch, job: Job, pickled: bytes | None, revisit: Revisit) -> list[Call]:
    if not revisit.samples:
        return []
    if revisit.calls_per_sample > 1:
        with fresh(pickled, job.recipe) as instance:
            _in_a_loop(stopwatch, job, instance, revisit.calls_per_sample)  # to warm up
            return [_in_a_loop(stopwatch, job, instance, revisit.calls_per_sample) for _ in range(revisit.samples)]
    if revisit.seconds < COLD:
        call_afresh(stopwatch, job, pickled, Phase.CALL)
    return [sample_afresh(stopwatch, job, pickled) for _ in range(revisit.samples)]


def as_samples(calls: list[Call]) -> Samples:
    cpu = tuple(call.usage.cpu for call in calls if call.usage)
    return Samples(tuple(call.seconds for call in calls), cpu, tuple(call.yardstick for call in calls))


def time_again(stopwatch: Stopwatch, job: Job, pickled: bytes | None, revisit: Revisit) -> Samples:
    return as_samples(take(stopwatch, job, pickled, revisit))
