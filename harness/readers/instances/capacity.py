"""The capacity as typed, read in the light of the file that it is for."""

import logging

from capdp.harness.core.errors import InputError
from capdp.harness.readers.instances.instance import FileInstance
from capdp.harness.readers.tables.cells import split_unit
from capdp.harness.readers.tables.numerals import AMBIGUOUS, Exact, read_number
from capdp.harness.readers.tables.units import is_currency

log = logging.getLogger("capdp")


def _settle(numeral: str, point: Exact, comma: Exact, instance: FileInstance, name: str) -> Exact:
    """2.000 and 2,000 follow a file with decimal points. Otherwise one reading must make no sense."""
    small, large = sorted((point, comma))
    if "," in numeral:
        if instance.mark == "." and any(weight > small for weight in instance.weights):
            return large
    elif any(0 < weight <= small for weight in instance.weights):
        if instance.mark == "." and any(weight % 1 for weight in instance.weights):
            return small
        if sum(instance.weights) <= large:
            log.warning("%s %s is read as %s; write %s if that is meant", name, numeral, small, large)
            return small
    plain = f"{small}".rstrip("0") if small % 1 else small
    clear = f"{plain}0" if AMBIGUOUS.fullmatch(str(plain)) else plain
    raise InputError(f"{name} must read only one way, and {numeral!r} has two; write {large} or {clear}")


def read_capacity(typed: str, decimal: str | None, instance: FileInstance, name: str = "--capacity") -> Exact:
    """`name` is what messages call it."""
    numeral, unit = split_unit(typed.strip())
    point, comma = (read_number(numeral, mark) if decimal in (None, mark) else None for mark in ".,")
    if point is not None and comma is not None and point != comma:
        point = _settle(numeral, point, comma, instance, name)
    elif point is None and (decimal or instance.mark) == ",":
        point = comma
    if point is None or point < 0:
        mark = "comma" if decimal == "," else "point"
        raise InputError(f"{name} must be a number of at least 0, with a decimal {mark}, not {typed!r}")
    if unit and unit != instance.unit and (instance.unit or not is_currency(unit)):
        weights = f"are in {instance.unit}" if instance.unit else "give none"
        raise InputError(f"{name} has the unit {unit}, and the weights {weights}; give a number in their unit")
    if instance.unit == "%" and not unit and 0 < point <= 1:
        raise InputError(f"the weights are percentages, so write --capacity {point}% or {float(point * 100):g}%")
    return point
