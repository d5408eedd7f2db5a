"""Decode a text file however it was saved."""

import codecs
import logging
from pathlib import Path
from typing import BinaryIO

from capdp.harness.core.errors import InputError

log = logging.getLogger("capdp")

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]
_BINARY = {
    b"PK\x03\x04": "a zip archive, or a workbook that is cut short",
    b"\xd0\xcf\x11\xe0": "an old or encrypted workbook",
    b"\x1f\x8b": "gzipped",
}


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    for offset, encoding in (1, "utf-16-le"), (0, "utf-16-be"):
        if head[offset::2].count(0) > len(head) // 4 and head[1 - offset :: 2].count(0) <= len(head) // 40:
            return encoding
    return None


def _read_up_to(file: BinaryIO, limit: int) -> bytes:
    """`file.read(limit)` would reserve the whole limit at once, and a pipe has no size to go by."""
    chunks = []
    while limit and (chunk := file.read(min(limit, 2**20))):
        chunks.append(chunk)
        limit -= len(chunk)
    return b"".join(chunks)


def read_text(path: Path, limit: int = 10**9, encoding: str | None = None) -> str:
    """Return the text with `\\n` line ends and no byte-order mark."""
    try:
        with path.open("rb") as file:
            data = b"" if (too_large := path.stat().st_size > limit) else _read_up_to(file, limit + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if too_large or len(data) > limit:
        size = f"{limit // 10**9} GB" if limit >= 10**9 else f"{limit // 10**6} MB"
        raise InputError(f"{path}: the file is larger than the limit of {size}")
    for start, kind in _BINARY.items():
        if data.startswith(start):
            raise InputError(f"{path}: the file is {kind}; unpack it or save it as text (CSV)")
    encoding = _marked_encoding(data) or encoding
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if encoding:
            raise InputError(f"{path}, line {line}: not valid {encoding}; the file may be cut short") from None
        # Numbers and keywords are ASCII in every code page, so only names can come out wrong.
        log.warning(
            "%s, line %d: not UTF-8, so names are read as Windows-1252; save it as UTF-8 if they look wrong", path, line
        )
        text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError(f"{path}, line {text.count(chr(10), 0, text.index(chr(0))) + 1}: not a text file")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
