"""Do two stored answers agree? `harness.run.child.answers` describes their form."""

import math
from fractions import Fraction
from typing import Any

NOTHING = "none"  # the stored form of a result in which nothing can be seen
_TOLERANCE = 1e-9
_TINY = 1e-12


def is_residue(number: float) -> bool:
    """Is this what rounding leaves where two sums should cancel? That has few bits, as no tiny probability does."""
    return number == 0 or (2**-70 < abs(number) < _TINY and (math.frexp(number)[0] * 2**14).is_integer())


def _both_zero(a: float, b: float) -> bool:
    opposite = (a <= 0 <= b or b <= 0 <= a) and abs(a - b) < _TINY
    return opposite or (is_residue(a) and is_residue(b))


def as_number(stored: Any) -> int | Fraction | None:
    """A column that also holds digests or huge integers is text, so read numbers back from either."""
    try:
        return stored if type(stored) is int else Fraction(str(stored))
    except ValueError:
        return None


def plain_number(number: int | Fraction) -> int | float:
    return int(number) if number.denominator == 1 else float(number)


def _same_array(first: list[str], second: list[str]) -> bool:
    floats = (first[0] + second[0]).count("~")
    if floats != 1 and first[0] != second[0]:  # digests, or shapes
        return False

    def agree(place: int) -> bool:
        least, most = sorted(float(form[place + 1]) for form in (first, second))
        apart = 0 if first[place] == second[place] else abs(float(first[place]) - float(second[place]))
        return apart <= _TOLERANCE * most or (not least and most < _TOLERANCE)

    return not floats or all(map(agree, range(1, min(len(first), len(second)), 2)))


def same_answer(first: Any, second: Any) -> bool:
    """Whole numbers must be equal. Others may differ by one part in 10⁹, or both be 0 but for rounding."""
    first, second = str(first), str(second)
    if first == second:
        return True
    if ":" in first and ":" in second:
        return _same_array(first.split(":"), second.split(":"))
    a, b = as_number(first), as_number(second)
    if a is None or b is None:
        return False
    if (first + second).replace("-", "").isdecimal():
        return a == b
    return math.isclose(a, b, rel_tol=_TOLERANCE) or _both_zero(float(a), float(b))
