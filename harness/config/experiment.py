"""A config checked against the problems, generators and variants that it names."""

import hashlib
import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from harness.columns import COLUMNS
from harness.config import code
from harness.config.bundled import bundled_configs
from harness.config.code import Code, Signature
from harness.config.document import Document, Place, read_document
from harness.config.grid import MAX_TRIALS, Grid, is_value, read_grid
from harness.config.schema import Config, validate
from harness.errors import unknown
from harness.formulas import parse
from harness.problems.model import Generator, Instance, Problem


class Point(NamedTuple):
    values: dict[str, Any]  # every name in the grid
    instance: Instance | None = None  # given outright, by a generator that reads files

    @property
    def text(self) -> str:
        return json.dumps(self.values, sort_keys=True)


@dataclass(frozen=True, eq=False)
class Experiment:
    config: Config
    document: Document
    generator: Code
    signature: Signature
    variants: list[Code]
    check: Code | None
    referee: Code | None  # settles a disagreement
    axes: list[str]
    points: list[Point]
    seeds: list[int]

    @property
    def folder(self) -> Path:
        """Where the config's paths start."""
        return self.document.path.resolve().parent

    @property
    def companions(self) -> list[Path]:
        """The configs that `also` names: files beside this one, or else bundled ones."""
        beside, bundled = self.document.path.parent, bundled_configs()
        paths = [beside / name if (beside / name).is_file() else bundled.get(name) for name in self.config.also]
        if None in paths:
            missing = self.config.also[paths.index(None)]
            raise self.document.error(["also"], f"no such file, and {unknown('bundled config', missing, bundled)}")
        return list(filter(None, paths))

    @cached_property
    def by_instructions(self) -> set[str]:
        """The variants whose instructions a claim or a figure asks for."""
        claimed = {claim.algorithm for claim in self.config.claims if claim.cost == "instructions"}
        return claimed.union(*(figure.show for figure in self.config.figures if "instructions" in figure.costs))


def safe_name(name: str) -> str:
    """Return a file name that stays inside its folder, and is no other name's."""
    if re.fullmatch(r"[A-Za-z0-9][\w.-]{0,79}", name, re.ASCII) and not re.search(r"\.(json|html|csv|md|tex)$", name):
        return name
    readable = re.sub(r"[^A-Za-z0-9]+", "-", name).strip("-")[:60]
    return f"{readable}-{hashlib.sha256(name.encode()).hexdigest()[:8]}".lstrip("-")


@contextmanager
def _blaming(document: Document, *place: str | int) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise document.error(place, str(error)) from None


def _require_known(kind: str, names: Any, known: Any) -> None:
    for name in names:
        if name not in known:
            raise ValueError(unknown(kind, name, known))


def _variants(config: Config, document: Document, problem: Problem | None, folder: Path) -> list[Code]:
    found: dict[str, Code] = {}
    for index, entry in enumerate(config.algorithms):
        with _blaming(document, "algorithms", index):
            if entry.function is None:
                variant = code.command(entry.command or [], folder, entry.name, entry.files)
            elif problem is None or ":" in entry.function or entry.function.endswith(".py"):
                variant = code.python_function(entry.function, folder, entry.name, entry.files)[0]
            else:
                _require_known("algorithm", [entry.function], problem.variants)
                label = entry.name or entry.function
                variant = code.builtin_variant(label, entry.function, problem.variants[entry.function])
            if found.setdefault(variant.label, variant) is not variant:
                raise ValueError(f"{variant.label!r} is listed twice; give one of them a `name`")
    return list(found.values())


def _grid(config: Config, document: Document, signature: Signature, measured: list[str], quick: bool) -> Grid:
    smaller = config.quick.grid if quick else {}
    given = config.grid | smaller
    places: dict[str, Place] = {name: ("quick", "grid", name) if name in smaller else ("grid", name) for name in given}
    grid = read_grid(document, given, places, signature.kinds)
    helpers = set().union(*map(grid.needs, given))
    taken = {name.casefold(): name for name in (*measured, *signature.defaults)}
    for name in given:
        with _blaming(document, *places[name]):
            if name not in helpers and not signature.open:
                _require_known(f"parameter of {config.generator}", [name], signature.kinds)
            if name.casefold() in COLUMNS:
                hint = "use the key `seeds`" if name == "seed" else "choose another name"
                raise ValueError(f"{name!r} is a column of the results; {hint}")
            if taken.setdefault(name.casefold(), name) != name:
                raise ValueError(f"{name!r} and {taken[name.casefold()]!r} differ only by case; rename one")
    if missing := [name for name in signature.required if name not in given]:
        raise document.error(["grid"], f"{config.generator} also needs {', '.join(missing)}")
    return grid


def _check_conditions(grid: Grid, points: list[Point], generator: Generator, signature: Signature) -> None:
    given = [name for name, kind in signature.kinds.items() if kind in (int, float) and name in grid.choices]
    known: dict[str, Any] = signature.defaults | {name: [point.values[name] for point in points] for name in given}
    for condition in (*(f"0 <= {name}" for name in given), *generator.conditions):
        for low, high in pairwise(parse(side.strip()) for side in condition.split("<=")):
            names = [*low.names, *high.names]
            if not set(names) <= set(known):
                continue
            if (broken := np.flatnonzero(low.values(known, len(points)) > high.values(known, len(points)))).size:
                values = signature.defaults | points[broken[0]].values
                shown = ", ".join(f"{name} = {values[name]}" for name in names)
                place = next((grid.places[name] for name in names if name in grid.places), ["grid"])
                raise grid.document.error(place, f"the generator needs {low.text} <= {high.text}, but {shown}")


