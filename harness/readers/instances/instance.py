"""A knapsack instance as a file gave it, and the options for reading one."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from capdp.harness.readers.tables.numerals import Exact


@dataclass(frozen=True)
class Reading:
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    weight: str | None = None  # a heading, or a position from 1
    value: str | None = None
    ignore: Sequence[str] = ()  # columns that do not matter
    all_rows: bool = False  # every row is an item

    @property
    def roles(self) -> dict[str, str | None]:
        return {"weight": self.weight, "value": self.value}


def position(option: str | None) -> int | None:
    """Return the index that an option gives as a position. A number such as 2024 is a heading."""
    return int(option) - 1 if option and option.isdecimal() and len(option) < 4 and int(option) else None


@dataclass(frozen=True)
class FileInstance:
    weights: Sequence[Exact]
    values: Sequence[Exact]
    capacity: Exact | None
    name: str | None = None
    item_names: list[str] | None = None
    unbounded: bool = False
    optimum: Exact | None = None  # as published in the file
    copies: list[int] | None = None
    layout: str = ""  # how the file was understood
    unit: str = ""  # of the weights, if their cells give one
    mark: str | None = None  # the decimal mark, if a table shows it
    maybe_totals: dict[int, str] = field(
        default_factory=dict
    )  # items that may be totals, with the refusal if one matters
