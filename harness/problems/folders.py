"""A folder of knapsack files as a generator, checked against the optima published with them."""

from fractions import Fraction
from functools import partial
from pathlib import Path

from capdp.algorithms.items import read_items
from capdp.harness.core.calls import Instance
from capdp.harness.core.errors import InputError
from capdp.harness.problems.model import Generator, expect_value
from capdp.harness.readers.instances.formats import read_instances
from capdp.harness.readers.instances.instance import FileInstance
from capdp.harness.readers.tables.delimited import find_table
from capdp.harness.readers.tables.numerals import Exact
from capdp.harness.readers.tables.text import read_text

_OPTIMA = "optima.csv"


def _published(folder: Path) -> dict[tuple[Path, str], Exact]:
    """Read the nearest optima.csv in or above the folder: columns path, optimum and perhaps instance."""
    for path in filter(Path.is_file, (place / _OPTIMA for place in (folder, *folder.parents[:3]))):
        table = find_table(read_text(path), path, lambda cells: {"path", "optimum"} <= set(cells))
        if table is None:
            raise InputError(f"{path}: no row names the columns path and optimum")
        column = table.header.index
        names = table.column(column("instance")) if "instance" in table.header else [""] * len(table.lines)
        optima = table.numbers(column("optimum"), table.decimal_mark([column("optimum")]))
        rows = zip(table.column(column("path")), names, optima, strict=True)
        return {(path.parent / file, name): optimum for file, name, optimum in rows if optimum is not None}
    return {}


def _as_integers(path: Path, read: FileInstance, optimum: Exact | None) -> Instance:
    if read.capacity is None:
        raise InputError(f"{path}: the file gives no capacity")
    if read.copies is not None:
        raise InputError(f"{path}: the file gives quantities, which this problem has no place for")
    try:
        items = read_items(read.weights, read.values, read.capacity)
    except (ValueError, OverflowError) as error:
        raise InputError(f"{path}: {error}") from None
    check = None if optimum is None else partial(expect_value, Fraction(optimum) * items.values.scale)
    return Instance((items.weights.integers, items.values.integers, items.capacity), check=check)


def _is_instance_file(path: Path) -> bool:
    name = path.name.casefold()
    return path.is_file() and not name.startswith((".", "readme", "licen", _OPTIMA)) and not name.endswith(".out")


def folder_generator(unbounded: bool) -> Generator:
    def files(folder: Path, pattern: str = "**/*") -> dict[str, Instance]:
        """Every instance of this problem in a folder's files, with decimals scaled to integers."""
        optima, by_name = _published(folder), {}
        for path in filter(_is_instance_file, sorted(folder.glob(pattern))):
            instances = read_instances(path)
            for position, read in enumerate(instances, 1):
                if read.unbounded == unbounded:
                    name = path.relative_to(folder).as_posix() + (f"#{position}" if len(instances) > 1 else "")
                    by_name[name] = _as_integers(path, read, optima.get((path, read.name or ""), read.optimum))
        return by_name

    return Generator(files, catalogue=True)
