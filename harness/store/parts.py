"""Write and read the Parquet parts of one folder."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from capdp.harness.core.columns import COLUMNS, SHADOWABLE_COLUMNS, Cells

Kinds = dict[str, str | None]  # each column's type, or None while it has held no value

_FIRST = "algorithm", "seed"  # then come the parameters, and then the other fixed columns
_FIXED = {*COLUMNS, *SHADOWABLE_COLUMNS}
_TYPES = {
    "int": (pa.int64(), "Int64"),  # without pandas' nullable type, a column with gaps would turn into floats
    "float": (pa.float64(), "float64"),
    "bool": (pa.bool_(), "boolean"),
    "text": (pa.string(), "object"),
    "floats": (pa.list_(pa.float64()), "object"),
    None: (pa.null(), "object"),
}


@contextmanager
def replacing(path: Path, *, durable: bool = False) -> Iterator[Path]:
    """Yield a file to write, which then takes the place of `path` at once. Readers skip its leading dot."""
    draft = path.with_name(f".{path.name}.tmp")
    try:
        yield draft
        if durable:
            with draft.open("rb") as file:
                os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _kind(value: Any) -> str:
    if isinstance(value, bool):
        return "bool"
    if isinstance(value, int):
        return "int" if -(2**63) <= value < 2**63 else "text"
    if isinstance(value, float):
        return "float"
    return "floats" if isinstance(value, list) else "text"


def widen(kinds: Kinds, rows: Iterable[Cells]) -> Kinds:
    """Return types that also hold these rows. Where answers mix types they become text, which rounds none."""
    kinds = dict(kinds)
    for row in rows:
        for name, value in row.items():
            if (known := kinds.setdefault(name, None)) == "text" or value is None or COLUMNS.get(name):
                continue
            kind = _kind(value)
            if known in (None, kind):
                kinds[name] = kind
            else:
                kinds[name] = "float" if {kind, known} == {"int", "float"} and name != "answer" else "text"
    return kinds


@lru_cache(maxsize=16)
def _schema(kinds: tuple[tuple[str, str | None], ...]) -> Any:
    """`read_parquet` on a folder takes the first part's schema, so every part gets the same explicit one."""
    ordered = sorted(kinds, key=lambda pair: (pair[0] not in _FIRST, pair[0] in _FIXED))
    frame = pd.DataFrame({name: pd.Series(dtype=_TYPES[kind][1]) for name, kind in ordered})
    plain = pa.schema([(name, _TYPES[kind][0]) for name, kind in ordered])
    return pa.Table.from_pandas(frame, plain, preserve_index=False).schema


def as_table(rows: list[Cells], kinds: Kinds) -> Any:
    schema = _schema(tuple(kinds.items()))

    def column(name: str) -> list[Any]:
        convert = {"text": str, "float": float}.get(kinds[name] or "")
        values = [row.get(name) for row in rows]
        return [None if value is None else convert(value) for value in values] if convert else values

    return pa.table({name: column(name) for name in schema.names}, schema)


def write_part(path: Path, rows: list[Cells], kinds: Kinds, *, durable: bool) -> None:
    with replacing(path, durable=durable) as draft, draft.open("wb") as file:
        compression = "zstd" if len(rows) > 1 else "none"
        pq.write_table(as_table(rows, kinds), file, compression=compression, write_statistics=False)


def part_files(folder: Path) -> list[Path]:
    return sorted(path for path in folder.glob("*.parquet") if not path.name.startswith((".", "_")))


def read_part(path: Path) -> list[Cells] | None:
    """Return None if the file is damaged."""
    content = path.read_bytes()
    try:
        table = pq.ParquetFile(pa.BufferReader(content)).read(use_threads=False)
    except (pa.ArrowException, OSError):
        return None
    if "trial_key" not in table.column_names:
        return None
    for name in COLUMNS.keys() - set(table.column_names):  # added by a later release
        table = table.append_column(name, pa.nulls(len(table)))
    return table.to_pylist()
