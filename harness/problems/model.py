"""What a problem is made of. The runner sees nothing else of one."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from capdp.algorithms.sources import closure
from capdp.harness.core.calls import Instance

F = TypeVar("F", bound=Callable[..., Any])


class WrongAnswerError(Exception):
    """A check found an answer wrong."""


@dataclass(frozen=True)
class Generator:
    """`make(rng, **parameters)` returns an Instance. Each condition is a chain of formulas joined by <=.

    A generator with a `catalogue` takes its instances from files instead.
    """

    make: Callable[..., Any]
    conditions: tuple[str, ...] = ()
    catalogue: bool = False

    @property
    def summary(self) -> str:
        return (self.make.__doc__ or "").split("\n")[0]

    @property
    def parameters(self) -> list[inspect.Parameter]:
        return [p for p in inspect.signature(self.make).parameters.values() if p.name != "rng"]


def generator(registry: dict[str, Generator], *conditions: str) -> Callable[[F], F]:
    """Register a function as a generator under its own name."""

    def register(make: F) -> F:
        registry[make.__name__] = Generator(make, conditions)
        return make

    return register


def source_file(function: Callable[..., Any]) -> Path:
    return Path(inspect.getfile(function)).resolve()


@dataclass(frozen=True)
class Method:
    """The code of a built-in variant. `sources` lists the files whose edits make its results stale. A peer is
    somebody else's solver, and `peer` names the module that it needs."""

    solve: Callable[..., Any]
    bound: str
    sources: Callable[[], set[Path]]
    peer: str | None = None


def method_variants(
    call: Callable[..., Any], bounds: Mapping[str, str], code: Mapping[str, Callable[..., Any]] | None = None
) -> dict[str, Method]:
    """Make a variant of each method of a library function. `code` tells where each one is implemented,
    so that an edit to one leaves the others' results valid."""
    entry = source_file(call.func if isinstance(call, partial) else call)
    files = {method: source_file(function) for method, function in (code or {}).items()}

    def sources(method: str) -> set[Path]:
        return closure(entry, stop=set(files.values())) | closure(files.get(method, entry))

    return {
        method: Method(partial(call, method=method), bound, partial(sources, method))
        for method, bound in bounds.items()
    }


@dataclass(frozen=True)
class Problem:
    """Every problem maximises, so a verified solution proves any lower answer wrong."""

    summary: str
    arguments: tuple[str, ...]
    generators: dict[str, Generator]
    variants: dict[str, Method]
    parameters: dict[str, Callable[..., int]]  # each measured from the instance's arguments
    reference: str  # the variant that settles a disagreement
    verify: Callable[..., None] | None = None  # verify(answer, *arguments, **options) checks a solution
    suffix: str = ".json"
    write: Callable[..., str] | None = None
    counts: bool = False  # a solution has a count for each entry of the first argument, rather than indices
    mutate: Callable[..., Instance] | None = None  # mutate(rng, instance, origin) keeps the preconditions
    screen: Callable[..., None] | None = None  # screen(value, *arguments, **options) refuses an impossible value


def require(condition: object, fault: str) -> None:
    if not condition:
        raise WrongAnswerError(fault)
