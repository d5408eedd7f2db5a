"""The one list of the units that people write beside a number: of goods, money, time and memory."""

import re
from typing import NamedTuple

SECONDS, BYTES, MONEY, GOODS = "seconds", "bytes", "money", "goods"


class Unit(NamedTuple):
    kind: str  # one of the four above, or the unit's own name if it is none that we know
    size: float = 1  # in seconds or bytes. Goods and money are never converted
    rate: bool = False  # of calls, so that its inverse is a cost

    def convert(self, number: float) -> float:
        return self.size / number if self.rate and number > 0 else self.size * number


# The first spelling is the one that messages use. Each may also end in an s.
_UNITS = {
    "ps picosecond": Unit(SECONDS, 1e-12),
    "ns nsec nano nanosecond": Unit(SECONDS, 1e-9),
    "μs us usec μsec micro microsecond": Unit(SECONDS, 1e-6),
    "ms msec milli millisecond": Unit(SECONDS, 1e-3),
    "sec s second": Unit(SECONDS),
    "min minute": Unit(SECONDS, 60),
    "h hr hour": Unit(SECONDS, 3600),
    "day": Unit(SECONDS, 86400),
    "byte b": Unit(BYTES),
    "kb kilobyte": Unit(BYTES, 1e3),
    "mb megabyte": Unit(BYTES, 1e6),
    "gb gigabyte": Unit(BYTES, 1e9),
    "tb terabyte": Unit(BYTES, 1e12),
    "kib": Unit(BYTES, 2**10),
    "mib": Unit(BYTES, 2**20),
    "gib": Unit(BYTES, 2**30),
    "tib": Unit(BYTES, 2**40),
}
_GOODS = (
    "kg kilo kilogram kilogramm kilogramme кг 公斤 千克, g gr gm gram gramm gramme г 克, mg milligram, t ton tonne, "
    "lb pound, oz ounce, l liter litre, ml milliliter millilitre, cm, mm, km, ft foot feet, week, month, % percent"
)
_MONEY = (
    "$ usd us$ dollar, € eur euro, £ gbp, ¥ jpy yen 円, ₹ inr rs, ¢ ct cent, ₩, ₽, ₺, ₪, ₫, ₴, ฿, ₱, chf, cad, aud, "
    "nzd, cny, rmb, sek, nok, dkk, pln, czk, huf, brl, mxn, zar, krw, rub, sgd, hkd, kr, zł, kč, 元"
)
_UNITS |= dict.fromkeys(_GOODS.split(", "), Unit(GOODS)) | dict.fromkeys(_MONEY.split(", "), Unit(MONEY))
_SPELLINGS = {word + end: line for line in _UNITS for word in line.split() for end in ("s", "")}
_ALSO_LABELS = "s", "b", "us", "ps"  # a size, a grade, a country

CURRENCY_SIGNS = "$€£¥₹₩₽₺₪₫₴฿₱¢"
_CALL = r"(?:op|operation|it|iter|iteration|call|run|loop|req|request)s?"
_MULTIPLES = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9}


def _listed(name: str) -> Unit:
    return _UNITS[_SPELLINGS[name]] if name in _SPELLINGS else Unit(name)


def known_unit(text: str) -> str | None:
    """Return one spelling for each unit, or None if the text is no unit or could as well be a label."""
    name = text.casefold().strip(" .")
    return _SPELLINGS[name].split()[0] if name in _SPELLINGS and name not in _ALSO_LABELS else None


def is_currency(text: str) -> bool:
    return _listed(text.casefold().strip(" .")).kind == MONEY or text.endswith("$")


def read_unit(text: str) -> Unit:
    """Read the unit of a cost: a time or an amount of memory, perhaps for each call, or a rate such as `ops/ms`."""
    name = re.sub(r"[\s_]+per[\s_]+|\s*/\s*", "/", text.casefold().strip(" ()[]."))
    name = re.sub(r"^([kmg]?)(?:[fiqrt]ps|(?:ops|reqs?|requests|iters)[_ ](?:s|sec))$", r"\1ops/s", name)
    if (unit := _listed(re.sub(rf"/{_CALL}$", "", name))).kind in (SECONDS, BYTES):
        return unit
    rate = re.fullmatch(rf"([kmg]?)\s?(?:(?:{_CALL}|1)?/(\w+)|hz)", name)
    if rate and (period := _listed(rate[2] or "s")).kind == SECONDS:
        return Unit(SECONDS, period.size / _MULTIPLES[rate[1]], rate=True)
    return Unit(name)


def is_cost_unit(text: str) -> bool:
    return read_unit(text).kind in (SECONDS, BYTES)
