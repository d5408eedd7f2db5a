"""Read numbers exactly, with a decimal point or a decimal comma."""

import re
from decimal import Context, Decimal
from fractions import Fraction

Exact = int | Decimal
MAY_BE_THOUSANDS = "may be a decimal or thousands; write it plainly, or say which mark is decimal with --decimal"
AMBIGUOUS = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")  # a decimal, or thousands


def _pattern(mark: str, separator: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{separator} '’\u00a0\u202f\u2009]\d{{3}})+"
    return re.compile(rf"[+-]?(?:(?:{grouped}|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d{{1,3}})?")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def read_number(text: str, mark: str = ".") -> Exact | None:
    """Return None unless the text is a number with that decimal mark, perhaps grouped in thousands."""
    if len(text) > 100:
        return None
    if text.isdecimal():
        return int(text)
    text = text.replace("−", "-")
    if not _PATTERNS[mark].fullmatch(text):
        return None
    number = Decimal(re.sub(rf"[^\deE+\-{mark}]", "", text).replace(mark, "."))
    return int(number) if number == number.to_integral_value() else number


def find_thousands(cells: list[str], mark: str) -> int | None:
    """In a column of sizes such as 256, 512, 1.024, the mark may group thousands. Return the first such cell."""
    marked = [index for index, cell in enumerate(cells) if mark in cell]
    grouped = all(re.fullmatch(rf"[1-9]\d{{0,2}}[{mark}]\d{{3}}", cells[index]) for index in marked)
    return marked[0] if marked and grouped and any(cell.isdecimal() and int(cell) > 9 for cell in cells) else None


def plain(number: object) -> str:
    """Write a number with no exponent. A fraction is in full if it ends, and otherwise as a spreadsheet shows it."""
    if isinstance(number, Fraction):
        ends = 10 ** number.denominator.bit_length() % number.denominator == 0
        number = Context(prec=100 if ends else 15).divide(number.numerator, number.denominator)
    return f"{number:f}" if isinstance(number, Decimal) else str(number)
