"""What the measuring process is asked to do."""

from dataclasses import dataclass
from typing import NamedTuple

from capdp.harness.core.recipes import Code, Recipe


class Limits(NamedTuple):
    """A config's limits, in a form that needs no pydantic."""

    seconds: float
    warmup: float
    memory: float | None


@dataclass(frozen=True, eq=False)
class Job:
    recipe: Recipe
    variant: Code
    check: Code | None
    limits: Limits
    repeats: int | None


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
    referee: Code | None  # its answer on each mutant must agree
    referee_decides: bool  # it is the reference, and not merely another variant
