"""What a variant is called with, and what it gives back."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple


@dataclass(frozen=True)
class Answer:
    """What a variant returned. `solution` holds its item counts or indices, if it gave them."""

    value: Any
    solution: Any = None
    ops: int | None = None
    method: str | None = None
    metrics: Mapping[str, int | float] = field(default_factory=dict)  # those that the config lists


@dataclass(frozen=True)
class Instance:
    """A variant is called as solve(*arguments, **options). `check` knows the answer, and raises otherwise."""

    arguments: tuple[Any, ...]
    options: dict[str, Any] = field(default_factory=dict)
    check: Callable[[Answer], None] | None = None


class FirstCall(NamedTuple):
    """What a trial's first call gave, from which a metric reads its cost."""

    answer: Answer
    stored_answer: Any  # a number, or a digest
    peak_bytes: int | None
