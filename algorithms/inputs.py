"""Turn what a caller passes into exact 64-bit integers, or refuse it with the cause.

A float stands for the decimal that it prints as, so 0.1 + 0.2 fits a capacity of 0.3. Decimals and
fractions are multiplied by a common denominator, and results come back in the type that went in.
"""

import math
import numbers
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from capdp.algorithms.limits import largest_magnitude, require_int64
from capdp.algorithms.results import Array, Number

Numbers: TypeAlias = Iterable[Any]


@dataclass(frozen=True, eq=False)
class Scaled(Sequence[Any]):
    """The caller's numbers are `integers / scale`, and were of type `kind`. It reads as a sequence of them."""

    integers: Array
    scale: int = 1
    kind: type = int

    def __len__(self) -> int:
        return len(self.integers)

    def __getitem__(self, index: Any) -> Any:
        return self.restore(int(self.integers[index]))

    def __iter__(self) -> Iterator[Number]:
        return map(self.restore, map(int, self.integers))

    def restore(self, total: int) -> Number:
        if self.scale == 1:
            return total
        if self.kind is Fraction:
            return Fraction(total, self.scale)
        if self.kind is float:
            return total / self.scale
        places = self.scale.bit_length()  # the scale divides 10 ** places
        digits = total * 10**places // self.scale
        while places and digits % 10 == 0:
            digits, places = digits // 10, places - 1
        return Decimal(f"{digits}e-{places}")

    def restore_all(self, totals: Array) -> Array:
        if self.scale == 1:
            return totals
        if self.kind is float and max(largest_magnitude(totals), self.scale) <= 2**53:
            return totals / self.scale
        restored = [self.restore(total) for total in totals.tolist()]
        return np.array(restored, dtype=float if self.kind is float else object)


def fraction(name: str, number: object) -> Fraction:
    """Return one finite number exactly."""
    if isinstance(number, numbers.Integral | np.bool_) and not isinstance(number, np.timedelta64):
        return Fraction(int(number))
    if isinstance(number, Fraction):
        return number
    if isinstance(number, float | np.floating | Decimal):
        decimal = Decimal(str(number))
        if decimal.is_finite():
            if decimal and abs(decimal.adjusted()) > 400:
                raise OverflowError(f"{name} is {decimal:.3e}, far outside 64 bits; use another unit")
            return Fraction(decimal)
    raise ValueError(f"{name} must be a finite number, not {number!r}")


def whole(name: str, number: object, least: int = 0) -> int:
    """Return a count or an index."""
    value = fraction(name, number)
    if value.denominator != 1 or value < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {number}")
    return int(value)


def vector(name: str, data: Numbers) -> Array:
    """Return a one-dimensional array that has rounded none of the caller's numbers."""
    if isinstance(data, np.ndarray) and type(data) is not np.ndarray and np.ma.is_masked(data):
        raise ValueError(f"{name} has masked entries; fill or drop them")
    if hasattr(data, "__array__"):
        array = np.asarray(data)
    elif isinstance(data, str | bytes | dict | set | frozenset) or not isinstance(data, Iterable):
        raise ValueError(f"{name} must be a sequence of numbers, not a {type(data).__name__}")
    else:
        listed = list(data)
        kinds = set(map(type, listed))
        array = np.array(listed) if kinds <= {int} or kinds == {float} else np.fromiter(listed, object)
        if kinds == {int} and array.dtype.kind != "i":
            array = np.fromiter(listed, object)
    if array.ndim != 1:
        raise ValueError(f"{name} must be one-dimensional, but has shape {array.shape}")
    return array


def _short_decimals(array: Array) -> Scaled | None:
    """Scale floats of up to 15 digits without visiting each in Python."""
    if not np.isfinite(array).all():
        return None
    for places in range(16):
        candidate = np.rint(array * 10.0**places)
        if np.abs(candidate).max() >= 1e15:
            break
        if np.array_equal(candidate / 10.0**places, array):
            return Scaled(candidate.astype(np.int64), 10**places, float)
    return None


def exact(name: str, data: Numbers) -> Scaled:
    """Return a sequence as integers over one denominator. The array may be the caller's own."""
    if isinstance(data, Scaled):
        return data
    if type(data) is np.ndarray and data.dtype == np.int64 and data.ndim == 1 and data.flags.carray:
        return Scaled(data)
    array = vector(name, data)
    if not array.size or np.can_cast(array.dtype, np.int64):
        return Scaled(np.require(array, np.int64, ["C", "W", "A"]))
    if array.dtype == np.float64 and (short := _short_decimals(array)):
        return short
    fractions = [fraction(f"{name}[{index}]", number) for index, number in enumerate(array)]
    scale = math.lcm(*{number.denominator for number in fractions})
    integers = [number.numerator * (scale // number.denominator) for number in fractions]
    require_int64(max(map(abs, integers)), name if scale == 1 else f"{name}, scaled to whole numbers,")
    kinds = set(map(type, array))
    kind = Fraction if Fraction in kinds else Decimal if Decimal in kinds else float
    return Scaled(np.array(integers, dtype=np.int64), scale, kind)


def on_one_scale(first: Scaled, second: Scaled) -> tuple[Scaled, Scaled]:
    scale = math.lcm(first.scale, second.scale)
    kind = max(first.kind, second.kind, key=[int, float, Decimal, Fraction].index)

    def rescaled(part: Scaled) -> Scaled:
        if (factor := scale // part.scale) == 1:
            return Scaled(part.integers, scale, kind)
        require_int64(max(1, largest_magnitude(part.integers)) * factor, "an entry, scaled to a whole number,")
        return Scaled(part.integers * factor, scale, kind)

    return rescaled(first), rescaled(second)


def require_method(method: str, methods: Collection[str]) -> None:
    if method not in methods:
        raise ValueError(f"unknown method {method!r}; choose from {', '.join(methods)}")
