"""What a user can say about how to read a file of timings. Each field overrides one guess."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Request:
    costs: list[str] = field(default_factory=list)  # columns, or formulas of columns
    parameters: list[str] = field(default_factory=list)
    series: list[str] = field(default_factory=list)
    ignore: list[str] = field(default_factory=list)
    where: list[str] = field(default_factory=list)
    exact: bool = False
    bounded: list[str] = field(default_factory=list)
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
