"""A knapsack instance as a file gave it."""

from dataclasses import dataclass

from harness.files.numerals import Exact

# Headings and keys that give the number of copies of an item.
QUANTITIES = {
    "quantity",
    "quantities",
    "qty",
    "copies",
    "count",
    "counts",
    "piece",
    "pieces",
    "pcs",
    "stock",
    "available",
}


@dataclass(frozen=True)
class FileInstance:
    weights: list[Exact]
    values: list[Exact]
    capacity: Exact | None
    name: str | None = None
    item_names: list[str] | None = None
    unbounded: bool = False
    optimum: Exact | None = None  # as published in the file
    copies: list[int] | None = None
