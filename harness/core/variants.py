"""A variant: code with a label, and a value for each of its parameters."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, TypeVar

from capdp.harness.core.recipes import Code

PLACEHOLDER = re.compile(r"(?<!\$)\{([^\W\d]\w*)\}")  # a shell's ${name} is none


@dataclass(frozen=True, eq=False, kw_only=True)
class Description:
    """All that a results folder knows of a variant."""

    name: str  # which the variants of one entry in `algorithms` share
    parameters: dict[str, Any] = field(default_factory=dict)
    exact: bool = True  # or else a heuristic, whose answer may fall short
    anytime: bool = False  # a heuristic that gives each better answer until it is stopped

    @cached_property
    def label(self) -> str:
        return label_of(self.name, self.parameters)


@dataclass(frozen=True, eq=False, kw_only=True)
class Variant(Description):
    code: Code
    options: Mapping[str, Any] = field(default_factory=dict)  # the parameters that its function is called with
    up_to: Mapping[str, float] = field(default_factory=dict)  # the largest sizes to run it on

    @cached_property
    def key(self) -> str:
        """Equal for variants that make the same call and are checked alike, whatever their labels."""
        return f"{label_of(self.code.fingerprint, self.options)} {self.exact} {self.anytime}"

    @property
    def description(self) -> Description:
        return Description(**{part.name: getattr(self, part.name) for part in fields(Description)})


V = TypeVar("V", bound=Description)


def as_text(value: Any) -> str:
    """Spell a value as a config would."""
    return str(value).lower() if isinstance(value, bool) else str(value)


def label_of(name: str, parameters: Mapping[str, Any]) -> str:
    """The parameters are in alphabetical order, so that reordering a config changes no label."""
    settings = ",".join(f"{parameter}={as_text(parameters[parameter])}" for parameter in sorted(parameters))
    return f"{name}[{settings}]" if settings else name


def named(variants: Sequence[V], text: str) -> list[V]:
    """Return the variant with this label, or all that have this name."""
    return [variant for variant in variants if text in (variant.label, variant.name)]


def swept(variants: Sequence[Description]) -> list[str]:
    """Return the parameters in which these variants of one name differ."""
    first = variants[0].parameters if variants else {}
    return [name for name in first if any(variant.parameters[name] != first[name] for variant in variants)]


def filled(word: str, values: Mapping[str, Any]) -> str:
    """Put these values in the place of their names in braces, and leave any other braces as they are."""
    return PLACEHOLDER.sub(lambda match: as_text(values.get(match[1], match[0])), word)
