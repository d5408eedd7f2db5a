"""Recover the number that a person meant from a float that a spreadsheet wrote out in full."""

from decimal import Context, Decimal
from fractions import Fraction
from typing import Any

_NOISE = Fraction(1, 10**14)  # relative, of 15 digits
_THIRTEEN = Context(prec=13)


def is_float(number: Any) -> bool:
    """A float has 15 to 17 digits. Long numbers with few decimals are money, or otherwise meant."""
    if not isinstance(number, Decimal):
        return False
    _, digits, exponent = number.as_tuple()
    return 15 <= len(digits) <= 17 and int(exponent) < -6


def as_meant(number: Any) -> Any:
    """0.30000000000000004 is 0.3, and 33.333333333333336 is 100/3. Any other number stays as it is.

    What is returned has far fewer digits than it agrees in, so chance seldom gives one.
    """
    if not is_float(number):
        return number
    if len((short := number.normalize(_THIRTEEN)).as_tuple().digits) <= 9:
        return int(short) if short == short.to_integral_value() else short
    exact = Fraction(number)
    simple = exact.limit_denominator(3600)
    near = abs(simple - exact) <= _NOISE * abs(exact) and abs(simple.numerator) * simple.denominator < 10**10
    return simple if near else number
