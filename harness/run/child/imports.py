"""The user's modules that a plug-in turned out to import, beyond those that its source shows.

Reading the source misses a folder added to `sys.path`, a package installed as editable, and the modules of a function
that was passed in. So each row records such files, and is stale once one of them changes.
The same goes for the version of each installed package.
"""

import os
import sys
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from capdp.algorithms.sources import digest
from capdp.harness.core.identity import is_installed
from capdp.harness.core.recipes import Code
from capdp.harness.run.job import Imports


@cache
def _users_file(file: str, root: str) -> tuple[str, str] | None:
    if is_installed(file) or not (path := Path(file).resolve()).is_file():
        return None
    return os.path.relpath(path, root), digest([path])


def _unlisted_files(codes: Iterable[Code | None]) -> dict[str, str]:
    """Return each such file's digest, by its path from the config."""
    plug_ins = [code for code in codes if code and code.kind == "python"]
    if not plug_ins:
        return {}
    files = (vars(module).get("__file__") for module in list(sys.modules.values()) if hasattr(module, "__dict__"))
    theirs = filter(None, (_users_file(file, plug_ins[0].root) for file in files if isinstance(file, str)))
    known = {path for code in plug_ins for path in code.files}
    return {path: content for path, content in theirs if path not in known}


def imported_by(codes: Iterable[Code | None]) -> Imports:
    """Inside the measuring process. capdp's own code has its own fingerprints, and a name that starts with an
    underscore is part of another package or of the interpreter's start."""
    packages = {name for name in list(sys.modules) if "." not in name and not name.startswith("_")}
    return Imports(_unlisted_files(codes), frozenset(packages - sys.stdlib_module_names - {"capdp", "algorithms"}))
