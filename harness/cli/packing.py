"""Solve an instance as its file gave it: with a spreadsheet's long floats, and rows that may be totals."""

import logging
from dataclasses import replace
from fractions import Fraction
from typing import Any

from capdp.algorithms.inputs import Scaled
from capdp.algorithms.knapsack.rounded import ANY_NUMBER, Rounded
from capdp.algorithms.results import Packing
from capdp.harness.cli.attended import Solver
from capdp.harness.core.errors import InputError
from capdp.harness.readers.instances.instance import FileInstance
from capdp.harness.readers.tables.floats import as_meant, is_float

log = logging.getLogger("capdp")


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
        log.warning("%s: reading %s%s", label, shown, ", and others alike" if len(changed) > 3 else "")
    return replace(instance, weights=columns["weights"], values=columns["values"], capacity=columns["capacity"][0])


def _rounded(label: str, instance: FileInstance, solver: Solver) -> Packing:
    copies = instance.copies or [ANY_NUMBER if instance.unbounded else 1] * len(instance.weights)
    rounded = Rounded(instance.weights, instance.values, instance.capacity or 0, copies)
    if rounded.rounds_values:
        log.warning("%s: the values are compared after rounding to %.0e, to fit 64 bits", label, rounded.value_step)

    def solve(weights: list[int], values: list[int], capacity: int) -> Packing:
        return solver(replace(instance, weights=weights, values=values, capacity=capacity), rounded.value_step)

    if (packing := rounded.solve(solve)) is None:
        raise InputError(f"{label}: the last digits of the weights decide what fits; round them to fewer decimals")
    return packing


def _solve(label: str, instance: FileInstance, solver: Solver) -> Packing:
    try:
        return solver(instance)
    except OverflowError:
        columns = instance.weights, instance.values
        if not any(is_float(number) or isinstance(number, Fraction) for column in columns for number in column):
            raise
    return _rounded(label, instance, solver)


def best_packing(label: str, instance: FileInstance, solver: Solver) -> Packing:
    """Return a packing, and a bound, that hold whether or not the rows that may be totals are items."""
    packing = _solve(label, instance, solver)
    if taken := [item for item in instance.maybe_totals if packing.counts[item]]:
        values = [0 if item in instance.maybe_totals else value for item, value in enumerate(instance.values)]
        other = _solve(label, replace(instance, values=values), solver)
        if other.bound < packing.value:
            raise InputError(instance.maybe_totals[taken[0]])
        return replace(other, optimal=other.value >= packing.bound, bound=max(packing.bound, other.value))
    return packing
