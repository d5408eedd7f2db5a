"""The growths that `best` chooses from. A factor is base^x · x^power · log(x)^logs in one parameter, a term is a
product of factors, and a growth is a sum of terms."""

from typing import NamedTuple

import numpy as np

from capdp.algorithms.results import Array

_KNOWN = 0.5, 1.5, 1.585, 1.618, 2, 3  # as a power or a base: with Karatsuba's and the golden ratio


class Factor(NamedTuple):
    """These order as they grow."""

    base: float = 1
    power: float = 0
    logs: int = 0

    def log_values(self, sizes: Array) -> Array:
        return (
            sizes * np.log(self.base) + self.power * np.log(sizes) + self.logs * np.log(np.log2(np.maximum(sizes, 2)))
        )

    @property
    def complexity(self) -> float:
        """Whole powers are the simplest, then a logarithm on the commonest of them, then halves."""
        fraction = 0 if self.power % 1 == 0 else 1.5 if self.power in _KNOWN else 3 if self.power % 0.5 == 0 else 5
        logs = 0 if not self.logs else 0.25 if self.power in (0, 1) and self.logs == 1 else 2.5
        base = 0 if self.base == 1 else (1 if self.base in _KNOWN else 5) + 1.5 * (self.power != 0)
        return fraction + logs + base + 0.25 * (self != ONE) + 2 * (self.power > 3)

    def text(self, name: str) -> list[str]:
        size = name.strip("()")
        power = {0: "", 0.5: f"sqrt({size})", 1: name}.get(self.power, f"{name}^{self.power:g}")
        logs = {0: "", 1: f"log({size})"}.get(self.logs, f"log({size})^{self.logs}")
        return [part for part in (power, logs, f"{self.base:g}^{name}" * (self.base != 1)) if part]


ONE = Factor()
Term = tuple[Factor, ...]  # one for each parameter

_FEW = [ONE, Factor(1, 1), Factor(1, 0, 1), Factor(1, 2), Factor(1, 1, 1), Factor(1, 3), Factor(1, 0.5), Factor(1, -1)]
_MORE = [
    Factor(1, 1.5),
    Factor(1, 1.585),
    Factor(1, 2, 1),
    Factor(1, 1, 2),
    Factor(1, 0, 2),
    Factor(1, 4),
    Factor(1, 2.5),
    Factor(1, 3, 1),
]
_LARGEST_EXPONENT = 200  # no exponential that can be measured has a larger one
_MOST_TERMS = 700


def factors(sizes: Array, parameters: int, power: float, base: float, exact: bool) -> list[Factor]:
    """With more parameters, each gets fewer. `power` and `base` are what the data suggests, such as 1.58.

    In times, a second logarithm would only ever name the caches.
    """
    own = [Factor(1, round(power, 2))]
    if 2 <= sizes.max() <= _LARGEST_EXPONENT:
        own = [
            Factor(2),
            Factor(2, 1),
            *own,
            Factor(2, 2),
            Factor(3),
            Factor(1.618),
            Factor(4),
            Factor(max(1, round(base, 3))),
        ]
    everything = [factor for factor in dict.fromkeys([*_FEW, *own, *_MORE]) if exact or factor.logs < 2]
    return everything[: max(2, int(_MOST_TERMS ** (1 / parameters)))]


def leading(terms: list[Term]) -> tuple[Term, ...]:
    """Leave out each term that another outgrows or matches in every parameter."""
    distinct = sorted(set(terms), reverse=True)
    return tuple(
        term
        for index, term in enumerate(distinct)
        if not any(all(a <= b for a, b in zip(term, other, strict=True)) for other in distinct[:index])
    )


def formula(growth: tuple[Term, ...], names: list[str]) -> str:
    """Write it in the language of bounds."""
    products = (
        " * ".join(part for factor, name in zip(term, names, strict=True) for part in factor.text(name)) or "1"
        for term in growth
    )
    return " + ".join(products)


def complexity(terms: list[Term]) -> float:
    return sum(factor.complexity for term in leading(terms) for factor in term)
