"""From a path or a data frame to the normal form, and one line that says how it was read."""

import logging
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import Any
from unicodedata import normalize

import numpy as np

from capdp.harness.core.errors import InputError, listed
from capdp.harness.core.variation import varies
from capdp.harness.readers.timings.exports import read_export
from capdp.harness.readers.timings.normal_form import Cost, Outcome, Timings, Trials, joined
from capdp.harness.readers.timings.opening import from_frame, open_file
from capdp.harness.readers.timings.plain import read_plain
from capdp.harness.readers.timings.request import Request
from capdp.harness.readers.timings.source import Source
from capdp.harness.readers.timings.tools.export import Export

log = logging.getLogger("capdp")

_MOST_LEVELS = 8  # of a parameter that is turned into series


def _varying(timings: Timings) -> list[str]:
    parameters = timings.trials.parameters
    return [name for name, column in parameters.items() if varies(column[~np.isnan(column)])]


def _with_n(source: Source, request: Request) -> Timings:
    """The bound is in n, and no column has that name. If there is only one parameter, it is the one meant."""
    timings = read_plain(source, request, [])
    if len(varying := _varying(timings)) != 1:
        columns = ", ".join(varying or filter(None, source.headings))
        raise InputError(f"{source.name}: unknown column 'n'; write the bound in {columns}")
    (name,) = varying
    parameters = {"n" if other == name else other: column for other, column in timings.trials.parameters.items()}
    bounded = frozenset("n" if other == name else other for other in timings.bounded)
    trials = replace(timings.trials, parameters=parameters)
    return replace(timings, trials=trials, named=["n"], bounded=bounded, headings={"n": name})


def _one_spelling(timings: Timings) -> Timings:
    """Names that look the same are the same. Those that differ in case may be a slip, or may be meant."""
    names = np.array([normalize("NFC", name) for name in timings.trials.series], dtype=object)
    alike = defaultdict(list)
    for name in dict.fromkeys(names):
        alike[" ".join(normalize("NFKC", name).casefold().split())].append(repr(name))
    for spellings in alike.values():
        if len(spellings) > 1:
            log.warning("%s: %s are taken as different series", timings.source, " and ".join(spellings))
    return replace(timings, trials=replace(timings.trials, series=names))


def _split_at_switches(series: str, trials: Trials, named: list[str], switches: dict[str, None]) -> list[Trials]:
    """Drop the parameters that no growth can be in. Where one varies, each of its values makes a series.

    A parameter that includes 0 has no logarithm. Where no bound is given, one with only two values shows no growth.
    The names of those that made series are added to `switches`.
    """
    usable = trials.outcomes != Outcome.FAILED
    present = {name: np.unique(column[usable]) for name, column in trials.parameters.items()}
    present = {name: levels for name, levels in present.items() if len(levels) and not np.isnan(levels).any()}
    varying = [name for name, levels in present.items() if len(levels) > 1]
    for name, levels in present.items():
        has_no_logarithm = levels[0] <= 0 and len(levels) <= _MOST_LEVELS
        shows_no_growth = len(levels) == 2 and len(varying) > 1 and not named
        if name in named or not (has_no_logarithm or shows_no_growth):
            continue
        column = trials.parameters[name]
        rest = replace(
            trials, parameters={other: values for other, values in trials.parameters.items() if other != name}
        )
        if len(levels) == 1:
            return _split_at_switches(series, rest, named, switches)
        if varying == [name] and name not in switches:
            log.warning("%s includes 0, so each of its values is a series; if it is a size, add --parameter", name)
        switches[name] = None
        unplaced = np.isnan(column)  # failed trials that may have had any value
        return [
            part
            for level in np.unique(column[~unplaced])
            for part in _split_at_switches(
                f"{series}, {name} = {level:g}".lstrip(", "), rest.where((column == level) | unplaced), named, switches
            )
        ]
    return [trials.named(series)]


def read_timings(given: Any, request: Request, names: list[str]) -> Timings:
    """`given` is a path or a data frame, and `names` are the parameters that the bounds use."""
    opened = open_file(given, request, names) if isinstance(given, Path) else from_frame(given)
    if isinstance(opened, Export):
        timings = read_export(opened, given, request, names)
    elif names == ["n"] and not opened.find("n") and "n" not in opened.headings:
        timings = _with_n(opened, request)
    else:
        timings = read_plain(opened, request, names)
    timings, switches = _one_spelling(timings), dict[str, None]()
    parts = [
        part
        for series, trials in timings.trials.by_series().items()
        for part in _split_at_switches(series, trials, timings.named, switches)
    ]
    return replace(timings, trials=joined(parts), series_by=[*timings.series_by, *switches])


def _cost_words(cost: Cost) -> str:
    name = cost.origin or cost.name
    if cost.exact:
        return f"{name}, an exact count"
    if not cost.unit:
        return f"{name}, with no unit"
    return name if name == cost.unit else f"{name}, in {cost.unit}"


def how_it_was_read(timings: Timings) -> str:
    names = [
        name if timings.headings.get(name, name) == name else f"{timings.headings[name]} (as {name})"
        for name in dict.fromkeys([*timings.named, *_varying(timings)])
    ]
    parameters = f"the parameters are {listed(names)}" if len(names) > 1 else f"the parameter is {listed(names)}"
    count = len(set(timings.trials.series))
    series = f"{count} series are told apart by {listed(timings.series_by)}" if count > 1 else "there is one series"
    parts = f"the cost is {_cost_words(timings.cost)}", parameters if names else "no parameter varies", series
    return f"Read as {timings.layout}: {'; '.join(parts)}."
