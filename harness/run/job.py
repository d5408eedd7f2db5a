"""What the measuring process is asked to do."""

from dataclasses import dataclass

from capdp.harness.config.schema import Limits
from capdp.harness.recipes import Code, Recipe


@dataclass(frozen=True, eq=False)
class Job:
    recipe: Recipe
    variant: Code
    check: Code | None
    limits: Limits
    repeats: int | None


@dataclass(frozen=True, eq=False)
class Search:
    steps: int
    fixed: frozenset[str]  # the parameters that every mutant must keep
    mutation: Code | None
    referee: Code | None  # its answer on each mutant must agree
    referee_decides: bool  # it is the reference, and not merely another variant
