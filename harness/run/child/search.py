"""Inside the measuring process: climb from the generator's instance to a costlier one."""

import random
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

import cloudpickle
import numpy as np

from capdp.harness.core.answers import same_answer
from capdp.harness.core.calls import Answer, Instance
from capdp.harness.problems.general_mutations import mutate_any
from capdp.harness.problems.model import WrongAnswerError, require
from capdp.harness.problems.registry import PROBLEMS
from capdp.harness.run.child.answers import stored_form
from capdp.harness.run.child.instances import as_instance, entropy_of, measured_parameters, unpickle
from capdp.harness.run.child.loading import load_function
from capdp.harness.run.child.measure import answer_of, verify
from capdp.harness.run.child.stopwatch import Stopwatch
from capdp.harness.run.child.tracing import LineRuns
from capdp.harness.run.clock import Phase
from capdp.harness.run.job import Job, Search

Tally = dict[Any, int]  # the total under None, and where lines are counted, each of those

_DRAWS = 20  # for one step, until a mutant has the grid's parameters
_TRACING_SLOWDOWN = 20
_FROM_THE_COSTLIEST = 0.75  # the share of steps that start from the instance with the greatest total


def _expect(right: Any, answer: Answer) -> None:
    given = stored_form(answer.value)
    require(same_answer(given, right), f"answered {given}, but the reference answers {right}")


class _HillClimber:
    def __init__(self, stopwatch: Stopwatch, job: Job, search: Search, start: bytes, witness: BinaryIO) -> None:
        self.stopwatch, self.job, self.search, self.witness = stopwatch, job, search, witness
        self.origin, self.rng = unpickle(start, job.recipe), np.random.default_rng([*entropy_of(job.recipe), 1])
        measured = measured_parameters(job.recipe.problem, self.origin)
        self.counts_lines = False
        self.fixed = {name: size for name, size in measured.items() if name in search.fixed}

    def _mutate(self, pickled: bytes) -> Instance:
        recipe, problem = self.job.recipe, PROBLEMS.get(self.job.recipe.problem)
        instance = unpickle(pickled, recipe)
        if self.search.mutation:
            made = load_function(self.search.mutation)(self.rng, *instance.arguments, **instance.options)
            return replace(instance, check=None) if made is None else as_instance(made, recipe.problem)
        if problem and not problem.mutate:
            raise TypeError(f"an instance of {recipe.problem} is fixed by its size; give the search a `mutation`")
        for _ in range(self.rng.choice([1, 1, 2, 3])):  # some gains need two changes at once
            instance = (problem.mutate if problem and problem.mutate else mutate_any)(self.rng, instance, self.origin)
        return instance

    def mutant(self, pickled: bytes) -> bytes | None:
        for _ in range(_DRAWS):
            instance = self._mutate(pickled)
            if not self.fixed or self.fixed.items() <= measured_parameters(self.job.recipe.problem, instance).items():
                return cloudpickle.dumps(instance, 5)
        return None

    def _answer(self, job: Job, pickled: bytes, lines: LineRuns | None = None) -> tuple[Any, Answer]:
        random.seed(0)  # for a variant that draws from either
        np.random.seed(0)
        if lines is not None:
            job = replace(job, limits=job.limits._replace(seconds=_TRACING_SLOWDOWN * job.limits.seconds))
        instance = unpickle(pickled, job.recipe)
        result = self.stopwatch.call(job, instance, Phase.CALL, wrap=lines.counting if lines else None).result
        return result, answer_of(job, instance, result)

    def _testify(self, pickled: bytes) -> None:
        """The file stays open, since closing a rewritten one waits for the disk."""
        self.witness.seek(0)
        self.witness.write(pickled)
        self.witness.truncate()
        self.witness.flush()

    def costs(self, pickled: bytes) -> Tally:
        """Whatever goes wrong here, the instance is left in `witness`, even if this process ends."""
        job, referee = self.job, self.search.referee
        self._testify(pickled)
        lines = LineRuns() if self.counts_lines else None
        result, answer = self._answer(job, pickled, lines)
        verify(job, instance := unpickle(pickled, job.recipe), result, answer)
        if referee and answer.value is not None:
            right = stored_form(self._answer(replace(job, variant=referee), pickled)[1].value)
            if not same_answer(right, stored_form(answer.value)):
                if self.search.referee_decides:  # it may not be among the variants that run later
                    self._testify(cloudpickle.dumps(replace(instance, check=partial(_expect, right)), 5))
                raise WrongAnswerError
        self._testify(b"")
        if lines:
            return {None: 1 + sum(lines.runs().values())} | lines.runs()  # the call itself is a line
        return {} if answer.ops is None else {None: answer.ops}


def _costliest(climber: _HillClimber, start: bytes, first: Tally) -> bytes:
    """Keep the instance with the greatest total, and for each line the one that runs it most, since a line that is
    still rare may be the way to a worse case. A mutant with an equal total is taken, to cross level ground."""
    records = {part: (count, start) for part, count in first.items()}
    for _ in range(climber.search.steps):
        parent = records[None][1]
        holders = list(dict.fromkeys(instance for _, instance in records.values()))
        if len(holders) > 1 and climber.rng.random() > _FROM_THE_COSTLIEST:
            parent = holders[climber.rng.integers(len(holders))]
        if (mutant := climber.mutant(parent)) is None or mutant == parent:
            continue
        for part, count in climber.costs(mutant).items():
            if count >= records.get(part, (0, b""))[0]:
                records[part] = count, mutant
    return records[None][1]


def hill_climb(stopwatch: Stopwatch, job: Job, search: Search, start: bytes, witness: Path) -> tuple[bytes, str, int]:
    """Return the costliest instance found, the count that was raised, and that count on the first instance."""
    with witness.open("r+b") as file:
        climber = _HillClimber(stopwatch, job, search, start, file)
        if not (first := climber.costs(start)):
            if job.variant.code.kind == "command":
                raise TypeError("a command that prints no `ops` gives a search nothing to raise")
            climber.counts_lines = True
            first = climber.costs(start)
        return _costliest(climber, start, first), "lines" if climber.counts_lines else "ops", first[None]
