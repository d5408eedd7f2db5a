"""The files that benchmark tools write, each as rows of a series, its parameters and its time in seconds."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from typing import Any, NamedTuple

from capdp.harness.errors import InputError
from capdp.harness.tables.numerals import MAY_BE_THOUSANDS, find_thousands, read_number
from capdp.harness.tables.table import Table, find_table, is_number
from capdp.harness.timings.units import Unit, heading_unit, is_unfinished, read_unit, split_quantity

Record = Mapping[str, Any]


class Run(NamedTuple):
    series: str
    parameters: dict[str, Any]  # numbers, or text that tells series apart
    seconds: float | None  # None if it failed
    columns: dict[str, Any]  # the file's own, with times in seconds


class Export(NamedTuple):
    tool: str
    runs: list[Run]
    prefix: str = ""  # of the file's own heading for a parameter


def _unnamed() -> Iterable[str]:
    return ["n", "m", "k", *(f"n{position}" for position in range(4, 100))]


def _number(value: Any) -> Any:
    """Return a float where the value spells a number, and else the value."""
    if isinstance(value, str):
        number = read_number(value.strip())
        return value if number is None else float(number)
    return float(value) if type(value) in (int, float) else value


def _time_unit(text: str) -> Unit:
    if (unit := read_unit(text)).kind != "seconds":
        raise TypeError(f"the unit {text!r} is neither a time nor a rate")
    return unit


def _scaled(record: Record, times: Iterable[str], size: float = 1) -> dict[str, Any]:
    plain = {name: value for name, value in record.items() if not isinstance(value, list | dict)}
    return plain | {name: size * _number(plain[name]) for name in times if isinstance(_number(plain.get(name)), float)}


def templates(texts: list[str], parameters: list[Record]) -> list[str]:
    """Put `{n}` where a text holds its parameter n. If a number could be either, as in `sort -j 8 8`, take the
    reading that most texts share."""
    readings = []
    for text, own in zip(texts, parameters, strict=True):
        places = [
            (found.span(), name)
            for found in re.finditer(r"\d+(?:\.\d+)?(?:e[+-]?\d+)?", text)
            for name, value in own.items()
            if float(found[0]) == value
        ][:10]
        options = []
        for chosen in (some for size in range(len(places), -1, -1) for some in combinations(places, size)):
            if len(dict(chosen)) == len(chosen):
                reading = text
                for (start, end), name in reversed(chosen):
                    reading = f"{reading[:start]}{{{name}}}{reading[end:]}"
                options.append(reading)
        readings.append(options)
    votes = Counter(option for options in readings for option in set(options))
    return [max(options, key=votes.__getitem__) for options in readings]


_GOOGLE_OPTIONS = re.compile(r"(min_time|min_warmup_time|iterations|repeats):.*|real_time|process_time|manual_time")


def _google_run(name: str, record: Record) -> Run:
    family, *parts = re.split(r"/(?![^<]*>)", name)
    series, parameters, unnamed = [family], {}, iter(_unnamed())
    for part in (part for part in parts if not _GOOGLE_OPTIONS.fullmatch(part)):
        label, _, value = part.rpartition(":")
        if not re.fullmatch(r"-?\d+", value) or label == "threads":
            series.append(part)
        if re.fullmatch(r"-?\d+", value):
            parameters[label or next(unnamed)] = float(value)
    failed = any(str(record.get(key)).lower() == "true" for key in ("error_occurred", "skipped"))
    columns = _scaled(record, ["real_time", "cpu_time"], _time_unit(record.get("time_unit") or "ns").size)
    return Run("/".join(series), parameters, None if failed else columns["real_time"], columns)


def _google(records: list[Record]) -> Export:
    """Take each benchmark's repetitions, or failing those their median or mean."""
    found: dict[str, dict[str, list[Record]]] = defaultdict(lambda: defaultdict(list))
    names = {record["name"] for record in records}
    for record in records:
        name, aggregate = record.get("run_name", record["name"]), record.get("aggregate_name", "")
        stem, _, end = name.rpartition("_")
        if "run_type" not in record and (end in ("BigO", "RMS") or f"{stem}_stddev" in names):
            name, aggregate = stem, end
        found[name][aggregate].append(record)
    runs = [
        _google_run(name, record) for name, own in found.items() for record in own[""] or own["median"] or own["mean"]
    ]
    return Export("Google Benchmark", runs)


