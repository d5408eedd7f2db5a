"""Which source files a module depends on, and a digest of them."""

import ast
import hashlib
import os
from collections.abc import Collection, Iterable, Iterator
from functools import cache, lru_cache
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent  # holds algorithms/ and harness/: a checkout, or the installed capdp/


def _imports(node: ast.AST) -> Iterator[tuple[int, str]]:
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.Import):
            yield from ((0, alias.name) for alias in child.names)
        elif isinstance(child, ast.ImportFrom):
            yield child.level, child.module or ""
            yield from ((child.level, f"{child.module or ''}.{alias.name}") for alias in child.names)
        elif not isinstance(child, ast.expr):
            yield from _imports(child)


@lru_cache(maxsize=1024)
def imported_names(source: bytes) -> frozenset[tuple[int, str]]:
    """Return (leading dots, dotted name) for all that may be a module imported by `source`."""
    try:
        return frozenset(_imports(ast.parse(source)))
    except (SyntaxError, ValueError):
        return frozenset()


def _module_files(stem: str) -> Iterator[Path]:
    return map(Path, filter(os.path.isfile, (f"{stem}.py", f"{stem}/__init__.py")))


def _imported_files(file: Path, root: Path) -> Iterator[Path]:
    for dots, name in imported_names(file.read_bytes()):
        base = file.parents[dots - 1] if 0 < dots <= len(file.parents) else root
        parts = [part for part in name.split(".") if part]
        if parts[:1] != ["capdp"]:  # a checkout's own files are no part of a plug-in beside them
            for length in range(1, len(parts) + 1):
                yield from _module_files(os.path.join(base, *parts[:length]))


@cache
def _own_imports(file: Path) -> list[Path]:
    """capdp's files count as they were first seen, since that is the code that this process runs."""
    names = [name.split(".") for _, name in imported_names(file.read_bytes())]
    stems = [os.path.join(ROOT, *parts[1:]) for parts in names if parts[0] == "capdp" and len(parts) > 1]
    return [found for stem in stems for found in _module_files(stem)]


def closure(start: Path, roots: Collection[Path] = (), *, stop: Collection[Path] = ()) -> set[Path]:
    """Return `start` and the files that it imports, directly or not, short of `stop`.

    They are capdp's own, or else those under `roots`, where importing `a.b` also counts as importing `a`.
    """
    found, waiting = {start}, [start]
    while waiting:
        importer = waiting.pop()
        theirs = (file for root in roots for file in _imported_files(importer, root))
        for file in theirs if roots else _own_imports(importer):
            if file not in found and file not in stop:
                found.add(file)
                waiting.append(file)
    return found


def digest(files: Iterable[Path]) -> str:
    """Return a digest of the files' contents that does not depend on where they are installed."""
    parts = sorted(hashlib.sha256(file.read_bytes()).digest() for file in files)
    return hashlib.sha256(b"".join(parts)).hexdigest()[:16]
