"""Code and instances, described so that a measuring process can make them without loading the rest of capdp."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from capdp.harness.core.calls import Instance


class Passed(NamedTuple):
    """A function that was passed in from Python, with what it needs of the process that passed it."""

    pickled: bytes
    path: tuple[str, ...]  # sys.path
    recursion_limit: int
    modules: tuple[tuple[str, str], ...]  # the user's files that the pickle names, each with its folder on the path
    sources: tuple[tuple[str, str], ...]  # the text of each file whose code is in the pickle, such as a notebook's cell


@dataclass(frozen=True, eq=False)
class Code:
    """A built-in, a Python function or a command. It carries its files, since a worker may share no disk."""

    label: str
    kind: Literal["builtin", "python", "command"]
    fingerprint: str
    target: tuple[str, ...]  # (name), (file, module, function), or the command's words
    root: str = ""
    files: dict[str, bytes] = field(default_factory=dict)  # by path from the root
    trusted: bool = False  # one of our own exact variants
    missing: str | None = None  # why it cannot run here
    passed: Passed | None = None
    exit_codes: tuple[int, ...] = (0,)  # by which a command means success
    program: str | None = None  # the file that a command runs
    packages: frozenset[str] = frozenset()  # that its source imports, by the name that they are imported under


@dataclass(frozen=True, eq=False, slots=True)
class Recipe:
    """All that is needed to make one instance, anywhere."""

    key: str
    problem: str
    generator: Code
    arguments: dict[str, Any]
    seed: int
    values: dict[str, Any]  # of the grid point, for the words of a command
    given: Instance | None
    found: bytes | None = None  # what a search made of it, pickled
