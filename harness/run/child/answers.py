"""Put whatever a variant returned into one form, to store and to compare.

A number is stored as itself. An array of numbers is stored as `#digest:a:b` if they are whole, and as
`~shape:a:b` if not, where a and b are weighted sums of the entries and of their magnitudes. Anything else
is `#digest`.
"""

import hashlib
import math
import numbers
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import numpy as np

from algorithms.inputs import whole
from algorithms.results import INT_MAX, Counted
from harness.problems.model import Answer


def as_answer(result: Any, items: int | None = None) -> Answer:
    """Take a bare value, or an object or dict with `value` and perhaps `ops`, `counts` or `indices`.

    If the problem's solutions are counts of so many `items`, indices are turned into those.
    """
    if isinstance(result, Answer):
        return result
    if isinstance(result, Counted):
        return Answer(result.result, ops=int(result.ops))

    def part(name: str) -> Any:
        return result.get(name) if isinstance(result, Mapping) else getattr(result, name, None)

    value, ops, method, solution = map(part, ("value", "ops", "method", "counts"))
    if callable(value) or (value is None and ops is None):
        return Answer(result)
    if ops is not None and (ops := whole("ops", ops)) > INT_MAX:
        raise ValueError(f"ops must be below 2^63, not {ops}")
    if solution is None and (indices := part("indices")) is not None:
        solution = indices if items is None else np.bincount(np.fromiter(indices, np.int64), minlength=items)
    return Answer(part("values") if value is None else value, solution, ops, None if method is None else str(method))


def _number(value: Any) -> int | float | str:
    if not isinstance(value, numbers.Integral) and not math.isfinite(value):
        return str(value)
    rounded = isinstance(value, float) and abs(value) > 2**53
    return int(value) if value == math.floor(value) and not rounded else float(value)


def _canonical(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, numbers.Real | Decimal):
        number = _number(value)
        return _number(float(f"{number:.9g}")) if isinstance(number, float) else number
    if isinstance(value, list | tuple | range):
        return [item if type(item) is int else _canonical(item) for item in value]
    if isinstance(value, Mapping | set | frozenset):
        return sorted(repr(_canonical(item)) for item in (value.items() if isinstance(value, Mapping) else value))
    shows_only_address = repr(value) == object.__repr__(value)
    return _canonical(vars(value)) if shows_only_address and hasattr(value, "__dict__") else value


def _digest(content: bytes) -> str:
    return "#" + hashlib.sha256(content).hexdigest()[:16]


def _array_form(value: Any) -> str | None:
    try:
        array = np.asarray(value)
    except ValueError:  # ragged
        return None
    if np.ma.is_masked(value) or array.dtype.kind not in "bif" or not np.isfinite(array).all():
        return None
    flat = array.ravel().astype(float)
    weights = 1 + np.random.default_rng(0).random(len(flat))
    sums = f"{float(flat @ weights):.15g}:{float(np.abs(flat) @ weights):.3g}"
    if array.dtype.kind != "f" or ((flat % 1 == 0).all() and np.abs(flat).max(initial=0) <= 2**53):
        return f"{_digest(repr(array.shape).encode() + array.astype(np.int64).tobytes())}:{sums}"
    return f"~{'x'.join(map(str, array.shape))}:{sums}" if isinstance(value, np.ndarray) or flat.max() < 2**63 else None


def stored_form(value: Any) -> int | float | str:
    if isinstance(value, np.ndarray | np.generic) and value.ndim == 0:
        value = value.item()
    if isinstance(value, numbers.Real | Decimal):
        return _number(value)
    return "none" if value is None else _array_form(value) or _digest(repr(_canonical(value)).encode())
