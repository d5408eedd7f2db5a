"""What the measuring process is asked to do."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from capdp.harness.core.recipes import Code, Recipe
from capdp.harness.core.variants import Variant
from capdp.harness.run.clock import Phase


class Limits(NamedTuple):
    """A config's limits, in a form that needs no pydantic."""

    seconds: float
    warmup: float
    memory: float | None

    def allowed(self, phase: Phase) -> float:
        return self.seconds if phase is Phase.CALL else max(self.seconds, self.warmup)


@dataclass(frozen=True, eq=False)
class Job:
    recipe: Recipe
    variant: Variant
    check: Code | None
    limits: Limits
    repeats: int | None
    metrics: tuple[str, ...] = ()  # that the variant may return beside its value

    def with_code(self, change: Callable[[Code], Code]) -> "Job":
        return replace(
            self,
            recipe=replace(self.recipe, generator=change(self.recipe.generator)),
            variant=replace(self.variant, code=change(self.variant.code)),
            check=self.check and change(self.check),
        )


class Imports(NamedTuple):
    """What the measuring process had loaded by the end of a call."""

    files: dict[str, str]  # the user's that no plug-in's source shows, each with its digest
    packages: frozenset[str]  # by the name that they are imported under


class Revisit(NamedTuple):
    """What a later pass needs to know of a trial's first."""

    samples: int  # to take now
    calls_per_sample: int
    seconds: float


@dataclass(frozen=True, eq=False)
class Search:
    steps: int
    fixed: frozenset[str]  # the parameters that every mutant must keep
    mutation: Code | None
    referee: Variant | None  # its answer on each mutant must agree
    referee_decides: bool  # it is the reference, and not merely another variant

    def with_code(self, change: Callable[[Code], Code]) -> "Search":
        referee = self.referee and replace(self.referee, code=change(self.referee.code))
        return replace(self, mutation=self.mutation and change(self.mutation), referee=referee)
