"""The growths that `best` chooses from. A factor is base^x · x^power · log(x)^logs in one parameter, a term is a
product of factors, and a growth is a sum of terms."""

import math
import operator
from itertools import product
from typing import NamedTuple

import numpy as np

from capdp.algorithms.results import Array

_KNOWN = 0.5, 1.5, 1.585, 1.618, 2, 3  # as a power or a base: with Karatsuba's and the golden ratio

# The price of each part of a growth. The rarer it is in textbooks, the better a growth with it must fit.
_ANY_FACTOR = _COMMON_LOG = 0.25
_KNOWN_BASE = 1
_KNOWN_POWER = _POWER_BESIDE_A_BASE = 1.5
_HIGH_POWER = 2
_RARE_LOG = 2.5
_HALF_POWER = 3
_ANY_NUMBER = 5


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
    def is_arbitrary(self) -> bool:
        """Its power comes from the data, and from no textbook."""
        return self.power % 0.5 != 0 and self.power not in _KNOWN

    @property
    def complexity(self) -> float:
        """Whole powers are the simplest, then a logarithm on the commonest of them, then halves."""
        if self == ONE:
            return 0
        return _ANY_FACTOR + self._price_of_power() + self._price_of_logs() + self._price_of_base()

    def _price_of_power(self) -> float:
        high = _HIGH_POWER if self.power > 3 else 0
        if self.power % 1 == 0:
            return high
        if self.power in _KNOWN:
            return high + _KNOWN_POWER
        return high + (_ANY_NUMBER if self.is_arbitrary else _HALF_POWER)

    def _price_of_logs(self) -> float:
        if not self.logs:
            return 0
        return _COMMON_LOG if self.power in (0, 1) and self.logs == 1 else _RARE_LOG

    def _price_of_base(self) -> float:
        if self.base == 1:
            return 0
        return (_KNOWN_BASE if self.base in _KNOWN else _ANY_NUMBER) + (_POWER_BESIDE_A_BASE if self.power else 0)

    def text(self, name: str) -> list[str]:
        size = name.strip("()")
        power = {0: "", 0.5: f"sqrt({size})", 1: name}.get(self.power, f"{name}^{self.power:g}")
        logs = {0: "", 1: f"log({size})"}.get(self.logs, f"log({size})^{self.logs}")
        exponential = f"{self.base:.12g}^{name}" if self.base != 1 else ""
        return [part for part in (power, logs, exponential) if part]


ONE = Factor()
Term = tuple[Factor, ...]  # one for each parameter

_BASIC = [ONE, Factor(power=1), Factor(logs=1)]
_COMMON = [Factor(power=2), Factor(power=1, logs=1), Factor(power=3), Factor(power=0.5), Factor(power=-1)]
_RARE = [
    Factor(power=1.5),
    Factor(power=1.585),
    Factor(power=2, logs=1),
    Factor(power=1, logs=2),
    Factor(logs=2),
    Factor(power=4),
    Factor(power=2.5),
    Factor(power=3, logs=1),
]
_EXPONENTIAL = [Factor(2), Factor(2, power=1), Factor(2, power=2), Factor(3), Factor(1.618), Factor(4)]
_LARGEST_EXPONENT = 200  # that a base of 2 or so can be measured at
_STEEPEST_POWER = 4
_MOST_TERMS = 750  # every pair of terms is tried


class Hint(NamedTuple):
    """What the costs suggest of one parameter."""

    power: float
    base: float
    is_idle: bool  # it hardly changes the cost


def _likeliest_first(sizes: Array, hint: Hint, exact: bool) -> list[Factor]:
    if hint.is_idle:
        return _BASIC
    whole = round(hint.power)
    suggested = [Factor(power=whole), *([Factor(power=whole, logs=1)] if 0 <= whole <= 3 else [])]
    exponential = []
    if 2 <= sizes.max() <= _LARGEST_EXPONENT:
        exponential = [*_EXPONENTIAL, Factor(max(1, round(hint.base, 3)))]
    elif hint.power > _STEEPEST_POWER:  # only a small base can be measured at such sizes
        exponential = [Factor(1 + float(f"{hint.base - 1:.3g}"))]
    everything = [*_BASIC, *suggested, *_COMMON, *exponential, Factor(power=round(hint.power, 2)), *_RARE]
    # In times, a second logarithm would only ever name the caches.
    return [factor for factor in dict.fromkeys(everything) if exact or factor.logs < 2]


def terms(sizes: list[Array], hints: list[Hint], exact: bool) -> list[Term]:
    """Return the products to try. While there are too many, the longest list of factors loses its least likely."""
    choices = [list(_likeliest_first(column, hint, exact)) for column, hint in zip(sizes, hints, strict=True)]
    while math.prod(map(len, choices)) > _MOST_TERMS:
        max(choices, key=len).pop()
    return list(product(*choices))


def leading(terms: list[Term]) -> tuple[Term, ...]:
    """Leave out each term that another outgrows or matches in every parameter."""
    kept: list[Term] = []
    for term in sorted(terms, reverse=True):
        if not any(all(map(operator.le, term, other)) for other in kept):
            kept.append(term)
    return tuple(kept)


def formula(growth: tuple[Term, ...], names: list[str]) -> str:
    """Write it in the language of bounds."""
    products = (
        " * ".join(part for factor, name in zip(term, names, strict=True) for part in factor.text(name)) or "1"
        for term in growth
    )
    return " + ".join(products)


def complexity(terms: list[Term]) -> float:
    return sum(factor.complexity for term in leading(terms) for factor in term)