def _inferred(commands: list[str]) -> list[dict[str, Any]]:
    """With no parameters declared, they are the numbers that vary among commands that are otherwise the same."""
    pattern, groups = re.compile(r"(?<![^\W_])\d+(?:\.\d+)?(?![^\W_])"), defaultdict(list)
    for index, command in enumerate(commands):
        groups[pattern.sub("#", command)].append(index)
    parameters: list[dict[str, Any]] = [{} for _ in commands]
    for members in groups.values():
        columns = dict.fromkeys(zip(*(pattern.findall(commands[index]) for index in members), strict=True))
        for name, column in zip(_unnamed(), [one for one in columns if len(set(one)) > 1], strict=False):
            for index, value in zip(members, column, strict=True):
                parameters[index][name] = float(value)
    return parameters


_HYPERFINE_TIMES = ["mean", "stddev", "median", "user", "system", "min", "max"]


def _hyperfine(records: list[Record]) -> Export:
    commands, parameters = [record["command"] for record in records], []
    for record in records:
        own = {key.removeprefix("parameter_"): value for key, value in record.items() if key.startswith("parameter_")}
        parameters.append(
            {name: _number(value) for name, value in record.get("parameters", own).items() if value not in ("", None)}
        )
    parameters = parameters if any(parameters) else _inferred(commands)
    runs = []
    for record, series, own in zip(records, templates(commands, list(parameters)), parameters, strict=True):
        columns = _scaled(record, _HYPERFINE_TIMES)
        failed = any(str(status) != "0" for status in record.get("exit_codes", []))
        runs.append(Run(series, own, None if failed else columns.get("median", columns["mean"]), columns))
    return Export("hyperfine", runs, "parameter_")


def _hyperfine_markdown(text: str, path: Path) -> Export | None:
    """It has a mean and its spread in one cell, the unit in the heading, and no parameters."""

    def is_header(cells: list[str]) -> bool:
        return [cell.partition(" [")[0] for cell in cells if cell] == ["Command", "Mean", "Min", "Max", "Relative"]

    if (table := find_table(text.replace("\\|", "¦"), path, is_header)) is None:
        return None
    records: list[Record] = []
    for row in table.rows:
        (_, command), *times, _ = ((heading, cell) for heading, cell in zip(table.header, row, strict=True) if heading)
        record: dict[str, Any] = {"command": command.replace("¦", "|")}
        for heading, cell in times:
            size = _time_unit(heading_unit(heading) or "").size
            record[heading.split()[0].lower()] = size * _number(split_quantity(cell)[0])
        records.append(record)
    return _hyperfine(records)


def _named_by_ids(records: list[Record]) -> list[dict[str, Any]]:
    """Return each test's parameters. One that JSON cannot hold, such as a function, is named by the words of the
    tests' ids that go with it."""

    def opaque(record: Record) -> list[tuple[str, str, str]]:
        test, own = record["fullname"].partition("[")[0], record.get("params") or {}
        return [(test, key, value) for key, value in own.items() if str(value).startswith("UNSERIALIZABLE[")]

    words: dict[tuple[str, str, str], list[str]] = {}
    for record in records:
        for one in opaque(record):
            plain = set(map(str, record["params"].values()))
            own = [word for word in record["name"].partition("[")[2][:-1].split("-") if word not in plain]
            words[one] = [word for word in words.get(one, own) if word in own]
    found, seen = [], Counter[str]()
    for record in records:
        names = {one[1]: "-".join(words[one]) or one[1] for one in opaque(record)}
        parameters = {key: _number(value) for key, value in (record.get("params") or {}).items()} | names
        seen[key := f"{record['fullname'].partition('[')[0]} {parameters}"] += 1  # two lambdas may share an id
        found.append(parameters | {name: f"{word} #{seen[key]}" for name, word in names.items() if seen[key] > 1})
    return found


def _pytest(records: list[Record]) -> Export:
    homes = defaultdict(set)
    for record in records:
        homes[record["name"].partition("[")[0]].add(record["fullname"].partition("[")[0])
    runs = []
    for record, parameters in zip(records, _named_by_ids(records), strict=True):
        name = record["name"].partition("[")[0]
        series = name if len(homes[name]) == 1 else record["fullname"].partition("[")[0]
        stats = {key: value for key, value in record["stats"].items() if key != "ops"}  # which is a rate here
        columns = _scaled({"name": record["name"], **record.get("extra_info", {}), **stats}, [])
        runs.append(Run(series, parameters, stats["median"], columns))
    return Export("pytest-benchmark", runs)


