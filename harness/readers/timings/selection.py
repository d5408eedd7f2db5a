"""Choose the rows of timings that `--where` asks for."""

from typing import Any

import pandas as pd

from capdp.harness.core.errors import InputError
from capdp.harness.core.formulas import is_value
from capdp.harness.readers.timings.source import Source


def read_condition(condition: str) -> tuple[str, str]:
    name, equals, value = condition.partition("=")
    if not equals:
        raise InputError(f"--where takes COLUMN=VALUE, not {condition!r}")
    return name.strip(), value.strip()


def having(column: Any, value: str) -> Any:
    """Mark the cells that are this value, as text or as a number."""
    numbers = pd.to_numeric(column.astype(object), errors="coerce")
    same_text = [cell for cell in column.dropna().unique().tolist() if is_value(cell, value)]
    same_number = [number for number in numbers.dropna().unique() if is_value(number, value)]
    return column.isin(same_text) | numbers.isin(same_number)


def kept(source: Source, frame: Any, chosen: Any, condition: str) -> Any:
    if not chosen.any():
        raise InputError(f"{source.name}: no row has {condition}")
    return frame[chosen]
