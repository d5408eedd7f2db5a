"""Read the files in which callgrind leaves its counts."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from pathlib import Path

from capdp.harness.core.profiles import FunctionCount

Function = tuple[str, str]  # its library and its name
Position = tuple[str, int]  # a file, and a line or 0

_UNKNOWN = "???"


def take_dumps(folder: Path, process: int | None = None) -> list[str]:
    """Return the dumps written so far, oldest first for one process, and delete them."""
    dumps, pattern = [], f"callgrind.{process}.*" if process else "callgrind.*"
    for path in sorted(folder.glob(pattern), key=lambda path: (len(path.name), path.name)):
        if "\nsummary:" in (text := path.read_text(errors="replace")):  # a running process has an empty one too
            dumps.append(text)
            path.unlink()
    return dumps


def total(dump: str) -> int:
    return int(re.findall(r"^summary: (\d+)", dump, re.MULTILINE)[0])


def _add(dump: str, costs: dict[Function, Counter[Position]], entries: Counter[Function]) -> None:
    """The format is in Valgrind's manual under "Callgrind Format Specification". Ours are not compressed."""
    library = file = function_file = function = _UNKNOWN
    called_library, called, is_call = None, _UNKNOWN, False
    for text in dump.splitlines():
        if text[:1].isdigit():
            if not is_call:  # a call's cost is that of the function called, which has its own entry
                line, _, count = text.partition(" ")
                costs[library, function][file, int(line)] += int(count or 0)
            is_call = False
            continue
        match text.partition("="):
            case "ob", _, path:
                library = _name(path)
            case "fl", _, path:
                file = function_file = _name(path)
            case "fi" | "fe", _, path:  # code that was inlined from another file
                file = _name(path)
            case "fn", _, name:
                function, file = name, function_file
            case "cob", _, path:
                called_library = _name(path)
            case "cfn", _, name:
                called = name
            case "calls", _, numbers:
                if (callee := (called_library or library, called)) != (library, function):
                    entries[callee] += int(numbers.split()[0])
                called_library, is_call = None, True


def _name(path: str) -> str:
    return path.rpartition("/")[2]


def functions(dumps: Iterable[str]) -> tuple[FunctionCount, ...]:
    costs: dict[Function, Counter[Position]] = defaultdict(Counter)
    entries: Counter[Function] = Counter()
    for dump in dumps:
        _add(dump, costs, entries)
    counted = []
    for function, positions in costs.items():
        ((file, line), _), *_ = positions.most_common()
        counted.append(
            FunctionCount(*function, file if line else None, line or None, positions.total(), entries[function])
        )
    return tuple(function for function in counted if function.instructions)