def _catalogue(grid: Grid, generator: Generator, folder: Path) -> list[Point]:
    points = []
    for values in grid.points():
        with _blaming(grid.document, "grid"):
            try:
                found = generator.make(**values | {"folder": (folder / values["folder"]).resolve()})
            except NotImplementedError:
                raise ValueError("the pattern must be relative to the folder") from None
            if not found:
                raise ValueError(f"{values['folder']} holds no instance of this problem (paths start at the config)")
        prefix = f"{Path(values['folder']).name}/" if "folder" in grid.axes else ""
        points += [Point({"file": prefix + name}, instance) for name, instance in found.items()]
    return points


def _check_references(
    config: Config, document: Document, labels: list[str], numeric: list[str], names: list[str]
) -> None:
    """Claims and figures may name only what the experiment will have."""
    for key in "reference", "baseline":
        with _blaming(document, key):
            _require_known("algorithm", filter(None, [getattr(config, key)]), labels)
    for index, entry in enumerate(config.algorithms):
        with _blaming(document, "algorithms", index, "up_to"):
            _require_known("grid parameter", entry.up_to, [name for name in names if name in numeric])
    for index, claim in enumerate(config.claims):
        with _blaming(document, "claims", index, "algorithm"):
            _require_known("algorithm", [claim.algorithm], labels)
        for text in filter(None, [claim.bound, *claim.rivals]):
            with _blaming(document, "claims", index, "bound" if text == claim.bound else "rivals"):
                _require_known("parameter", parse(text).names, numeric)
    for index, figure in enumerate(config.figures):
        with _blaming(document, "figures", index):
            formulas = [figure.x, *(text for texts in figure.show.values() for text in texts)]
            _require_known("algorithm", [*figure.show, *figure.crossover], labels)
            _require_known("parameter", [name for text in formulas for name in parse(text).names], numeric)
            _require_known("grid parameter", [*figure.where, *figure.by], names)
            _require_known("grid parameter", [figure.x, figure.y] if figure.y else [], names)
            if figure.name in [other.name for other in config.figures[:index]]:
                raise ValueError(f"two figures are named {figure.name!r}")


def load_experiment(path: Path, *, quick: bool = False) -> Experiment:
    """Raises InputError, naming file, line and cause, for anything that can be known before running."""
    from harness.problems.registry import PROBLEMS  # which loads Numba, as reading results must not

    document = read_document(path)
    config, folder = validate(document), path.resolve().parent
    if quick and config.repeats is None:
        config = config.model_copy(update={"repeats": 1})
    problem, builtin = PROBLEMS.get(config.problem), None
    named = [config.generator, *(entry.function for entry in config.algorithms if entry.function)]
    if problem is None and any(":" not in name for name in named):  # a new problem has only plug-ins
        raise document.error(["problem"], unknown("problem", config.problem, PROBLEMS))
    with _blaming(document, "generator"):
        if problem is None or ":" in config.generator:
            generator, signature = code.python_function(config.generator, folder, None, [])
        else:
            _require_known("generator", [config.generator], problem.generators)
            builtin = problem.generators[config.generator]
            generator, signature = code.builtin_generator(config.generator, builtin)
    variants = _variants(config, document, problem, folder)
    with _blaming(document, "check"):
        check = code.python_function(config.check, folder, None, [])[0] if config.check else None

    measured = list(problem.parameters) if problem else []
    grid = _grid(config, document, signature, measured, quick)
    from_files = builtin is not None and builtin.catalogue
    seeds = config.quick.seeds if quick and config.quick.seeds is not None else config.seeds
    if from_files and "seeds" not in config.model_fields_set:
        seeds = 1
    trials = grid.size * len(variants) * (seeds if isinstance(seeds, int) else len(seeds))
    if not 0 < trials <= MAX_TRIALS:
        cause = f"points × seeds × algorithms make {trials:,} trials; the limit is {MAX_TRIALS:,}"
        raise (document.error(["grid"], cause) if trials else document.error(["seeds"], "needs at least one seed"))
    points = _catalogue(grid, builtin, folder) if builtin and from_files else list(map(Point, grid.points()))
    if builtin:
        _check_conditions(grid, points, builtin, signature)

    first = signature.defaults | points[0].values
    numeric = list(dict.fromkeys([*(name for name in first if not isinstance(first[name], str)), *measured]))
    _check_references(config, document, [variant.label for variant in variants], numeric, list(points[0].values))
    for key in "harder", "bounded":
        with _blaming(document, key):
            _require_known("grid parameter", getattr(config, key), points[0].values)
    for index, figure in enumerate([] if quick else config.figures):
        for name, wanted in figure.where.items():
            if wanted not in ("min", "max") and not any(is_value(point.values[name], wanted) for point in points):
                raise document.error(
                    ["figures", index, "where"], f"{name} is never {wanted}; use one of its values, min or max"
                )
    referee = next((variant for variant in variants if variant.label == config.reference), None)
    if problem and not referee:
        referee = code.builtin_variant(problem.reference, problem.reference, problem.variants[problem.reference])
    experiment = Experiment(
        config,
        document,
        generator,
        signature,
        variants,
        check,
        referee,
        ["file"] if from_files else grid.axes,
        list({point.text: point for point in points}.values()),
        list(range(seeds)) if isinstance(seeds, int) else list(dict.fromkeys(seeds)),
    )
    if experiment.by_instructions and "instructions" in first:
        raise document.error(["grid", "instructions"], "`cost: instructions` needs this column; choose another name")
    return experiment
