"""Costs as people write them: with a unit, as a rate, or as a word for a trial that never ended."""

import re
from math import log2, nan
from typing import NamedTuple

from capdp.harness.tables.numerals import read_number


class Unit(NamedTuple):
    kind: str  # "seconds", "bytes", or the unit itself if it is none that we know
    size: float = 1
    rate: bool = False  # of calls, so that its inverse is a cost

    def convert(self, number: float) -> float:
        return self.size / number if self.rate and number > 0 else self.size * number


_TIMES = {
    1e-12: "ps",
    1e-9: "ns nsec nanosecond",
    1e-6: "us μs usec μsec microsecond",
    1e-3: "ms msec millisecond",
    1: "s sec second",
    60: "min minute",
    3600: "h hr hour",
}
_SECONDS = {name + end: size for size, names in _TIMES.items() for name in names.split() for end in ("s", "")}
_BYTES = {"b": 1, "byte": 1, "bytes": 1} | {
    prefix + suffix: base**power
    for power, prefix in enumerate("kmgt", 1)
    for suffix, base in (("b", 1000), ("ib", 1024))
}
_CALL = r"(?:op|operation|it|iter|iteration|call|run|loop|req|request)s?"
_MULTIPLES = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9}
_UNFINISHED = re.compile(
    r"#?n/?a|nan|<na>|null|none|[-–—?x]+|\+?inf(inity)?|∞|#[a-z/0]+[!?]|[>≥].*\d.*|"
    r"t/?o|tle|time[d _-]*(out|limit).*|oo[mt]|mle|mo|mem(ory)?[ _-]*(out|limit).*|out of .*|"
    r"dnf|err?(or)?|fail(ed|ure)?|crash(ed)?|killed|abort(ed)?|segfault"
)
_THROUGHPUT = re.compile(
    r"(/|per[ _]?)(s|sec|second|ms|us|ns|min)\b|throughput|bandwidth|flops|^(rate|speed)\b|"
    r"(\b|_)([kmg]bps|[kmg]?iops|mips|([kmg]i?b|bytes|items|rows)_(s|sec))\b"
)
_CLOCK = re.compile(r"(?:(\d+)(?: days?,? |-))?(?:(\d+):)?(\d+):([0-5]\d(?:[.,]\d+)?)")
_SPELLED = re.compile(r"(?:(\d+)d\s?)?(?:(\d+)h\s?)?(?:(\d+)m(?:in)?\s?)?(?:(\d+(?:[.,]\d+)?)s)?")
_QUANTITY = re.compile(r"(.*?\d)\s*([^\W\d_][^\d]*)?")


def read_unit(text: str) -> Unit:
    name = re.sub(r"[\s_]+per[\s_]+|\s*/\s*", "/", text.casefold().strip(" ()[]."))
    name = re.sub(r"^([kmg]?)(?:[fiqrt]ps|(?:ops|reqs?|requests|iters)[_ ](?:s|sec))$", r"\1ops/s", name)
    plain = re.sub(rf"/{_CALL}$", "", name)
    if plain in _SECONDS:
        return Unit("seconds", _SECONDS[plain])
    if plain in _BYTES:
        return Unit("bytes", _BYTES[plain])
    found = re.fullmatch(rf"([kmg]?)\s?(?:(?:{_CALL}|1)?/(\w+)|hz)", name)
    if found and (found[2] or "s") in _SECONDS:
        return Unit("seconds", _SECONDS[found[2] or "s"] / _MULTIPLES[found[1]], rate=True)
    return Unit(name)


def is_known(unit: str) -> bool:
    return read_unit(unit).kind in ("seconds", "bytes")


def named_kind(heading: str) -> str | None:
    """Return "seconds" or "bytes" if a heading says what it measures."""
    if is_known(unit := heading_unit(heading) or ""):
        return read_unit(unit).kind
    if re.search(r"time|sec|elapsed|duration|latency|wall", heading.casefold()):
        return "seconds"
    return (
        "bytes" if re.search(r"(\b|_)(mem|memory|bytes|(max)?rss|allocated|size)(\b|_)", heading.casefold()) else None
    )