def _jmh(records: list[Record]) -> Export:
    """Rows with a colon in their name are percentiles and profilers' figures."""
    records, runs = [record for record in records if ":" not in record["benchmark"]], []
    modes, threads = ({record.get(key) for record in records} for key in ("mode", "threads"))
    for record in records:
        unit = _time_unit(record["unit"])
        seconds = record["score"] and unit.convert(record["score"])
        parameters = {
            key[7:]: value for key, value in record.items() if key.startswith("param: ") and value not in ("", None)
        }
        series = record["benchmark"] + f" ({record['mode']})" * (len(modes) > 1)
        series += f", threads:{record.get('threads')}" * (len(threads) > 1)
        runs.append(Run(series, parameters, seconds, {**record, "score": seconds, "unit": "s"}))
    return Export("JMH", runs, "Param: ")


def _from_json(text: str, path: Path) -> Export:
    try:  # Google Benchmark prints NaN and infinity as C does
        content = json.loads(re.sub(r"(?<=: )-?(nan|inf)\b", "null", text))
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}: not valid JSON ({error.msg}); the file may be cut short"
        ) from None
    if not isinstance(content, dict) or not {"results", "benchmarks"} & set(content):
        raise InputError(
            f"{path}: this JSON is not from Google Benchmark, hyperfine or pytest-benchmark; save it as CSV"
        )
    if "results" in content:
        return _hyperfine(content["results"])
    return (_pytest if any("stats" in one for one in content["benchmarks"]) else _google)(content["benchmarks"])


def _records(table: Table, times: list[str], decimal: str | None) -> list[Record]:
    """Keys are in lower case, but for a parameter's own name. A time that is no number is None."""
    prefixes = "parameter_", "param: "
    keys = [
        next(
            (start + heading[len(start) :] for start in prefixes if heading.lower().startswith(start)), heading.lower()
        )
        for heading in table.header
    ]
    sized = [
        index
        for index, key in enumerate(keys)
        if key.startswith(prefixes) and all(map(is_number, filter(None, table.column(index))))
    ]
    numeric = [*map(keys.index, times), *sized]
    rows = [
        ["" if index in numeric and is_unfinished(cell) else cell for index, cell in enumerate(row)]
        for row in table.rows
    ]
    records: list[dict[str, Any]] = [dict(zip(keys, row, strict=True)) for row in rows]
    table = replace(table, rows=rows)
    mark = decimal or table.decimal_mark(numeric)
    for index in [] if decimal else sized:
        if (odd := find_thousands(table.column(index), mark)) is not None:
            raise table.error(odd, f"{rows[odd][index]!r} {MAY_BE_THOUSANDS}")
    for index, numbers in zip(numeric, table.numbers(numeric, mark), strict=True):
        for record, number in zip(records, numbers, strict=True):
            record[keys[index]] = None if number is None else float(number)
    return list(records)


_TABLES: list[tuple[set[str], list[str], Callable[[list[Record]], Export]]] = [  # headings, those of times, reader
    ({"name", "time_unit"}, ["real_time", "cpu_time"], _google),
    ({"command"}, _HYPERFINE_TIMES, _hyperfine),
    ({"benchmark", "mode", "unit"}, ["score"], _jmh),
]


def _from_table(text: str, path: Path, decimal: str | None) -> Export | None:
    def formats(header: list[str]) -> list[Any]:
        return [one for one in _TABLES if {*one[0], *one[1]} <= {heading.lower() for heading in header}]

    if (table := find_table(text, path, lambda cells: bool(formats(cells)))) is None:
        return _hyperfine_markdown(text, path)
    _, times, read = formats(table.header)[0]
    return read(_records(table, times, decimal))


def read_export(text: str, path: Path, decimal: str | None) -> Export | None:
    """Return None for a table that no known tool wrote."""
    is_json = path.suffix.lower() == ".json" or re.match(r'\s*(\{\s*["}]|\[\s*[{\]])', text)
    try:
        return _from_json(text, path) if is_json else _from_table(text, path, decimal)
    except (KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{path}: a benchmark's record is not as its tool writes it ({error})") from None
