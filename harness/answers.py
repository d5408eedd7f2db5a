"""Do two stored answers agree? `harness.run.child.answers` describes their form."""

import math
from fractions import Fraction
from typing import Any

_TOLERANCE = 1e-9
_TINY = 1e-12


def is_residue(number: float) -> bool:
    """Is this what rounding leaves where two sums should cancel? That has few bits, as no tiny probability does."""
    return number == 0 or (2**-70 < abs(number) < _TINY and (math.frexp(number)[0] * 2**14).is_integer())


def _both_zero(a: float, b: float) -> bool:
    opposite = (a <= 0 <= b or b <= 0 <= a) and abs(a - b) < _TINY
    return opposite or (is_residue(a) and is_residue(b))


def as_number(stored: Any) -> Fraction | None:
    """A column that also holds digests or huge integers is text, so read numbers back from either."""
    try:
        return Fraction(str(stored))
    except ValueError:
        return None


def same_answer(first: Any, second: Any) -> bool:
    """Whole numbers must be equal. Others may differ by one part in 10⁹, or both be 0 but for rounding."""
    first, second = str(first), str(second)
    if first == second:
        return True
    if first.count(":") == second.count(":") == 2:
        (kind, total, size), (other_kind, other_total, other_size) = first.split(":"), second.split(":")
        if "~" not in kind + other_kind:
            return kind == other_kind
        sizes = sorted((float(size), float(other_size)))
        return abs(float(total) - float(other_total)) <= _TOLERANCE * sizes[1] or (
            not sizes[0] and sizes[1] < _TOLERANCE
        )
    a, b = as_number(first), as_number(second)
    if a is None or b is None:
        return False
    if (first + second).replace("-", "").isdecimal():
        return a == b
    return math.isclose(a, b, rel_tol=_TOLERANCE) or _both_zero(float(a), float(b))
