"""Split a large and regular table with Arrow, many times faster than the csv module and with the same result."""

import re

import numpy as np

from capdp.harness.tables.table import BETWEEN

_LONGEST_CELL = 10**5  # bytes, near the csv module's limit


def _split(body: str, separator: str, width: int) -> list[str] | None:
    import pyarrow as pa
    from pyarrow import csv

    names = list(map(str, range(width)))
    try:
        table = csv.read_csv(
            pa.BufferReader(f"{body}\n".encode()),
            csv.ReadOptions(column_names=names, use_threads=False),
            csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
        )
    except pa.ArrowInvalid:
        return None
    if table.num_rows != body.count("\n") + 1:
        return None
    texts = []
    for column in table.combine_chunks().columns:
        _, offsets, data = column.chunk(0).buffers()
        ends, letters = np.frombuffer(offsets, np.int64, table.num_rows + 1), np.frombuffer(data or b"", np.uint8)
        if np.diff(ends).max() > _LONGEST_CELL:
            return None
        texts.append(np.insert(letters[: ends[-1]], ends[1:-1], ord(BETWEEN)).tobytes().decode())
    return texts


def _stripped(text: str) -> str:
    framed = f"{BETWEEN}{text}{BETWEEN}"
    spaces = {space for space in " \t\v\f\x1c\x1d\x1e\x1f" if space in text}
    if not text.isascii():
        spaces.update(re.findall(r"[^\S\x00-\x7f]", text))
    if any(BETWEEN + space in framed or space + BETWEEN in framed for space in spaces):
        return BETWEEN.join(map(str.strip, text.split(BETWEEN)))
    return text


def regular_columns(body: str, separator: str, headings: list[str]) -> list[str] | None:
    """Return the columns of lines that each hold one full row, or None if any line needs a closer look."""
    if not body or f'{separator} "' in body or '\n "' in f"\n{body}" or '  "' in body:
        return None  # Arrow takes a quotation mark after a space as text
    if (texts := _split(body, separator, len(headings))) is None or any("\n" in text for text in texts):
        return None
    texts = list(map(_stripped, texts))
    for cells in headings, [""] * len(headings):  # the header again, or else an empty row or a comment
        if all(f"\0{cell}\0" in f"\0{text}\0" for cell, text in zip(cells[1:], texts[1:], strict=True)):
            return None
    return texts
