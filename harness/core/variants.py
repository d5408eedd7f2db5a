"""A variant: code with a label, and a value for each of its parameters."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from capdp.harness.core.recipes import Code


@dataclass(frozen=True, eq=False)
class Variant:
    code: Code
    up_to: Mapping[str, float] = field(default_factory=dict)  # the largest sizes to run it on

    @property
    def label(self) -> str:
        return self.code.label

    @property
    def key(self) -> str:
        """Equal for variants that make the same call, whatever their labels."""
        return self.code.fingerprint
