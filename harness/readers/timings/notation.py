"""What tables of timings write in place of a plain number: sizes such as 4K, and words for a trial with no cost."""

import re
from math import log2, nan

from capdp.harness.readers.tables.cells import BLANKS
from capdp.harness.readers.tables.numerals import read_number

_UNFINISHED = re.compile(
    r"[-–—?x]+|\+?inf(inity)?|∞|#[a-z/0]+[!?]|[>≥].*\d.*|"
    r"t/?o|tle|time[d _-]*(out|limit).*|oo[mt]|mle|mo|mem(ory)?[ _-]*(out|limit).*|out of .*|"
    r"dnf|err?(or)?|fail(ed|ure)?|crash(ed)?|killed|abort(ed)?|segfault"
)


def is_unfinished(text: str) -> bool:
    """An empty cell says nothing, but `N/A` says that there is no result."""
    return bool(text) and (text.casefold() in BLANKS or bool(_UNFINISHED.fullmatch(text.casefold())))


def is_skipped(text: str) -> bool:
    return text.casefold().strip("()[]<>") in ("skip", "skipped")


def read_sizes(texts: list[str], mark: str) -> list[float]:
    """Read sizes such as `500`, `1K` and `4 KiB`, with NaN for anything else.

    K is 1024 among powers of two that run on to the next prefix, as in 256K, 512K, 1M, and otherwise 1000.
    """
    readable = set(texts)
    if any(re.search(r"\d\s*[KMkm]$", text) for text in texts):  # in 1M, 1B the B may be a billion and not bytes
        readable = {text for text in readable if not re.search(r"\d\s*[Bb]$", text)}
    parts = {}
    for text in readable:
        match = re.fullmatch(r"(.*?\d\.?)\s*(?:([kmgt])(i?))?(?:b|bytes?)?", text, re.IGNORECASE)
        if match and (number := read_number(match[1], mark)) is not None:
            parts[text] = float(number), " kmgt".index((match[2] or " ").lower()), bool(match[3])
    doubling = all(number > 0 and log2(number).is_integer() for number, _, _ in parts.values())
    highest = max((power for _, power, _ in parts.values()), default=0)
    binary = doubling and any(number >= 16 and power < highest for number, power, _ in parts.values())
    sizes = {
        text: number * (1024 if binary or says_binary else 1000) ** power
        for text, (number, power, says_binary) in parts.items()
    }
    return [sizes.get(text, nan) for text in texts]
