"""The user's modules that a plug-in turned out to import, beyond those that its source shows.

Reading the source misses a folder added to `sys.path` and a package installed as editable. So each row
records such files, and is stale once one of them changes.
"""

import json
import os
import sys
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from capdp.algorithms.sources import digest
from capdp.harness.identity import is_installed
from capdp.harness.recipes import Code


@cache
def _users_file(file: str) -> tuple[str, str] | None:
    path = Path(file).resolve()
    if is_installed(str(path)) or is_installed(file) or not path.is_file():
        return None
    return str(path), digest([path])


def unlisted_imports(code: Code, listed: Iterable[Code]) -> str | None:
    """Inside the measuring process: return JSON of each file's digest, by its path from the config."""
    files = (vars(module).get("__file__") for module in list(sys.modules.values()) if hasattr(module, "__dict__"))
    found = filter(None, (_users_file(file) for file in files if isinstance(file, str)))
    digests = {os.path.relpath(path, code.root): content for path, content in found}
    known = {path for one in listed for path in one.files}
    unlisted = {path: content for path, content in digests.items() if path not in known}
    return json.dumps(unlisted, sort_keys=True) if unlisted else None
