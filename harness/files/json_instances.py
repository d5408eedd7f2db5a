"""Knapsack instances in JSON: one object, a list of them, or one per line.

An instance has `weights` and `values`, or `items` that each have a `weight` and a `value`.
"""

import json
import logging
import re
from decimal import Decimal
from pathlib import Path
from typing import Any

from harness.errors import InputError, unknown
from harness.files.instance import QUANTITIES, FileInstance
from harness.files.numerals import Exact, read_number

log = logging.getLogger("capdp")

_KEYS = {"items", "weights", "values", "names", "capacity", "name", "unbounded", "optimum", "copies"}
_SYNONYMS = {"profit": "value", "profits": "values"} | dict.fromkeys(QUANTITIES, "copies")


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for written, value in pairs:
        key = _SYNONYMS.get(written.strip().casefold(), written.strip().casefold())
        if key in found:
            raise ValueError(f"{written!r} repeats the key {key!r}")
        found[key] = value
    return found


def _number(value: Any, place: str) -> Exact:
    number = read_number(value.strip()) if isinstance(value, str) and "," not in value else value
    if isinstance(number, bool) or not isinstance(number, int | Decimal):
        raise ValueError(f"{place} must be a finite number, not {str(value)[:40]!r}")
    return number


def _count(value: Any, place: str) -> int:
    if (number := _number(value, place)) < 0 or number % 1:
        raise ValueError(f"{place} must be a whole number of copies, not {number}")
    return int(number)


def _field(record: Any, key: str, place: str, kind: type = object) -> Any:
    if not isinstance(record, dict):
        raise ValueError(f"{place} must be an object")
    if key not in record:
        raise ValueError(f"{place} has no {key!r}; its keys are {', '.join(record) or 'none'}")
    if not isinstance(record[key], kind):
        raise ValueError(f"{key!r} of {place} must be a {kind.__name__}")
    return record[key]


def _instance(record: Any, place: str, unused: set[str]) -> FileInstance:
    if isinstance(record, dict) and "items" in record and "weights" not in record:
        items = _field(record, "items", place, list)
        weights, values = (
            [_field(item, key, f"items[{i}] of {place}") for i, item in enumerate(items)] for key in ("weight", "value")
        )
        unused |= {key for item in items for key in item} - {"weight", "value", "name", "copies"}
        names = ["" if item.get("name") is None else item["name"] for item in items]
        copies = [item.get("copies", 1) for item in items] if any("copies" in item for item in items) else None
    else:
        weights, values = _field(record, "weights", place, list), _field(record, "values", place, list)
        names = _field(record, "names", place, list) if "names" in record else [""] * len(weights)
        copies = None
    if "copies" in record:
        copies = _field(record, "copies", place, list)
    if not len(weights) == len(values) == len(names):
        raise ValueError(f"{place} has {len(weights)} weights, {len(values)} values and {len(names)} names")
    unused |= set(record) - _KEYS
    for key in record:
        if key != "unbounded" and "did you mean" in (refusal := unknown("key", key, ["unbounded"])):
            raise ValueError(refusal)
    return FileInstance(
        [_number(weight, f"weight {index} of {place}") for index, weight in enumerate(weights)],
        [_number(value, f"value {index} of {place}") for index, value in enumerate(values)],
        None if record.get("capacity") is None else _number(record["capacity"], f"the capacity of {place}"),
        None if record.get("name") is None else str(record["name"]),
        list(map(str, names)) if any(names) else None,
        "unbounded" in record and _field(record, "unbounded", place, bool),
        None if record.get("optimum") is None else _number(record["optimum"], f"the optimum of {place}"),
        None if copies is None else [_count(one, f"quantity {index} of {place}") for index, one in enumerate(copies)],
    )


def read_json(text: str, path: Path) -> list[FileInstance]:
    decoder = json.JSONDecoder(parse_float=Decimal, object_pairs_hook=_object)
    records: list[Any] = []
    position, start = 0, re.compile(r"\S")
    try:
        while found := start.search(text, position):
            document, position = decoder.raw_decode(text, found.start())
            records += document if isinstance(document, list) else [document]
        if not records:
            raise ValueError("the list is empty")
        if isinstance(records[0], dict) and "weight" in records[0]:
            records = [{"items": records}]
        unused: set[str] = set()
        instances = [_instance(record, f"instance {index}", unused) for index, record in enumerate(records, 1)]
        if unused:
            log.warning("%s: not using the keys %s", path, ", ".join(sorted(unused)))
        return instances
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not valid JSON ({error.msg})") from None
    except (ValueError, RecursionError, ArithmeticError) as error:
        raise InputError(f"{path}: {error}") from None
