"""Read YAML with every scalar left as text, remembering lines.

YAML 1.1 would make `no` a boolean, `010` eight and `1e6` a string. Here the schema decides what is a number.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from capdp.harness.core.errors import InputError
from capdp.harness.readers.tables.text import read_text

MAX_BYTES = 10**6
MAX_DEPTH = 50
OBJECT = "python:"  # starts the name of a function that was passed in
_TOO_DEEP = f"the config is nested deeper than the limit of {MAX_DEPTH} levels"

Place = Sequence[str | int]


class _Node(NamedTuple):
    value: Any  # text, or a list or dict of nodes
    line: int
    size: int  # with aliases expanded
    depth: int
    is_quoted: bool = False


@dataclass(frozen=True)
class Document:
    path: Path
    text: str
    _root: _Node
    functions: dict[str, Callable[..., Any]] | None = None  # by the names that stand for them; None for a file
    texts: frozenset[tuple[str, str]] = frozenset()  # each parameter's values that were given as strings

    @property
    def folder(self) -> Path:
        """Where the config's paths start."""
        return self.path.resolve().parent

    @property
    def data(self) -> Any:
        return _plain(self._root)

    def error(self, place: Place, cause: str) -> InputError:
        """Blame the deepest part of `place` that the file has."""
        node, reached = self._root, ""
        for key in place:
            if key in (range(len(node.value)) if isinstance(node.value, list) else dict.fromkeys(node.value)):
                if isinstance(node.value, str):
                    break
                node, reached = node.value[key], reached + (f"[{key}]" if isinstance(key, int) else f".{key}")
        where = f"{self.path}, line {node.line}: " if self.functions is None else ""
        return InputError(f"{where}{reached[1:] + ': ' if reached else ''}{cause}")

    @contextmanager
    def blaming(self, *place: str | int) -> Iterator[None]:
        """Turn a ValueError into the refusal of this part of the config."""
        try:
            yield
        except ValueError as error:
            raise self.error(place, str(error)) from None


def _plain(node: _Node) -> Any:
    if isinstance(node.value, dict):
        return {key: _plain(child) for key, child in node.value.items()}
    return [_plain(child) for child in node.value] if isinstance(node.value, list) else node.value


class _Builder:
    def __init__(self, path: Path, events: Iterator[Any]) -> None:
        self.path, self.events = path, events
        self.anchors: dict[str, _Node] = {}

    def refuse(self, line: int, cause: str) -> InputError:
        return InputError(f"{self.path}, line {line}: {cause}")

    def build(self, event: Any, level: int) -> _Node:
        line = event.start_mark.line + 1
        if getattr(event, "tag", None) and not event.tag.endswith((":str", ":int", ":float", ":seq", ":map")):
            raise self.refuse(line, f"the tag {event.tag} is not supported")
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.refuse(line, f"*{event.anchor} is undefined, or refers to itself")
            node = self.anchors[event.anchor]
        elif isinstance(event, yaml.ScalarEvent):
            node = _Node(event.value, line, len(event.value) + 1, 0, event.style in ("'", '"'))
        else:
            node = self.collection(event, line, level + 1) if level < MAX_DEPTH else _Node([], line, 0, 1)
        if level + node.depth > MAX_DEPTH:
            raise self.refuse(line, _TOO_DEEP)
        if event.anchor:
            self.anchors[event.anchor] = node
        return node

    def collection(self, start: Any, line: int, level: int) -> _Node:
        children, size = [], 1
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            children.append(self.build(event, level))
            if (size := size + children[-1].size) > MAX_BYTES:
                raise self.refuse(event.start_mark.line + 1, "with its aliases the config passes the limit of 1 MB")
        depth = 1 + max((child.depth for child in children), default=0)
        return _Node(
            children if isinstance(start, yaml.SequenceStartEvent) else self.mapping(children),
            line,
            size,
            depth,
        )

    def mapping(self, children: list[_Node]) -> dict[str, _Node]:
        written: dict[str, _Node] = {}
        for key, value in zip(children[::2], children[1::2], strict=True):
            if not isinstance(key.value, str):
                raise self.refuse(key.line, "a key must be text")
            if key.value in written:
                raise self.refuse(
                    key.line, f"duplicate key {key.value!r}, first given on line {written[key.value].line}"
                )
            written[key.value] = value._replace(line=key.line)
        merged: dict[str, _Node] = {}
        if base := written.pop("<<", None):
            for part in reversed(base.value) if isinstance(base.value, list) else [base]:
                if not isinstance(part.value, dict):
                    raise self.refuse(base.line, "`<<` takes a mapping or a list of mappings")
                merged |= part.value
        return merged | written