def is_throughput(text: str) -> bool:
    """Bytes or items in a second. That is no call's inverse, since the call's size is in it."""
    return bool(_THROUGHPUT.search(text.casefold()))


def may_be_rate(heading: str) -> bool:
    """`OPS` and `Mops` are counts to some and rates to others. Lower-case `ops` is capdp's own count."""
    return heading != "ops" and bool(re.search(r"(\b|_)([kmg]?ops|rate|speed(up)?)(\b|_)", heading.casefold()))


def heading_unit(heading: str) -> str | None:
    """Return the unit in `Time (ms)` or `Score [ops/s]`, or the rate with which a heading such as `read_qps` ends."""
    if found := re.search(r"[(\[]([^()\[\]]+)[)\]]\s*$", heading):
        return found[1]
    endings = (heading[word.start() :] for word in re.finditer(r"(?<![^\s_])\w", heading))
    # Only the whole heading may be in hertz or "per second", since `MB per second` is a throughput.
    rates = (one for one in endings if one == heading or not re.match(r"per|hz|[kmg]hz", one.casefold()))
    return next((one for one in rates if read_unit(one).rate), None)


def is_unfinished(cell: str) -> bool:
    return bool(_UNFINISHED.fullmatch(cell.casefold()))


def is_skipped(cell: str) -> bool:
    return cell.casefold().strip("()[]<>") in ("skip", "skipped")


def _duration(cell: str) -> float | None:
    """Return the seconds in `1:02.5`, `1:00:02`, a timedelta's `2 days 01:00:02`, or the shell's `1m2.5s`."""
    found = _CLOCK.fullmatch(cell) or _SPELLED.fullmatch(cell)
    if not found or sum(map(bool, found.groups())) < 2:
        return None
    parts = (float(part.replace(",", ".")) for part in found.groups("0"))
    return sum(part * size for part, size in zip(parts, (86400, 3600, 60, 1), strict=True))


def read_sizes(cells: list[str], mark: str) -> list[float]:
    """Read sizes such as `500`, `1K` and `4 KiB`, with NaN for anything else. K is 1024 among powers of two that
    run on to the next prefix, as in 256K, 512K, 1M, and else 1000."""
    parts = {}
    billions = any(re.search(r"\d\s*[KMkm]$", cell) for cell in cells)  # in 1M, 1B the B may not be bytes
    for cell in {cell for cell in cells if not (billions and re.search(r"\d\s*[Bb]$", cell))}:
        found = re.fullmatch(r"(.*?\d\.?)\s*(?:([kmgt])(i?))?(?:b|bytes?)?", cell, re.IGNORECASE)
        if found and (number := read_number(found[1], mark)) is not None:
            parts[cell] = float(number), " kmgt".index((found[2] or " ").lower()), bool(found[3])
    doubling = all(number > 0 and log2(number).is_integer() for number, _, _ in parts.values())
    last = max((power for _, power, _ in parts.values()), default=0)
    binary = doubling and any(number >= 16 and power < last for number, power, _ in parts.values())
    sizes = {
        cell: number * (1024 if binary or told else 1000) ** power for cell, (number, power, told) in parts.items()
    }
    return [sizes.get(cell, nan) for cell in cells]


def split_quantity(cell: str) -> tuple[str, str | None]:
    """Return the number and the unit of `3,032.8 us` or `1.2 s ± 0.1`."""
    if (seconds := _duration(cell)) is not None:
        return str(round(seconds * 1e9)), "ns"  # which reads the same with either decimal mark
    parts = [_QUANTITY.fullmatch(part.strip()) for part in re.split(r"±|\+/?-", cell, maxsplit=1)]
    if not parts[0] or read_number(cell) is not None:
        return cell, None
    return parts[0][1], next((part[2] for part in parts if part and part[2]), None)
