"""The user's modules that a plug-in turned out to import, beyond those that its source shows.

Reading the source misses a folder added to `sys.path`, a package installed as editable, and the modules of a function
that was passed in. So each row records such files, and is stale once one of them changes.
"""

import os
import sys
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from capdp.algorithms.sources import digest
from capdp.harness.core.identity import is_installed
from capdp.harness.core.recipes import Code


@cache
def _users_file(file: str, root: str) -> tuple[str, str] | None:
    if is_installed(file) or not (path := Path(file).resolve()).is_file():
        return None
    return os.path.relpath(path, root), digest([path])


def unlisted_imports(codes: Iterable[Code | None]) -> dict[str, str]:
    """Inside the measuring process: return each such file's digest, by its path from the config."""
    plug_ins = [code for code in codes if code and code.kind == "python"]
    if not plug_ins:
        return {}
    files = (vars(module).get("__file__") for module in list(sys.modules.values()) if hasattr(module, "__dict__"))
    theirs = filter(None, (_users_file(file, plug_ins[0].root) for file in files if isinstance(file, str)))
    known = {path for code in plug_ins for path in code.files}
    return {path: content for path, content in theirs if path not in known}
