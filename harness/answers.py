"""Do two stored answers agree? `harness.run.child.answers` describes their form."""

import math
from fractions import Fraction
from typing import Any

_TOLERANCE = 1e-9


def as_number(stored: Any) -> Fraction | None:
    """A column that also holds digests or huge integers is text, so read numbers back from either."""
    try:
        return Fraction(str(stored))
    except ValueError:
        return None


def same_answer(first: Any, second: Any) -> bool:
    """Whole numbers must be equal. Others may differ by one part in 10⁹."""
    first, second = str(first), str(second)
    if first == second:
        return True
    if first.count(":") == second.count(":") == 2:
        (kind, total, size), (other_kind, other_total, _) = first.split(":"), second.split(":")
        if "~" not in kind + other_kind:
            return kind == other_kind
        return abs(float(total) - float(other_total)) <= _TOLERANCE * float(size)
    a, b = as_number(first), as_number(second)
    if a is None or b is None:
        return False
    return a == b or (not (first + second).replace("-", "").isdecimal() and math.isclose(a, b, rel_tol=_TOLERANCE))
