"""Recognise a knapsack file by its content, and write the two plain formats."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from harness.errors import InputError
from harness.files.instance import FileInstance
from harness.files.json_instances import read_json
from harness.files.public_formats import read_collection
from harness.files.spreadsheet import read_spreadsheet
from harness.files.workbook import read_table_text


def read_instances(
    path: Path, *, decimal: str | None = None, encoding: str | None = None, sheet: str | None = None
) -> list[FileInstance]:
    text = read_table_text(path, encoding, sheet)
    if not text.strip():
        raise InputError(f"{path}: the file is empty")
    instances: list[FileInstance] | None
    if re.match(r"\s*(\{|\[\s*[{\]\[])", text) or (path.suffix == ".json" and '":' in text):
        instances = read_json(text, path)
    elif "begin data" not in text[:100_000] and (items := read_spreadsheet(text, path, decimal)):
        instances = [items]
    elif (instances := read_collection(text, path)) is None:
        number, line = next((i, line) for i, line in enumerate(text.split("\n"), 1) if line.strip())
        raise InputError(
            f"{path}, line {number}: {line.strip()[:40]!r} starts no known knapsack format, and no row names "
            "a weight column and a value or profit column"
        )
    return [replace(one, unbounded=True) for one in instances] if path.suffix.lower() == ".ukp" else instances


def as_kp(weights: Any, values: Any, capacity: int) -> str:
    rows = "".join(f"{value} {weight}\n" for weight, value in zip(weights, values, strict=True))
    return f"{len(weights)} {capacity}\n{rows}"


def as_ukp(weights: Any, values: Any, capacity: int) -> str:
    rows = "".join(f"{weight} {value}\n" for weight, value in zip(weights, values, strict=True))
    return f"n: {len(weights)}\nc: {capacity}\nbegin data\n{rows}end data\n"
