"""Solve an instance as its file gave it: with a spreadsheet's long floats, and rows that may be totals."""

import logging
import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from capdp.algorithms.inputs import Scaled
from capdp.algorithms.results import Array, Packing
from capdp.harness.commands.attended import Solver
from capdp.harness.errors import InputError
from capdp.harness.instances.instance import FileInstance
from capdp.harness.tables.floats import as_meant, is_float

log = logging.getLogger("capdp")

_ROOM = 2**61  # for a sum, within what every method holds


def without_noise(label: str, instance: FileInstance) -> FileInstance:
    """Replace each long float that stands for a short decimal or a simple fraction."""
    columns: dict[str, Any] = {"weights": instance.weights, "values": instance.values, "capacity": [instance.capacity]}
    changed: dict[Any, Any] = {}
    for key, column in columns.items():
        if not isinstance(column, Scaled) and any(map(is_float, column)):
            columns[key] = list(map(as_meant, column))
            changed |= {old: new for old, new in zip(column, columns[key], strict=True) if old is not new}
    if changed:
        shown = ", ".join(f"{old} as {new}" for old, new in list(changed.items())[:3])
        log.warning("%s: reading %s%s", label, shown, ", and others alike" * (len(changed) > 3))
    return replace(instance, weights=columns["weights"], values=columns["values"], capacity=columns["capacity"][0])


def _total(counts: Array, numbers: Sequence[Any]) -> Fraction:
    return sum((int(counts[item]) * Fraction(numbers[item]) for item in np.flatnonzero(counts).tolist()), Fraction(0))


def _scale(numbers: list[Fraction], total: Fraction) -> Fraction:
    """The scale that makes the numbers whole if it leaves room for their total, or else the finest that does."""
    common = 1
    for denominator in {number.denominator for number in numbers}:
        if (common := math.lcm(common, denominator)) * total > _ROOM:
            return Fraction(10) ** math.floor(math.log10(_ROOM / total))
    return Fraction(common)


def _rounded(label: str, instance: FileInstance, solver: Solver) -> Packing:
    """Weights rounded down admit every packing that fits, so their best is the best if it truly fits.

    Weights rounded up admit only packings that fit, so their best is the best if it is worth as much.
    """
    capacity = Fraction(instance.capacity or 0)
    weights = [min(Fraction(weight), 2 * capacity or Fraction(1)) for weight in instance.weights]
    values = [
        Fraction(max(0, value) if weight <= capacity else 0)
        for weight, value in zip(weights, instance.values, strict=True)
    ]
    stock = instance.copies or [_ROOM if instance.unbounded else 1] * len(weights)
    most = [
        min(count, capacity // weight) if weight and count > 1 else count
        for count, weight in zip(stock, weights, strict=True)
    ]
    counts = np.array(most, dtype=object)
    fine = _scale(weights, max(2 * capacity, _total(counts, weights), Fraction(1)))
    worth = _scale(values, _total(counts, values))
    gains = [round(value * worth) for value in values]
    if inexact := any(gain != value * worth for gain, value in zip(gains, values, strict=True)):
        log.warning("%s: the values are compared after rounding to %.0e, to fit 64 bits", label, 1 / worth)
    bound, proven = None, True
    for rounding in math.floor, math.ceil:
        sizes = [rounding(weight * fine) for weight in weights]
        found = solver(replace(instance, weights=sizes, values=gains, capacity=math.floor(capacity * fine)), 1 / worth)
        bound, proven = Fraction(found.bound) if bound is None else bound, proven and found.optimal
        if (weight := _total(found.counts, instance.weights)) > capacity:
            continue
        value = _total(found.counts, instance.values)
        if found.value == bound:
            return replace(found, weight=weight, value=value, optimal=True, bound=value)
        if not proven:
            return replace(
                found, weight=weight, value=value, optimal=False, bound=(bound + inexact * sum(most)) / worth
            )
    raise InputError(f"{label}: the last digits of the weights decide what fits; round them to fewer decimals")


def _solve(label: str, instance: FileInstance, solver: Solver) -> Packing:
    try:
        return solver(instance)
    except OverflowError:
        columns = instance.weights, instance.values
        if not any(is_float(number) or isinstance(number, Fraction) for column in columns for number in column):
            raise
    return _rounded(label, instance, solver)


def best_packing(label: str, instance: FileInstance, solver: Solver) -> Packing:
    """Return a packing, and a bound, that hold whether or not the rows in doubt are items."""
    packing = _solve(label, instance, solver)
    if taken := [item for item in instance.maybe_totals if packing.counts[item]]:
        values = [0 if item in instance.maybe_totals else value for item, value in enumerate(instance.values)]
        other = _solve(label, replace(instance, values=values), solver)
        if other.bound < packing.value:
            raise InputError(instance.maybe_totals[taken[0]])
        return replace(other, optimal=other.value >= packing.bound, bound=max(packing.bound, other.value))
    return packing
