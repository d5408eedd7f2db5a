"""The variants that a config lists under `algorithms`."""

from collections.abc import Iterable
from pathlib import Path

from capdp.harness.config import code
from capdp.harness.config.code import Signature
from capdp.harness.config.document import OBJECT, Document
from capdp.harness.config.passed import passed_function
from capdp.harness.config.schema import Config
from capdp.harness.core.errors import require_known
from capdp.harness.core.recipes import Code
from capdp.harness.core.variants import Variant
from capdp.harness.problems.model import Problem


def plug_in(
    document: Document, text: str, name: str | None = None, files: Iterable[str] = ()
) -> tuple[Code, Signature]:
    folder = document.path.resolve().parent
    if document.functions and text in document.functions:
        return passed_function(document.functions[text], name or text.removeprefix(OBJECT), folder)
    return code.python_function(text, folder, name, list(files))


def read_variants(config: Config, document: Document, problem: Problem | None, folder: Path) -> list[Variant]:
    by_label: dict[str, Variant] = {}
    for index, entry in enumerate(config.algorithms):
        with document.blaming("algorithms", index):
            if entry.function is None:
                found = code.command(entry.command or [], folder, entry.name, entry.files, entry.exit_codes)
            elif problem is None or ":" in entry.function or entry.function.endswith(".py"):
                found = plug_in(document, entry.function, entry.name, entry.files)[0]
            else:
                require_known("algorithm", [entry.function], problem.variants)
                label = entry.name or entry.function
                found = code.builtin_method(label, entry.function, problem.variants[entry.function])
            variant = Variant(found, entry.up_to)
            if by_label.setdefault(variant.label, variant) is not variant:
                raise ValueError(f"{variant.label!r} is listed twice; give one of them a `name`")
    return list(by_label.values())
