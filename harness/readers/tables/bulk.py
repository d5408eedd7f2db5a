"""Split a large and regular table with Arrow, many times faster than the csv module and with the same result."""

import re
from typing import Any

import numpy as np

from capdp.harness.readers.tables.table import BETWEEN

_LONGEST_CELL = 10**5  # bytes, near the csv module's limit


def _parse(body: memoryview, separator: str, width: int) -> Any:
    import pyarrow as pa
    from pyarrow import csv

    names = list(map(str, range(width)))
    try:
        return csv.read_csv(
            pa.BufferReader(body),
            csv.ReadOptions(column_names=names, use_threads=False),
            csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None


def _joined(cells: Any) -> str | None:
    """Join an Arrow array's cells without making an object of each. Return None if one is too long, or spans lines."""
    _, offsets, data = cells.buffers()
    bounds, letters = np.frombuffer(offsets, np.int32, len(cells) + 1), np.frombuffer(data or b"", np.int8)
    if (lengths := np.diff(bounds)).max() > _LONGEST_CELL:
        return None
    text = np.insert(letters[: bounds[-1]], bounds[1:-1], ord(BETWEEN)).tobytes().decode()
    if "\n" in text:
        return None
    # Stripping every cell is slow, so first look at their ends for a space, or for a byte that is not ASCII.
    ends = np.concatenate((bounds[:-1][lengths > 0], bounds[1:][lengths > 0] - 1))
    return BETWEEN.join(map(str.strip, text.split(BETWEEN))) if (letters[ends] <= ord(" ")).any() else text


def regular_columns(data: bytes, start: int, separator: str, headings: list[str]) -> list[str] | None:
    """Return the columns of the lines from `start` on, if each line is one full row and none needs a closer look."""
    end = len(data)
    while data.endswith(b"\n\n", start, end):
        end -= 1
    if b'"' in data and re.search(rf'"(?<=[{separator}\n ] ")'.encode(), data):
        return None  # Arrow takes a quotation mark after a space as text
    table = _parse(memoryview(data)[start:end], separator, len(headings))
    if table is None or table.num_rows != data.count(b"\n", start, end):
        return None
    batches = []
    for batch in table.to_batches():
        texts = [text for text in map(_joined, batch.columns) if text is not None]
        if len(texts) < len(headings):
            return None
        for cells in headings, [""] * len(headings):  # the header again, or else an empty row or a comment
            if all(f"\0{cell}\0" in f"\0{text}\0" for cell, text in zip(cells[1:], texts[1:], strict=True)):
                return None
        batches.append(texts)
    return list(map(BETWEEN.join, zip(*batches, strict=True))) or None