def _members(node: _Node | None) -> list[_Node]:
    if node is None:
        return []
    return node.value if isinstance(node.value, list) else [node]


def _quoted_parameters(root: _Node) -> Iterator[tuple[str, str]]:
    """A command has no annotations, so quotation marks are what keeps its `1.10` from being a number."""
    for entry in _members(root.value.get("algorithms")):
        parameters = entry.value.get("parameters") if isinstance(entry.value, dict) else None
        for name, values in parameters.value.items() if parameters and isinstance(parameters.value, dict) else ():
            yield from ((name, member.value) for member in _members(values) if member.is_quoted)


def read_document(path: Path) -> Document:
    document = _parse(read_text(path, MAX_BYTES), path)
    return replace(document, texts=frozenset(_quoted_parameters(document._root)))


def config_data(text: str) -> Any:
    """Read a config that a results folder holds. Cutting its paths short may have left it no YAML."""
    try:
        return _parse(text, Path()).data
    except InputError:
        return {"text": text}


def as_document(config: Mapping[str, Any]) -> Document:
    """Take a config from Python, where a function may stand wherever a plug-in's name could."""
    functions: dict[str, Callable[..., Any]] = {}

    def plain(value: Any) -> Any:
        if callable(value):
            function_name = getattr(getattr(value, "func", value), "__name__", type(value).__name__).strip("<>")
            names = (function_name if number == 1 else f"{function_name}-{number}" for number in count(1))
            return OBJECT + next(name for name in names if functions.setdefault(OBJECT + name, value) is value)
        if isinstance(value, Mapping):
            return {str(key): plain(item) for key, item in value.items() if item is not None}
        value = value.tolist() if hasattr(value, "tolist") else value
        if isinstance(value, list | tuple | range):
            return [plain(item) for item in value[:MAX_BYTES]]
        return value if isinstance(value, int | float) else str(value)

    text = yaml.safe_dump(plain(config), sort_keys=False, allow_unicode=True, default_flow_style=None)
    grids = [part.get("grid") for part in (config, config.get("quick")) if isinstance(part, Mapping)]
    algorithms = config.get("algorithms")
    listed = algorithms if isinstance(algorithms, list | tuple) else [algorithms]
    grids += [entry.get("parameters") for entry in listed if isinstance(entry, Mapping)]
    entries = [(str(name), plain(entry)) for grid in grids if isinstance(grid, Mapping) for name, entry in grid.items()]
    values = [(name, member) for name, entry in entries for member in (entry if isinstance(entry, list) else [entry])]
    texts = frozenset(value for value in values if isinstance(value[1], str))
    return replace(_parse(text, Path("python.yaml")), functions=functions, texts=texts)


def _parse(text: str, path: Path) -> Document:
    events = yaml.parse(text, Loader=getattr(yaml, "CBaseLoader", yaml.BaseLoader))
    builder, roots = _Builder(path, events), []
    try:
        for event in events:
            if isinstance(event, yaml.NodeEvent):
                roots.append(builder.build(event, 0))
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1
        if "nesting depth" in str(error.problem):  # the parser's own limit can come first
            raise builder.refuse(line, _TOO_DEEP) from None
        tabbed = "".join(text.split("\n")[line - 1 : line]).lstrip(" ").startswith("\t")
        hint = "; indent with spaces, not tabs" if tabbed else ""
        raise builder.refuse(line, f"not valid YAML ({error.problem}){hint}") from None
    except yaml.YAMLError as error:
        raise InputError(f"{path}: not valid YAML ({str(error).splitlines()[0]})") from None
    roots = [root for root in roots if root.value != ""]
    if len(roots) > 1:
        raise builder.refuse(roots[1].line, "a config holds one experiment, so put this one in a file of its own")
    if not roots or not isinstance(roots[0].value, dict):
        raise builder.refuse(1, "expected the keys name, generator, grid and algorithms")
    return Document(path, text, roots[0])
