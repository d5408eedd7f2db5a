"""The output of `go test -bench`. Go has no parameters, so they are the numbers that vary in a benchmark's name."""

import re
from collections import defaultdict
from pathlib import Path
from typing import Any, NamedTuple

from capdp.harness.readers.timings.templates import varying_numbers
from capdp.harness.readers.timings.tools.export import THREADS, Export, Run

# Whatever a benchmark prints comes between its name and its result.
_NAME = re.compile(r"\s*(Benchmark[^\sa-z]\S*)(?=\s|$)")
_RESULT = re.compile(r"(?:^|\s)(\d+)\s+([\d.]+\s+ns/op.*)")
_FAILURE = re.compile(r"\s*--- FAIL: (Benchmark\S+)")
_SIZE = r"\d+(?:\.\d+)?(?:e\+?\d+|[kKMG]i?B?|B)?"
_APART = re.compile(rf"(?:(?<![^\W_])|(?<=\dx)){_SIZE}(?:(?![^\W_])|(?=x\d))")  # as in /1000, n=1K or 8x8
_ANYWHERE = re.compile(r"\d+(?:e\d+|[kKMG]i?B?(?![a-z]))?")  # as in BenchmarkFib10 or Sort1e4, but also in Int64
_GROUPED = re.compile(r"(?<!\d)\d{1,3}(?:[_,]\d{3})+(?!\d)")  # 10_000, or the two sizes 100_200
_POWER = re.compile(r"(?<![\d.])(\d{1,2})(\^|\*\*|<<)(\d{1,2})(?!\d)")
_MOST_PROCESSORS = 256  # a greater ending is taken for a size, where the rest of the name leaves that open


class _Line(NamedTuple):
    package: str
    name: str
    columns: dict[str, Any]  # empty if it failed


def _lines(text: str) -> list[_Line]:
    lines, package, name = [], "", None
    for line in text.split("\n"):
        if line.startswith("pkg: "):
            package = line.split()[-1]
        if failure := _FAILURE.match(line):
            lines.append(_Line(package, failure[1], {}))
        if match := _NAME.match(line):
            name = match[1]
        if name and (result := _RESULT.search(line)):
            words = result[2].split()
            metrics = {
                unit: float(value) for value, unit in zip(words[::2], words[1::2], strict=False) if value[0].isdigit()
            }
            lines.append(_Line(package, name, {"name": name, "iterations": int(result[1])} | metrics))
            name = None
    return lines


def _power(match: re.Match[str]) -> str:
    base, exponent = int(match[1]), int(match[3])
    return str(base << exponent if match[2] == "<<" else base**exponent)


def _with_plain_sizes(lines: list[_Line]) -> list[_Line]:
    """Write out 2^10 and 10_000. Digits are in groups if any group starts with 0, as no size of its own would."""
    is_grouped = any(re.search(r"[_,]0", size) for line in lines for size in _GROUPED.findall(line.name))
    names = [_POWER.sub(_power, line.name) for line in lines]
    if is_grouped:
        names = [_GROUPED.sub(lambda size: re.sub("[_,]", "", size[0]), name) for name in names]
    return [line._replace(name=name) for line, name in zip(lines, names, strict=True)]


def _processors(lines: list[_Line]) -> dict[str, tuple[str, int]]:
    """Split off the -8 that Go adds to each name when it has 8 processors. With one it adds nothing, and then an
    ending such as -1000 is part of the name."""
    split = {}
    for line in lines:
        match = re.fullmatch(r"(.*)-(\d+)", line.name)
        split[line.name] = (match[1], int(match[2])) if match else (line.name, 1)
    finished = [split[line.name] for line in lines if line.columns]
    counts = {count for _, count in finished}
    stems = {stem for stem, _ in finished}
    size = _ANYWHERE if max(counts) <= _MOST_PROCESSORS else _APART
    sized_otherwise = any(sizes for _, sizes in varying_numbers(list(stems), size, keyed=True))
    every_stem_has_every_count = len(set(finished)) == len(stems) * len(counts)
    if len(counts) > 1 and not (sized_otherwise and every_stem_has_every_count):
        return {name: (name, 1) for name in split}
    # A failure is reported with or without the ending.
    return {name: (stem, count) if count in counts else (name, min(counts)) for name, (stem, count) in split.items()}


def from_text(text: str, path: Path, decimal: str | None) -> Export | None:
    lines = _with_plain_sizes(_lines(text)) if "ns/op" in text else []
    if not any(line.columns for line in lines):
        return None
    processors, packages = _processors(lines), defaultdict(set)
    stems = [processors[line.name][0] for line in lines]
    readings = zip(
        varying_numbers(stems, _APART, keyed=True), varying_numbers(stems, _ANYWHERE, keyed=True), strict=True
    )
    chosen = [apart if apart[1] else anywhere for apart, anywhere in readings]
    for line, (name, _) in zip(lines, chosen, strict=True):
        packages[name].add(line.package)
    several_counts = len({count for _, count in processors.values()}) > 1
    runs = []
    for line, (template, sizes) in zip(lines, chosen, strict=True):
        if not line.columns and not sizes:  # a failure is reported again for the benchmark that holds it
            continue
        name = f"{line.package}.{template}" if len(packages[template]) > 1 else template
        parameters = dict(sizes)
        if several_counts and sizes:
            parameters[THREADS] = float(count := processors[line.name][1])
            name += f"/{THREADS}:{count}"
        runs.append(Run(name, parameters, 1e-9 * line.columns["ns/op"] if line.columns else None, line.columns))
    return Export("go test", "ns/op", runs)
