"""The variants that a config lists under `algorithms`: one for each combination of an entry's parameters."""

from collections.abc import Collection, Iterable
from typing import Any

from capdp.harness.config import code
from capdp.harness.config.code import Signature
from capdp.harness.config.document import OBJECT, Document, Place
from capdp.harness.config.grid import read_grid
from capdp.harness.config.passed import passed_function
from capdp.harness.config.schema import Algorithm, Config
from capdp.harness.core.errors import require_known
from capdp.harness.core.recipes import Code
from capdp.harness.core.variants import PLACEHOLDER, Variant, filled
from capdp.harness.problems.model import Problem

MOST_VARIANTS = 1000  # of one entry


def plug_in(
    document: Document, text: str, name: str | None = None, files: Iterable[str] = ()
) -> tuple[Code, Signature]:
    if document.functions and text in document.functions:
        return passed_function(document.functions[text], name or text.removeprefix(OBJECT), document.folder)
    return code.python_function(text, document.folder, name, list(files))


def _combinations(
    document: Document, index: int, entry: Algorithm, signature: Signature, grid_names: Collection[str]
) -> list[dict[str, Any]]:
    """A name that the code does not take may still serve a formula, as in a grid."""
    places: dict[str, Place] = {name: ("algorithms", index, "parameters", name) for name in entry.parameters}
    grid = read_grid(document, entry.parameters, places, signature.kinds, others=grid_names)
    helpers = set().union(*map(grid.needs, places))
    for name, place in places.items():
        with document.blaming(*place):
            if name in grid.endless:
                raise ValueError("a parameter's range needs a `to`")
            written = entry.parameters[name]
            if isinstance(written, list) and len(grid.choices[name]) < len(set(written)):
                raise ValueError("two of these values are equal as numbers; put any that is text in quotation marks")
            if name in grid_names:
                raise ValueError(f"the grid has {name!r} too; rename one")
            if name not in helpers and not signature.open:
                require_known("parameter" if entry.function else "name in the command", [name], signature.kinds)
            if grid.needs(name).intersection(grid_names):
                raise ValueError("a parameter is the same on every instance, so it cannot depend on the grid")
            if grid.size > MOST_VARIANTS:
                raise ValueError(f"the parameters make {grid.size:,} variants; the limit is {MOST_VARIANTS:,}")
            if any(choice in (document.functions or ()) for choice in grid.choices[name]):
                raise ValueError("a parameter is a number or text; for each function, list a `partial` of its own")
    return list({tuple(point.values()): point for point in grid.points()}.values())


def _variant(entry: Algorithm, found: Code, parameters: dict[str, Any], options: dict[str, Any]) -> Variant:
    return Variant(
        name=found.label,
        parameters=parameters,
        exact=entry.exact and not entry.anytime,
        anytime=entry.anytime,
        code=found,
        options=options,
        up_to=entry.up_to,
    )


def _of_command(document: Document, index: int, entry: Algorithm, grid_names: Collection[str]) -> list[Variant]:
    """The parameters go into its words at once, since they may choose the program or a file."""
    words = code.command_words(entry.command or [])
    name = entry.name or code.command_name(words)
    in_braces = [found for word in words for found in PLACEHOLDER.findall(word) if found not in ("instance", "seed")]
    variants = []
    for parameters in _combinations(document, index, entry, Signature(dict.fromkeys(in_braces), [], {}), grid_names):
        own_words = [filled(word, parameters) for word in words]
        found = code.command(own_words, document.folder, name, entry.files, entry.exit_codes)
        variants.append(_variant(entry, found, parameters, {}))
    return variants


def _of_function(
    document: Document, index: int, entry: Algorithm, problem: Problem | None, grid_names: Collection[str]
) -> list[Variant]:
    text = entry.function or ""
    if problem and ":" not in text and not text.endswith(".py"):
        require_known("algorithm", [text], problem.variants)
        if entry.parameters:
            raise document.error(["algorithms", index, "parameters"], f"the built-in {text} takes no parameters")
        if entry.anytime:
            raise document.error(["algorithms", index, "anytime"], f"the built-in {text} gives only its last answer")
        return [_variant(entry, code.builtin_method(entry.name or text, text, problem.variants[text]), {}, {})]
    found, signature = plug_in(document, text, entry.name, entry.files)
    instance_arguments = len(problem.arguments) if problem else 0
    signature = signature._replace(kinds=dict(list(signature.kinds.items())[instance_arguments:]))
    variants = []
    for parameters in _combinations(document, index, entry, signature, grid_names):
        options = {name: value for name, value in parameters.items() if signature.open or name in signature.kinds}
        variants.append(_variant(entry, found, parameters, options))
    return variants


def read_variants(config: Config, document: Document, problem: Problem | None) -> list[Variant]:
    variants: list[Variant] = []
    taken: set[str] = set()
    for index, entry in enumerate(config.algorithms):
        with document.blaming("algorithms", index):
            if entry.function is None:
                own = _of_command(document, index, entry, config.grid)
            else:
                own = _of_function(document, index, entry, problem, config.grid)
            for text in dict.fromkeys([own[0].name, *(variant.label for variant in own)]):
                if text in taken:
                    raise ValueError(f"{text!r} is listed twice; give one of them a `name`")
                taken.add(text)
            variants += own
    return variants
