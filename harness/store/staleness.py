"""Which stored rows were measured with the files and packages that are there now."""

import json
from functools import cache
from pathlib import Path

from capdp.algorithms.sources import digest
from capdp.harness.core.packages import Packages
from capdp.harness.core.rows import Row


def still_valid(rows: list[Row], config_folder: Path) -> list[Row]:
    """A trial that did not finish could not say what it imported, so it goes with any other of the same code."""

    @cache
    def files_changed(imports: str | None) -> bool:
        files = {config_folder / path: content for path, content in json.loads(imports or "{}").items()}
        return any(not file.is_file() or digest([file]) != content for file, content in files.items())

    packages_changed = cache(Packages().have_changed)

    def is_stale(row: Row) -> bool:
        return files_changed(row.imports) or packages_changed(row.package_versions)

    stale_code = {row.code_key for row in rows if is_stale(row)}
    return [row for row in rows if not is_stale(row) and (row.samples.wall or row.code_key not in stale_code)]
