"""Any text as LaTeX that compiles with no package and in any font encoding."""

import re
import unicodedata
from functools import lru_cache

_ASCII = {sign: f"\\{sign}" for sign in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': "''",
    "[": "{[}",  # these three would join what comes before them
    "*": "{*}",
    "`": "{`}",
}
_TEXT = {"–": "--", "—": "---", "‘": "{`}", "’": "'", "“": "``", "”": "''", "…": r"\dots{}"} | {
    letter: f"\\{name}{{}}"
    for letter, name in zip("ßæÆœŒøØłŁ", ["ss", "ae", "AE", "oe", "OE", "o", "O", "l", "L"], strict=True)
}
_MATHEMATICS = {
    "·": r"\cdot",
    "×": r"\times",
    "÷": r"\div",
    "±": r"\pm",
    "−": "-",
    "≈": r"\approx",
    "≠": r"\neq",
    "≥": r"\geq",
    "≤": r"\leq",
    "√": r"\surd",
    "∞": r"\infty",
    "→": r"\to",
    "ℓ": r"\ell",
    "°": r"^\circ",
    "ε": r"\varepsilon",
    "ϵ": r"\epsilon",
    "λ": r"\lambda",  # which Unicode spells without the b
    "Λ": r"\Lambda",
    "µ": r"\mu",
}
_GREEK = "αβγδζηθικμνξπρστυφχψωΓΔΘΞΠΣΥΦΨΩ"
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc", strict=True)
)
_RAISED, _LOWERED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿ", "₀₁₂₃₄₅₆₇₈₉"
_SPECIAL = re.compile(rf"[{_RAISED}]+|[{_LOWERED}]+|-(?=-)|[^A-Za-z0-9 .,:;()/=+!?@'-]")


def _greek(letter: str) -> str:
    name = unicodedata.name(letter).split()[-1]
    return f"\\{name.title() if letter.isupper() else name.lower()}"


@lru_cache(maxsize=1024)
def _spelt(special: str) -> str:
    """A sign that pdflatex has no glyph for is given by its code point."""
    if special[0] in _RAISED + _LOWERED:
        digits = unicodedata.normalize("NFKC", special).replace("−", "-")
        script = digits if len(digits) == 1 else f"{{{digits}}}"
        return f"${'^' if special[0] in _RAISED else '_'}{script}$"
    if special in _ASCII | _TEXT:
        return (_ASCII | _TEXT)[special]
    if special in _MATHEMATICS or special in _GREEK:
        return f"${_MATHEMATICS.get(special) or _greek(special)}$"
    if special in ("-", "]"):
        return f"{special}{{}}" if special == "-" else special
    parts = unicodedata.normalize("NFD", special)
    letter, accent = parts[0], parts[1:]
    if letter.isascii() and letter.isalpha() and accent in _ACCENTS:
        return f"\\{_ACCENTS[accent]}{{{letter}}}"
    return f"{{[}}U+{ord(special):04X}]"


def escaped(text: str) -> str:
    return _SPECIAL.sub(lambda match: _spelt(match[0]), unicodedata.normalize("NFC", " ".join(text.split())))
