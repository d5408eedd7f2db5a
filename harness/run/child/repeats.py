"""Inside the measuring process: notice when repeats are far cheaper than the first call on an instance."""

from collections import defaultdict
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, field, replace

from capdp.harness.core.recall import COLD_START, JUST_RUN, Work, is_far_cheaper
from capdp.harness.core.rows import Row
from capdp.harness.run.child.answers import as_answer
from capdp.harness.run.child.command import Call
from capdp.harness.run.child.instances import fresh
from capdp.harness.run.child.stopwatch import Stopwatch, call_afresh
from capdp.harness.run.clock import Phase
from capdp.harness.run.job import Job

_MOST_REPEATS = 8  # all must be cheaper, which the luck of a randomised variant seldom brings about
_QUICK = 1e-3  # seconds; the most that it is worth to warm the code before each first call
_UNKNOWN = Work(0)


def _instance_of(job: Job, pickled: bytes | None) -> Hashable:
    """A generator may make the same instance for every seed."""
    return job.recipe.key if pickled is None else hash(pickled)


def _work(call: Call, start_up: float, ops: int | None) -> Work:
    # In a short call, the meter's own time can look like another thread's.
    waits = call.usage is None or (call.usage.own_gap and call.seconds > call.usage.cpu)
    return Work(call.unloaded_seconds, COLD_START if waits else start_up, ops=ops)


@dataclass
class History:
    """What this process has seen of one variant."""

    first_calls: dict[Hashable, Work] = field(default_factory=dict)  # by instance
    primer: tuple[Job, bytes | None] | None = None  # an instance on which it is quick
    works_again: bool = False  # it has been seen to repeat a long call in full

    def note_warm_up(self, job: Job, pickled: bytes | None, call: Call) -> None:
        """A warm-up may wait for files that no later call has to, so only its CPU time counts."""
        work = Work(min(call.seconds, call.usage.cpu)) if call.usage and not call.is_disturbed else _UNKNOWN
        self.first_calls.setdefault(_instance_of(job, pickled), work)

    def note_sample(self, job: Job, pickled: bytes | None, sample: Call) -> None:
        if self.primer is None and sample.seconds < _QUICK and job.variant.code.kind == "python":
            self.primer = job, pickled

    def prime(self, stopwatch: Stopwatch) -> None:
        """Run the code, so that the next call does not start cold."""
        if self.primer:
            with suppress(Exception):  # nobody asked for this call, so it fails no trial
                call_afresh(stopwatch, *self.primer, Phase.CALL)

    def check(
        self, stopwatch: Stopwatch, job: Job, pickled: bytes | None, row: Row, call: Call, second: Call | None
    ) -> Row:
        """If every repeat is far cheaper than this process's first call on the instance, add both times to the row.

        `call` is the trial's first, and `second` its next if there was one.
        """
        ops = row.costs.get("ops")

        def of_repeat(repeat: Call) -> Work:
            return _work(repeat, 0, None if ops is None else as_answer(repeat.result).ops)

        instance, own = _instance_of(job, pickled), _work(call, JUST_RUN if self.primer else COLD_START, ops)
        is_new = instance not in self.first_calls
        first = self.first_calls.setdefault(instance, _UNKNOWN if call.is_disturbed else own)
        first = first._replace(peak_bytes=call.peak or 0)
        repeats = [of_repeat(second)] if second else []
        if not is_new:
            repeats.append(own)
        if not first.seconds or (not repeats and self.works_again):
            return row
        while all(is_far_cheaper(repeat, first) for repeat in repeats):
            spent = sum(repeat.seconds for repeat in repeats)
            if len(repeats) >= _MOST_REPEATS or spent > max(first.seconds, COLD_START):
                return replace(row, first_call_seconds=first.seconds, repeat_seconds=spent / len(repeats))
            try:
                with fresh(pickled, job.recipe) as instance_again:  # unprimed, or a memo of the last call would forget
                    repeats.append(of_repeat(stopwatch.sample(job, instance_again)))
            except Exception:  # a later pass reports that it cannot be called twice
                break
        self.works_again |= is_new and second is None
        return row


HISTORIES: defaultdict[str, History] = defaultdict(History)  # by a variant's fingerprint
