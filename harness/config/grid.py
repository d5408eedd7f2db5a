"""Expand a grid of values, lists, ranges and formulas into points."""

import math
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter
from itertools import product
from typing import Any, Literal, get_args, get_origin

from capdp.harness.config.document import Document, Place
from capdp.harness.core.errors import unknown
from capdp.harness.core.formulas import Formula, number, parse

MAX_TRIALS = 10**6
MOST_SIZES = 64  # of a range with no `to`
_TOO_MANY = f"the limit is {MAX_TRIALS:,} trials"


@dataclass(frozen=True)
class Grid:
    """Each name's choices: numbers, text, or formulas of the other names."""

    document: Document
    places: dict[str, Place]
    choices: dict[str, Any]
    kinds: Mapping[str, Any]
    endless: dict[str, list[Any]]  # every size that each range with no `to` may come to have
    is_ours: bool = False  # the user gave none, so capdp chooses the sizes

    def with_sizes(self, sizes: Mapping[str, list[Any]]) -> "Grid":
        """Give each such range these sizes."""
        return replace(self, choices=self.choices | {name: sizes[name] for name in self.endless})

    @property
    def size(self) -> int:
        return math.prod(map(len, self.choices.values()))

    @property
    def axes(self) -> list[str]:
        """The names that vary freely."""
        return [name for name, choices in self.choices.items() if len(choices) > 1 or name in self.endless]

    @property
    def texts(self) -> list[str]:
        listed = [self.choices[axis] for axis in self.axes if isinstance(self.choices[axis], list)]
        return [choice for choices in listed for choice in choices if isinstance(choice, str)]

    def needs(self, name: str) -> set[str]:
        listed = self.choices[name] if isinstance(self.choices[name], list) else []
        return {other for choice in listed if isinstance(choice, Formula) for other in choice.names}

    def points(self) -> Iterator[dict[str, Any]]:
        try:
            order = list(TopologicalSorter({name: self.needs(name) for name in self.choices}).static_order())
        except CycleError as error:
            cycle = error.args[1]
            raise self.document.error(self.places[cycle[0]], f"formulas form a cycle: {' -> '.join(cycle)}") from None
        derived = [name for name in order if self.needs(name)]
        for chosen in product(*self.choices.values()):
            point = dict(zip(self.choices, chosen, strict=True))
            for name in derived:
                if isinstance(point[name], Formula):
                    try:
                        if texts := [other for other in point[name].names if isinstance(point[other], str | bool)]:
                            raise ValueError(f"this is read as a formula of {texts[0]}, which is no number")
                        point[name] = _typed(point[name].value(point), self.kinds.get(name), rounding=True)
                    except ValueError as error:
                        raise self.document.error(self.places[name], str(error)) from None
            yield point


def _typed(value: int | float, kind: Any, rounding: bool) -> int | float:
    if kind is int and not isinstance(value, int):
        if not rounding:
            raise ValueError(f"must be a whole number, not {value}")
        return math.floor(value)
    return value


def _range(given: dict[str, Any], kind: Any) -> Any:
    for key, value in given.items():
        if key not in ("from", "to", "factor", "step"):
            raise ValueError(unknown("key", key, ["from", "to", "factor", "step"]))
        if not isinstance(value, str):
            raise ValueError(f"`{key}` must be a number")
    if "from" not in given or {"factor", "step"} <= set(given):
        raise ValueError("a range needs `from`, perhaps `to`, and `factor` (2 by default) or `step`")
    first, step, factor = number(given["from"]), number(given.get("step", "1")), number(given.get("factor", "2"))
    if "to" in given:
        last = number(given["to"])
    else:
        far = first + (MOST_SIZES - 1) * step if "step" in given else first * min(factor, 2**8) ** (MOST_SIZES - 1)
        last = min(far, 2**62)
    if last < first or step <= 0 or factor <= 1 or (first <= 0 and "step" not in given):
        raise ValueError("a range needs from <= to, and either step > 0 or from > 0 and factor > 1")
    steps = (last - first) / step if "step" in given else math.log(last / first) / math.log(factor)
    if steps >= MAX_TRIALS:
        raise ValueError(f"the range has {steps + 1:,.0f} values, and {_TOO_MANY}")
    if "step" in given and isinstance(first, int) and isinstance(step, int):
        return range(first, math.floor(last) + 1, step)
    values = (first + i * step if "step" in given else first * factor**i for i in range(int(steps + 1e-9) + 1))
    whole = kind is int or (kind is not float and isinstance(first, int) and "step" not in given)
    return list(dict.fromkeys(round(value) if whole else float(f"{value:.12g}") for value in values))


def _choice(text: Any, kind: Any, names: Mapping[str, Any]) -> Any:
    if not isinstance(text, str):
        raise ValueError("expected a value, a formula, a list of those, or a range")
    if get_origin(kind) is Literal and text not in get_args(kind):
        raise ValueError(unknown("choice", text, get_args(kind)))
    if kind not in (int, float, None) or (kind is None and re.fullmatch(r"\d{4}-\d\d-\d\d", text)):
        return text
    try:
        formula = parse(text)
    except ValueError as error:
        if kind is None and not re.search(r"[*^+()]|^[\d,. ]*$", text):
            return {"true": True, "false": False}.get(text.lower(), text)
        raise ValueError(
            f"{error}" + ("; if it is text, annotate the parameter as str" if kind is None else "")
        ) from None
    if strays := [name for name in formula.names if name not in names]:
        if kind is None and len(strays) == len(formula.names) and re.fullmatch(r"[\w./-]+", text):
            return {"true": True, "false": False}.get(text.lower(), text)
        raise ValueError(f"in {text!r}: {unknown('parameter', strays[0], names)}")
    if formula.names:
        return formula
    return _typed(formula.value({}), kind, rounding=not re.fullmatch(r"[\d._eE+-]+", text))


def _is_text(text: str, key: str, names: Mapping[str, Any]) -> bool:
    """A string from Python stays one, unless it is a formula of the other entries or a power such as 1e6."""
    try:
        uses = set(parse(text).names)
    except ValueError:
        return True
    return key in uses or (uses.isdisjoint(names) and not re.fullmatch(r"[\d.]+(e|\^|\*\*)-?\d+", text))


def read_grid(
    document: Document,
    given: dict[str, Any],
    places: dict[str, Place],
    kinds: Mapping[str, Any],
    others: Collection[str] = (),
) -> Grid:
    """`kinds` gives the type that the code wants for a name, where it says. A text that uses one of the `others` is
    read as a formula too."""
    choices, endless, names = {}, {}, given | dict.fromkeys(others)
    for name, entry in given.items():
        try:
            if isinstance(entry, dict):
                choices[name] = _range(entry, kinds.get(name))
                if "to" not in entry:
                    endless[name], choices[name] = list(choices[name]), choices[name][:1]
            else:
                listed = entry if isinstance(entry, list) else [entry]
                texts = [text for key, text in document.texts if key == name and _is_text(text, name, names)]
                read = (
                    _choice(member, kinds.get(name) or (str if member in texts else None), names) for member in listed
                )
                choices[name] = list(dict.fromkeys(read))
            if not choices[name]:
                raise ValueError("the list is empty")
            if math.prod(map(len, choices.values())) > MAX_TRIALS:
                raise ValueError(
                    f"with this the grid has {math.prod(map(len, choices.values())):,} points; {_TOO_MANY}"
                )
        except ValueError as error:
            raise document.error(places[name], str(error)) from None
    return Grid(document, places, choices, kinds, endless)
