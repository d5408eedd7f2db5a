"""The code that a config names, with a fingerprint of all that could change its results."""

import ast
import hashlib
import importlib.util
import os
import shlex
import shutil
import sys
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

from capdp.algorithms.sources import ROOT, closure, digest, imported_names
from capdp.harness.core.errors import unknown
from capdp.harness.core.recipes import Code
from capdp.harness.problems.model import Generator, Method, source_file


class Signature(NamedTuple):
    """A function's parameters. `kinds` has each one's type, or None where it does not say."""

    kinds: dict[str, Any]
    required: list[str]
    defaults: dict[str, Any]
    open: bool = False  # accepts any name


def _hash(*parts: str) -> str:
    return hashlib.sha256("\0".join(parts).encode()).hexdigest()[:16]


def packages_among(modules: Iterable[str]) -> frozenset[str]:
    tops = {module.partition(".")[0] for module in modules}
    return frozenset(tops - sys.stdlib_module_names - {"", "__main__", "capdp", "algorithms"})


def builtin_method(label: str, name: str, method: Method) -> Code:
    if method.peer and importlib.util.find_spec(method.peer) is None:
        hint = f"needs {method.peer}; install the peers extra: pip install '.[peers]' in a clone"
        return Code(label, "builtin", "", (name,), missing=hint)
    packages = frozenset([method.peer] if method.peer else ["numba", "numpy"])
    fingerprint = _hash(name, digest(method.sources()), version(method.peer) if method.peer else "")
    return Code(label, "builtin", fingerprint, (name,), trusted=not method.peer, packages=packages)


def builtin_generator(name: str, generator: Generator) -> tuple[Code, Signature]:
    parameters = generator.parameters
    signature = Signature(
        {p.name: int if p.annotation == int | None else p.annotation for p in parameters},
        [p.name for p in parameters if p.default is p.empty],
        {p.name: p.default for p in parameters if p.default not in (p.empty, None)},
    )
    return Code(name, "builtin", digest(closure(source_file(generator.make))), (name,)), signature


def _bundle(root: Path, paths: set[Path]) -> dict[str, bytes]:
    try:
        return {os.path.relpath(path, root): path.read_bytes() for path in sorted(paths)}
    except OSError as error:
        raise ValueError(f"cannot read {error.filename}: {error.strerror}") from None


def _files_hash(files: dict[str, bytes]) -> str:
    return _hash(*sorted(hashlib.sha256(content).hexdigest() for content in files.values()))


def _signature(source: bytes, file: str, function: str) -> Signature:
    """Find the function in the file's syntax tree, so that checking a config runs none of it."""
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError) as error:
        raise ValueError(f"{file} is not valid Python: {error}") from None
    defined = {node.name: node for node in tree.body if isinstance(node, ast.FunctionDef)}
    if (node := defined.get(function)) is None:
        if (
            function
            not in {getattr(part, attribute, None) for part in ast.walk(tree) for attribute in ("id", "name", "asname")}
            and b"import *" not in source
        ):
            raise ValueError(f"in {file}: {unknown('function', function, defined)}")
        return Signature({}, [], {}, open=True)
    spec, positional = node.args, node.args.posonlyargs + node.args.args
    defaults = [None] * (len(positional) - len(spec.defaults)) + spec.defaults + spec.kw_defaults
    parameters = [
        pair for pair in zip(positional + spec.kwonlyargs, defaults, strict=True) if pair[0].arg not in ("rng", "seed")
    ]
    kinds = {"int": int, "float": float, "str": str}
    return Signature(
        {argument.arg: kinds.get(getattr(argument.annotation, "id", "")) for argument, _ in parameters},
        [argument.arg for argument, default in parameters if default is None],
        {
            a.arg: d.value
            for a, d in parameters
            if isinstance(d, ast.Constant) and isinstance(d.value, int | float | str)
        },
        open=spec.kwarg is not None,
    )


def python_function(text: str, folder: Path, name: str | None, extra: list[str]) -> tuple[Code, Signature]:
    """Resolve `file.py:function`. Raises ValueError with the cause."""
    file, _, function = text.rpartition(":")
    path = (folder / file).resolve()
    if not file.endswith(".py") or not function:
        raise ValueError(f"{text!r} is not of the form file.py:function")
    if not path.is_file():
        raise ValueError(f"there is no file {file} (a plug-in's path is relative to the config)")
    base = path.parent
    relative = any(dots for dots, _ in imported_names(_bundle(base, {path})[path.name]))
    while (base / "__init__.py").is_file() or (relative and base == path.parent != base.parent):
        base = base.parent
    module = ".".join(path.relative_to(base).with_suffix("").parts)
    starts = {path} | {
        init for parent in path.parents[: module.count(".")] if (init := parent / "__init__.py").is_file()
    }
    sources = {found for start in starts for found in closure(start, (base, folder))}
    files = _bundle(folder, sources | {folder / other for other in extra})
    imported = {name.partition(".")[0] for source in sources for _, name in imported_names(source.read_bytes())}
    library = digest((ROOT / "algorithms").rglob("*.py")) if imported & {"capdp", "algorithms"} else ""
    label = name or (f"{path.name}:{function}" if Path(file).is_absolute() else text)
    fingerprint = _hash(function, _files_hash(files), library)
    entry = os.path.relpath(path, folder)
    code = Code(
        label, "python", fingerprint, (entry, module, function), str(folder), files, packages=packages_among(imported)
    )
    return code, _signature(files[entry], file, function)


def command_words(given: list[str]) -> list[str]:
    words = shlex.split(given[0]) if len(given) == 1 else given
    if not words:
        raise ValueError("the command is empty")
    return words


def command_name(words: list[str]) -> str:
    return " ".join(Path(word).name for word in words if word != "{instance}")


def command(words: list[str], folder: Path, label: str, extra: list[str], exit_codes: list[int]) -> Code:
    """Resolve a command, whose fingerprint covers its program and every file that it names."""
    program = shutil.which(folder / words[0] if "/" in words[0] else words[0])
    if program is None:
        raise ValueError(f"{words[0]} is not an executable file, on PATH or relative to the config")
    named = {folder / word for word in words if len(word) < 200 and os.path.isfile(folder / word)}
    scripts = {helper for path in named if path.suffix == ".py" for helper in closure(path, [path.parent])}
    files = _bundle(folder, named | scripts | {folder / other for other in extra})
    fingerprint = _hash(*words, _files_hash(files), digest([Path(program)]))
    return Code(
        label, "command", fingerprint, tuple(words), str(folder), files, exit_codes=tuple(exit_codes), program=program
    )
