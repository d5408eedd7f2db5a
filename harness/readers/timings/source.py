"""Rows of timings under their headings, before anything is made of them."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from capdp.harness.core.errors import InputError, unknown
from capdp.harness.core.variants import Description, named, swept
from capdp.harness.readers.tables.table import Table


def identifier(heading: str) -> str:
    """Return the name by which a formula can refer to a column."""
    return re.sub(r"\W+", "_", heading).strip("_")


def plain_name(heading: str) -> str:
    return identifier(heading).casefold()


def cell_texts(column: Any) -> list[str]:
    def text(cell: Any) -> str:
        return f"{cell:.15g}" if type(cell) is float else str(cell).strip()

    return [
        "" if missing else text(cell) for cell, missing in zip(column.tolist(), column.isna().tolist(), strict=True)
    ]


def find_heading(name: str, headings: list[str]) -> str | None:
    """Match exactly, or as a formula would spell it, or in any case, or without its unit."""

    def without_unit(heading: str) -> str:
        return plain_name(re.sub(r"\s*[(\[].*", "", heading))

    spellings: list[Callable[[str], str]] = [str, identifier, plain_name, without_unit]
    for spell in spellings:
        if len(matches := [heading for heading in headings if spell(heading) == spell(name)]) == 1:
            return matches[0]
    return None


@dataclass(frozen=True, eq=False)
class Source:
    """Cells of a text file are still text, so that rows which nobody asks for are never looked at."""

    name: str
    frame: Any
    table: Table | None = None  # that the frame was made from, whose rows its index numbers
    units: dict[str, str] = field(default_factory=dict)  # by heading, where they are known from elsewhere
    aliases: dict[str, str] = field(default_factory=dict)  # other names for headings
    axes: list[str] = field(default_factory=list)  # those of the experiment, where the rows are capdp's own
    bounded: list[str] = field(default_factory=list)  # and those of them that it declared bounded
    metrics: list[str] = field(default_factory=list)  # and the columns that its variants returned
    variants: list[Description] = field(default_factory=list)

    @property
    def headings(self) -> list[str]:
        """As the file has them. In the frame, trailing spaces keep apart those that are the same."""
        return self.table.header if self.table else list(self.frame)

    def find(self, name: str) -> str | None:
        heading = self.aliases.get(name) or find_heading(name, [*self.headings, *self.aliases.keys() - self.headings])
        return heading and self.aliases.get(heading, heading)

    def heading(self, name: str) -> str:
        if heading := self.find(name):
            return heading
        if self.headings.count(name) > 1:
            raise InputError(f"{self.name}: two columns are named {name!r}")
        raise InputError(f"{self.name}: {unknown('column', name, filter(None, self.headings))}")

    def among(self, names: Iterable[str], wanted: Iterable[str]) -> frozenset[str]:
        """Return those of the `names` that stand for one of the `wanted` columns, however each is spelled."""
        headings = set(map(self.heading, wanted))
        return frozenset(name for name in names if self.find(name) in headings)

    def joined_along(self, names: list[str]) -> "Source":
        """Where a bound names a parameter of some variants, they make one series, with their parameters as axes."""
        joined = [variant for variant in self.variants if not variant.parameters.keys().isdisjoint(names)]
        if not joined or "algorithm" not in self.frame:
            return self
        frame = self.frame.assign(algorithm=self.frame.algorithm.replace({one.label: one.name for one in joined}))
        axes = [axis for name in {one.name: None for one in joined} for axis in swept(named(joined, name))]
        return replace(self, frame=frame, axes=list(dict.fromkeys([*self.axes, *axes])))

    def error(self, row: int, cause: str) -> InputError:
        return self.table.error(row, cause) if self.table else InputError(f"{self.name}, row {row + 1}: {cause}")
