"""The names that a style's `labels` give to variants, classes and axes."""

from collections.abc import Mapping, Sequence
from typing import Any

from capdp.harness.core.variants import Description, as_text


class Names:
    def __init__(self, labels: Mapping[str, str], variants: Sequence[Description]) -> None:
        self._labels, self._variants = labels, {variant.label: variant for variant in variants}

    def with_parameters(self, name: str, parameters: Mapping[str, Any]) -> str:
        settings = ",".join(f"{self(parameter)}={self(parameters[parameter])}" for parameter in sorted(parameters))
        gap = " " if name in self._labels else ""
        return self._labels.get(name, name) + (f"{gap}[{settings}]" if settings else "")

    def __call__(self, thing: Any) -> str:
        """A name for several variants goes before the parameters of each."""
        text = "–" if thing is None else as_text(thing)
        if text not in self._labels and (variant := self._variants.get(text)) and variant.parameters:
            return self.with_parameters(variant.name, variant.parameters)
        return self._labels.get(text, text)
