"""A folder of knapsack files as a generator, with the optima that were published for them."""

import hashlib
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from capdp.algorithms.items import read_items
from capdp.harness.core.answers import plain_number
from capdp.harness.core.calls import Instance
from capdp.harness.core.errors import InputError
from capdp.harness.problems.model import Generator
from capdp.harness.readers.instances.formats import read_instances
from capdp.harness.readers.instances.instance import FileInstance
from capdp.harness.readers.instances.optima import USUAL_NAME, Origin, nearest_table, read_optima
from capdp.harness.readers.instances.path_patterns import matching_paths
from capdp.harness.readers.tables.numerals import Exact


class Catalogued(NamedTuple):
    instance: Instance
    fields: dict[str, str]  # from its path
    optimum: int | float | None
    checksum: str  # of its file


def _as_integers(path: Path, read: FileInstance, optimum: Exact | None) -> tuple[Instance, int | float | None]:
    if read.capacity is None:
        raise InputError(f"{path}: the file gives no capacity")
    if read.copies is not None:
        raise InputError(f"{path}: the file gives quantities, which this problem has no place for")
    try:
        items = read_items(read.weights, read.values, read.capacity)
    except (ValueError, OverflowError) as error:
        raise InputError(f"{path}: {error}") from None
    scaled = None if optimum is None else plain_number(Fraction(optimum) * items.values.scale)
    return Instance((items.weights.integers, items.values.integers, items.capacity)), scaled


def _is_instance_file(path: Path) -> bool:
    name = path.name.casefold()
    return path.is_file() and not name.startswith((".", "readme", "licen", USUAL_NAME)) and not name.endswith(".out")


def folder_generator(unbounded: bool) -> Generator:
    def files(folder: Path, pattern: str = "**/*", optima: Path | None = None) -> dict[str, Catalogued]:
        """Every instance of this problem in a folder's files, with decimals scaled to integers."""
        found = []
        for path, fields in matching_paths(folder, pattern):
            instances = read_instances(path) if _is_instance_file(path) and path != optima else []
            file = path.relative_to(folder)
            fields.setdefault("class", file.parts[0] if len(file.parts) > 1 else folder.name)
            for position, read in enumerate(instances, 1):
                if read.unbounded == unbounded:
                    found.append((file.as_posix() + (f"#{position}" if len(instances) > 1 else ""), path, fields, read))

        table, origins = optima or nearest_table(folder), [Origin(path, read.name) for _, path, _, read in found]
        published = read_optima(table, origins, folder) if table else {}
        if optima and found and not published:
            raise ValueError(f"no row of {optima.name} is about one of these files, such as {found[0][0]}")
        checksums = {path: hashlib.sha256(path.read_bytes()).hexdigest() for path in {one.path for one in origins}}
        by_name = {}
        for position, (name, path, fields, read) in enumerate(found):
            listed = published.get(position)
            instance, optimum = _as_integers(path, read, read.optimum if listed is None else listed)
            by_name[name] = Catalogued(instance, fields, optimum, checksums[path])
        return by_name

    return Generator(files, catalogue=True)
