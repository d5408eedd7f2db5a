"""What one cell holds: nothing, a number and its unit, a time on a clock, or words."""

import re
from enum import Enum, auto
from typing import NamedTuple

from capdp.harness.readers.tables.numerals import Exact, read_number
from capdp.harness.readers.tables.units import CURRENCY_SIGNS, is_currency, known_unit

BLANKS = frozenset({"", "na", "n/a", "#n/a", "#na", "nan", "null", "none", "-", "–", "—", "<na>"})
UNSAVED = "=?"  # and then the cell's address: stands for a workbook's formula that has no saved value


class Kind(Enum):
    BLANK = auto()
    NUMBER = auto()  # 12, $1,200 or 3.5 ms
    ESTIMATE = auto()  # 1.2 s ± 0.1
    DURATION = auto()  # 1:02.5 or 1m2.5s
    TEXT = auto()


class Cell(NamedTuple):
    """A numeral stays text until `number` is asked, since it takes a whole table to tell the decimal mark."""

    text: str
    kind: Kind
    numeral: str = ""
    unit: str = ""  # as written

    def number(self, mark: str) -> Exact | None:
        return read_number(self.numeral, mark)

    def why_no_number(self, mark: str) -> str:
        """Complete the sentence "The weight ..."."""
        if self.text.startswith(UNSAVED):
            return (
                f"is the formula in {self.text.removeprefix(UNSAVED)}, which has no saved value; "
                "open the workbook in a spreadsheet program, recalculate it and save it"
            )
        if self.kind is Kind.BLANK:
            return "is missing; fill it in, or delete the row"
        cause = f"is {self.text[:40]!r}, which is not a number"
        if self.number(mark) is None and is_number(self.numeral):
            return f"{cause} with {mark!r} as the decimal mark"
        return f"{cause}; write it out plainly"


_QUANTITY = re.compile(
    rf"(?P<sign>[-+−]?)\s*(?P<before>[A-Z]{{0,2}}[{CURRENCY_SIGNS}]|[^\W\d_]{{2,3}}\.?(?=\s*\d))?\s*"
    r"(?P<numeral>[-+−]?[.,]?\d(?:[\d.,'’\s]*\d)?(?:[eE][-+]?\d+)?)\s*"
    rf"(?P<after>[%{CURRENCY_SIGNS}]|[^\W\d_]\D*)?"
)
_CLOCK = re.compile(r"(?:(\d+)(?: days?,? |-))?(?:(\d+):)?(\d+):([0-5]\d(?:[.,]\d+)?)")
_SPELLED = re.compile(r"(?:(\d+)d\s?)?(?:(\d+)h\s?)?(?:(\d+)m(?:in)?\s?)?(?:(\d+(?:[.,]\d+)?)s)?")
_ONE_WORD = re.compile(rf"[%{CURRENCY_SIGNS}]?|[^\W\d_]+[{CURRENCY_SIGNS}.]?|[A-Z]{{0,2}}[{CURRENCY_SIGNS}]")
_MULTIPLES = re.compile(r"[kK]|M|MM|B|(?i:mn|bn|mio|mrd|tsd|thousands?|[mb]illions?)|万|億|亿")


def is_number(text: str) -> bool:
    return any(read_number(text, mark) is not None for mark in ".,")


def _seconds(text: str) -> float | None:
    """Read `1:02.5`, `1:00:02`, a timedelta's `2 days 01:00:02`, or the shell's `1m2.5s`."""
    match = _CLOCK.fullmatch(text) or _SPELLED.fullmatch(text)
    if not match or sum(map(bool, match.groups())) < 2:
        return None
    parts = (float(part.replace(",", ".")) for part in match.groups("0"))
    return sum(part * size for part, size in zip(parts, (86400, 3600, 60, 1), strict=True))


def _quantity(text: str) -> tuple[str, str] | None:
    """Only a currency stands before its number."""
    match = _QUANTITY.fullmatch(text.strip())
    if not match or (match["before"] and (match["after"] or not is_currency(match["before"]))):
        return None
    return match["sign"] + match["numeral"], match["before"] or match["after"] or ""


def read_cell(text: str) -> Cell:
    if is_number(text):
        return Cell(text, Kind.NUMBER, text)
    if text.casefold() in BLANKS:
        return Cell(text, Kind.BLANK)
    if (seconds := _seconds(text)) is not None:
        return Cell(text, Kind.DURATION, str(round(seconds * 1e9)), "ns")  # which reads the same with either mark
    centre, *spread = map(_quantity, re.split(r"±|\+/?-", text, maxsplit=1))
    if not centre:
        return Cell(text, Kind.TEXT)
    numeral, unit = centre
    if not spread:
        return Cell(text, Kind.NUMBER, numeral, unit)
    if not unit and spread[0] and spread[0][1] != "%":
        unit = spread[0][1]
    return Cell(text, Kind.ESTIMATE, numeral, unit)


def split_unit(text: str) -> tuple[str, str]:
    """Return the numeral and the unit of an exact amount. Any other text, such as `5k` or `5 ± 1`, comes back whole."""
    cell = read_cell(text)
    if cell.kind is not Kind.NUMBER or not _ONE_WORD.fullmatch(cell.unit) or _MULTIPLES.fullmatch(cell.unit):
        return text, ""
    return cell.numeral, known_unit(cell.unit) or cell.unit.casefold()


def is_amount(text: str) -> bool:
    """Is this a number, perhaps with a known unit? "2024 cost" is not."""
    numeral, unit = split_unit(text)
    return is_number(numeral) and (not unit or is_currency(unit) or known_unit(unit) is not None)
