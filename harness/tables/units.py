"""The units and currencies that people write beside a weight or a value."""

import re

from capdp.harness.tables.numerals import read_number

_SPELLINGS = (
    "kg kgs kilo kilogram kilogramm kilogramme кг 公斤 千克",
    "g gr gm gram gramm gramme г 克",
    "mg milligram",
    "t ton tonne",
    "lb pound",
    "oz ounce",
    "l liter litre",
    "ml milliliter millilitre",
    "kb kilobyte",
    "mb megabyte",
    "gb gigabyte",
    "tb terabyte",
    "h hr hour",
    "min minute",
    "sec second",
    "day",
    "week",
    "month",
    "cm",
    "mm",
    "km",
    "ft foot feet",
    "% percent",
    "$ usd us$ dollar",
    "€ eur euro",
    "£ gbp",
    "¥ jpy yen 円",
    "₹ inr rs",
    "¢ ct cent",
)
_CODES = "chf cad aud nzd cny rmb sek nok dkk pln czk huf brl mxn zar krw rub sgd hkd kr zł kč 元"
_UNITS = {word + end: line.split()[0] for line in _SPELLINGS for word in line.split() for end in ("", "s")}
_UNITS |= {code: code for code in _CODES.split()}
_SIGNS = "$€£¥₹₩₽₺₪₫₴฿₱¢"
_CURRENCIES = {*_SIGNS, *_CODES.split()}
_MULTIPLES = re.compile(r"[kK]|M|MM|B|(?i:mn|bn|mio|mrd|tsd|thousands?|[mb]illions?)|万|億|亿")
_AMOUNT = re.compile(
    rf"([-+−]?)\s*([A-Z]{{0,2}}[{_SIGNS}]|[^\W\d_]{{2,3}}\.?(?=\s*\d))?\s*"
    rf"([-+−]?[.,]?\d(?:[\d.,'’\s]*\d)?(?:[eE][-+]?\d+)?)\s*([%{_SIGNS}]|[^\W\d_]+[{_SIGNS}.]?)?"
)


def known_unit(text: str) -> str | None:
    """Return one spelling for each unit."""
    return _UNITS.get(text.casefold().strip(" .")) or (text if len(text) == 1 and text in _SIGNS else None)


def is_currency(unit: str) -> bool:
    return unit in _CURRENCIES or unit.endswith("$")


def split_unit(cell: str) -> tuple[str, str]:
    """Return the numeral and its unit. A cell that is no number with one unit comes back whole."""
    if not (found := _AMOUNT.fullmatch(cell)):
        return cell, ""
    sign, before, numeral, after = found.groups("")
    unit = known_unit(before or after) or (before or after).casefold()
    if (before and (after or not is_currency(unit))) or _MULTIPLES.fullmatch(after):
        return cell, ""
    return sign + numeral, unit


def is_amount(cell: str) -> bool:
    """A number, perhaps with a known unit. "2024 cost" is none."""
    numeral, unit = split_unit(cell)
    known = not unit or is_currency(unit) or known_unit(unit) is not None
    return known and any(read_number(numeral, mark) is not None for mark in ".,")
