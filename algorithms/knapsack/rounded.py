"""Knapsack on numbers with more digits than 64 bits hold, by rounding the weights both ways.

Weights rounded down admit every packing that fits, so their best packing is the best of all if it truly fits.
Weights rounded up admit only packings that fit, so their best is the best of all if it is worth as much.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from capdp.algorithms.results import Array, Packing

ANY_NUMBER = 2**61  # of copies. It is also the greatest sum that every method holds

Solve = Callable[[list[int], list[int], int], Packing]  # from weights, values and a capacity


def _total(counts: Array, numbers: Sequence[Any]) -> Fraction:
    return sum((int(counts[item]) * Fraction(numbers[item]) for item in np.flatnonzero(counts).tolist()), Fraction(0))


def _scale(numbers: list[Fraction], total: Fraction) -> Fraction:
    """Return the scale that makes the numbers whole if it leaves room for their total, or else the finest that does."""
    common = 1
    for denominator in {number.denominator for number in numbers}:
        if (common := math.lcm(common, denominator)) * total > ANY_NUMBER:
            return Fraction(10) ** math.floor(math.log10(ANY_NUMBER / total))
    return Fraction(common)


class Rounded:
    """An instance on the finest scales that fit. Each value is a whole number of `value_step`s, rounded if need be."""

    def __init__(self, weights: Sequence[Any], values: Sequence[Any], capacity: Any, copies: Sequence[int]) -> None:
        self._given, self._capacity = (weights, values), Fraction(capacity)
        too_heavy = 2 * self._capacity or Fraction(1)
        self._weights = [min(Fraction(weight), too_heavy) for weight in weights]
        useful = [
            Fraction(max(0, value) if weight <= self._capacity else 0)
            for weight, value in zip(self._weights, values, strict=True)
        ]
        fitting = [
            min(count, self._capacity // weight) if weight and count > 1 else count
            for count, weight in zip(copies, self._weights, strict=True)
        ]
        counts, self._most_items = np.array(fitting, dtype=object), sum(fitting)
        heaviest_load = max(2 * self._capacity, _total(counts, self._weights), Fraction(1))
        self._weight_scale = _scale(self._weights, heaviest_load)
        self.value_step = 1 / _scale(useful, _total(counts, useful))
        self._values = [round(value / self.value_step) for value in useful]
        self.rounds_values = [steps * self.value_step for steps in self._values] != useful

    def solve(self, solve: Solve) -> Packing | None:
        """Return a packing in the caller's numbers, or None if the last digits of the weights decide what fits."""
        weights, values = self._given
        bound, proven = None, True
        for rounding in math.floor, math.ceil:
            sizes = [rounding(weight * self._weight_scale) for weight in self._weights]
            packing = solve(sizes, self._values, math.floor(self._capacity * self._weight_scale))
            if bound is None:
                bound = Fraction(packing.bound)
            proven = proven and packing.optimal
            weight, value = _total(packing.counts, weights), _total(packing.counts, values)
            if weight > self._capacity:
                continue
            if packing.value == bound:
                return replace(packing, weight=weight, value=value, optimal=True, bound=value)
            if not proven:
                if self.rounds_values:  # each item may be worth up to one step more
                    bound += self._most_items
                return replace(packing, weight=weight, value=value, optimal=False, bound=bound * self.value_step)
        return None
