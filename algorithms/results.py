"""What the algorithms return."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, Generic, NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Number: TypeAlias = int | float | Decimal | Fraction
R = TypeVar("R")

INT_MAX = 2**63 - 1
INT_MIN = -(2**63)


class Counted(NamedTuple, Generic[R]):
    """A result, and the operations that the kernels counted on the way to it."""

    result: R
    ops: int


class Chosen(NamedTuple):
    """Copies of each item, the operations counted, and the method that settled the instance."""

    counts: Array
    ops: int
    method: str


@dataclass(frozen=True, eq=False)
class Packing:
    """A knapsack with `counts[i]` copies of item i. None is worth more than `bound`."""

    value: Number
    weight: Number
    counts: NDArray[np.int64]
    method: str
    ops: int
    optimal: bool = True  # proven so
    bound: Number = None  # type: ignore[assignment]  # the value, by default

    def __post_init__(self) -> None:
        if self.bound is None:
            object.__setattr__(self, "bound", self.value)


@dataclass(frozen=True, eq=False)
class Selection:
    """An optimal subsequence, chain or path, with its `indices` in the order visited."""

    value: Number
    indices: NDArray[np.int64]
    method: str
    ops: int
