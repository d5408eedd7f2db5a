"""Check that a config names only what its experiment will have."""

from collections.abc import Iterable

from capdp.harness.config.document import Document
from capdp.harness.config.experiment import (
    Experiment,
    Point,
)
from capdp.harness.config.schema import Config
from capdp.harness.core.columns import BUDGET_COLUMNS, UNSEARCHED_COLUMNS
from capdp.harness.core.errors import require_known
from capdp.harness.core.formulas import is_value, parse
from capdp.harness.core.metrics import COUNTED, METRICS


def check_references(
    config: Config, document: Document, labels: list[str], numeric: list[str], names: list[str]
) -> None:
    """Claims and figures may name only what the experiment will have."""
    for key in "reference", "baseline":
        with document.blaming(key):
            require_known("algorithm", filter(None, [getattr(config, key)]), labels)
    for index, entry in enumerate(config.algorithms):
        with document.blaming("algorithms", index, "up_to"):
            require_known("grid parameter", entry.up_to, [name for name in names if name in numeric])
    for index, claim in enumerate(config.claims):
        with document.blaming("claims", index, "algorithm"):
            if not claim.algorithm:
                raise ValueError(f"the key 'algorithm' is missing; choose from {', '.join(labels)}")
            require_known("algorithm", [claim.algorithm], labels)
        for text in filter(None, [claim.bound, *claim.rivals]):
            with document.blaming("claims", index, "bound" if text == claim.bound else "rivals"):
                require_known("parameter", parse(text).names, numeric)
    for index, figure in enumerate(config.figures):
        with document.blaming("figures", index):
            formulas = [figure.x, *(text for texts in figure.show.values() for text in texts)]
            require_known("algorithm", [*figure.show, *figure.crossover], labels)
            require_known("parameter", [name for text in formulas for name in parse(text).names], numeric)
            require_known("grid parameter", [*figure.where, *figure.by], names)
            require_known("grid parameter", [figure.x, figure.y] if figure.y else [], names)
            if figure.name in [other.name for other in config.figures[:index]]:
                raise ValueError(f"two figures are named {figure.name!r}")
    for key in "harder", "bounded":
        with document.blaming(key):
            require_known("grid parameter", getattr(config, key), names)


def check_slices(config: Config, document: Document, points: list[Point]) -> None:
    for index, figure in enumerate(config.figures):
        for name, wanted in figure.where.items():
            if wanted not in ("min", "max") and not any(is_value(point.values[name], wanted) for point in points):
                cause = f"{name} is never {wanted}; use one of its values, min or max"
                raise document.error(["figures", index, "where"], cause)


def check_columns(experiment: Experiment, parameters: Iterable[str]) -> None:
    """A parameter may take the name of a column that this experiment has no use for, but of no other."""
    document = experiment.document
    needed = [count for count in COUNTED if experiment.requires(count)]
    needed += [str(METRICS[count].profile_column) for count in needed]
    if experiment.config.search:
        needed += UNSEARCHED_COLUMNS.values()
    if experiment.grid.endless:
        needed += BUDGET_COLUMNS
    if taken := [name for name in parameters if name in needed]:
        raise document.error(["grid", taken[0]], "this experiment needs a column of that name; choose another name")
    for variant in experiment.variants:
        if variant.code.kind == "command" and "lines" in experiment.required_counts[variant.label]:
            raise document.error(["claims"], f"{variant.label} is a command, so it has no lines of Python to count")
