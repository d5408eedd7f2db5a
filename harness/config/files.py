"""The grid points of an experiment on files: one for each instance, with the fields of its path and its sizes."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from capdp.harness.config.experiment import Point
from capdp.harness.config.grid import Grid
from capdp.harness.config.references import require_free_column
from capdp.harness.core.formulas import number
from capdp.harness.problems.folders import Catalogued
from capdp.harness.problems.model import Generator, Problem

_DECIMAL = re.compile(r"-?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)


def _catalogue(grid: Grid, generator: Generator) -> dict[str, Catalogued]:
    document, by_name = grid.document, dict[str, Catalogued]()
    for values in grid.points():
        paths = {key: (document.folder / values[key]).resolve() for key in ("folder", "optima") if key in values}
        if "optima" in paths and not paths["optima"].is_file():
            raise document.error(
                grid.places["optima"], f"there is no file {values['optima']} (paths start at the config)"
            )
        with document.blaming("grid"):
            found = generator.make(**values | paths)
            if not found:
                matching = f" that matches {values['pattern']}" if "pattern" in values else ""
                raise ValueError(
                    f"{values['folder']} holds no instance of this problem{matching} (paths start at the config)"
                )
        prefix = f"{Path(values['folder']).name}/" if "folder" in grid.axes else ""
        by_name |= {prefix + name: entry for name, entry in found.items()}
    return by_name


def _as_numbers(texts: list[str | None]) -> list[Any]:
    """A column has one type, so it stays text unless every entry reads as a number."""
    with suppress(ValueError):
        if all(text is None or _DECIMAL.fullmatch(text) for text in texts):
            return list(map(number, texts))
    return texts


def _check_field(name: str, taken: list[str], fields: list[Any], sizes: dict[str, dict[str, int]]) -> None:
    """A field may have the name of a size, if it says what the files do."""
    require_free_column(name, [other for other in taken if other != name or name == "file"])
    for field, (file, measured) in zip(fields, sizes.items(), strict=True):
        if name in measured and field not in (None, measured[name]):
            raise ValueError(f"{file} has {name} = {measured[name]}, but its path says {field}; choose another name")


def file_points(grid: Grid, generator: Generator, problem: Problem) -> list[Point]:
    by_name = _catalogue(grid, generator)
    sizes = {
        file: {name: int(measure(*entry.instance.arguments)) for name, measure in problem.parameters.items()}
        for file, entry in by_name.items()
    }
    columns: dict[str, list[Any]] = {}
    for name in dict.fromkeys(name for entry in by_name.values() for name in entry.fields):
        columns[name] = _as_numbers([entry.fields.get(name) for entry in by_name.values()])
        with grid.document.blaming(*grid.places.get("pattern", ["grid"])):
            _check_field(name, ["file", *problem.parameters, *columns], columns[name], sizes)
    return [
        Point(
            {"file": file},
            entry.instance,
            {name: column[position] for name, column in columns.items()} | sizes[file],
            entry.optimum,
            entry.checksum,
        )
        for position, (file, entry) in enumerate(by_name.items())
    ]
