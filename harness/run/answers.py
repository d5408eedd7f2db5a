"""Put whatever a variant returned into one form, to store and to compare."""

import hashlib
import math
import numbers
from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from algorithms.inputs import whole
from algorithms.results import INT_MAX, Counted
from harness.problems.model import Answer


def as_answer(result: Any) -> Answer:
    """Take a bare value, or an object or dict with `value` and perhaps `ops`, `counts` or `indices`."""
    if isinstance(result, Answer):
        return result
    if isinstance(result, Counted):
        return Answer(result.result, ops=int(result.ops))

    def part(name: str) -> Any:
        return result.get(name) if isinstance(result, Mapping) else getattr(result, name, None)

    ops, method = part("ops"), part("method")
    value = part("values") if part("value") is None and ops is not None else part("value")
    if value is None or callable(value):
        return Answer(result)
    if ops is not None and (ops := whole("ops", ops)) > INT_MAX:
        raise ValueError(f"ops must be below 2^63, not {ops}")
    solution = part("indices") if part("counts") is None else part("counts")
    return Answer(value, solution, ops, None if method is None else str(method))


def _canonical(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, numbers.Real | Decimal) and math.isfinite(value):
        return int(value) if value == math.floor(value) else float(f"{float(value):.9g}")  # type: ignore[arg-type]
    if isinstance(value, list | tuple | range):
        return [item if type(item) is int else _canonical(item) for item in value]
    if isinstance(value, Mapping | set | frozenset):
        return sorted(repr(_canonical(item)) for item in (value.items() if isinstance(value, Mapping) else value))
    return value


def stored_form(value: Any) -> int | float | str | None:
    """Return a number as itself, and anything else as a digest that ignores the container's type."""
    if isinstance(value, np.ndarray | np.generic) and value.ndim == 0:
        value = value.item()
    if isinstance(value, numbers.Real | Decimal):
        whole = math.isfinite(value) and value == math.floor(value)
        return int(value) if whole else float(value) if math.isfinite(value) else str(value)  # type: ignore[arg-type]
    if value is None:
        return None
    if not (isinstance(value, np.ndarray) and value.dtype == np.int64 and value.ndim == 1) or np.ma.is_masked(value):
        value = _canonical(value.to_numpy() if hasattr(value, "to_numpy") else value)
        if isinstance(value, list) and set(map(type, value)) <= {int}:
            with suppress(OverflowError):
                value = np.array(value, dtype=np.int64)
    content = np.asarray(value).tobytes() if isinstance(value, np.ndarray) else repr(value).encode()
    return "#" + hashlib.sha256(content).hexdigest()[:16]


def as_number(stored: Any) -> Fraction | None:
    """A column that also holds digests or huge integers is text, so read numbers back from either."""
    try:
        return Fraction(str(stored))
    except ValueError:
        return None


def same_answer(first: Any, second: Any) -> bool:
    """Integers must be equal. Other numbers may differ by one part in 10⁹."""
    if first == second:
        return True
    a, b = as_number(first), as_number(second)
    if a is None or b is None:
        return False
    return a == b or (a.denominator * b.denominator > 1 and math.isclose(a, b, rel_tol=1e-9))
