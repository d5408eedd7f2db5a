"""A config checked against the problems, generators and variants that it names."""

import hashlib
import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from capdp.algorithms.sources import ROOT, digest
from capdp.harness.columns import COLUMNS, GROWTH_COLUMNS
from capdp.harness.config import code
from capdp.harness.config.bundled import bundled_configs
from capdp.harness.config.code import Signature
from capdp.harness.config.document import OBJECT, Document, Place, read_document
from capdp.harness.config.grid import MAX_TRIALS, Grid, is_value, read_grid
from capdp.harness.config.passed import passed_function
from capdp.harness.config.schema import Config, validate
from capdp.harness.errors import InputError, unknown
from capdp.harness.formulas import parse
from capdp.harness.problems.model import Generator, Instance, Problem
from capdp.harness.problems.registry import PROBLEMS
from capdp.harness.profiles import PROFILE_COLUMNS
from capdp.harness.recipes import Code


class Point(NamedTuple):
    values: dict[str, Any]  # every name in the grid
    instance: Instance | None = None  # given outright, by a generator that reads files

    @property
    def text(self) -> str:
        return json.dumps(self.values, sort_keys=True)


class Searching(NamedTuple):
    against: Code
    steps: int
    mutation: Code | None
    fingerprint: str  # of all that decides which instance is found


class Counted(NamedTuple):
    label: str
    point: str
    seed: int
    cost: str  # "instructions" or "lines"


@dataclass(frozen=True, eq=False)
class Experiment:
    config: Config
    document: Document
    generator: Code
    signature: Signature
    variants: list[Code]
    check: Code | None
    referee: Code | None  # settles a disagreement
    searching: Searching | None
    grid: Grid
    axes: list[str]
    points: list[Point]
    seeds: list[int]
    to_count: frozenset[str]  # the variants that capdp counts, if they return no count of their own
    counted: frozenset[Counted] = frozenset()  # the trials chosen for that so far

    @property
    def folder(self) -> Path:
        """Where the config's paths start."""
        return self.document.path.resolve().parent

    def with_sizes(self, sizes: Mapping[str, list[Any]]) -> "Experiment":
        """Give each range with no `to` these sizes. Raises InputError if the generator cannot take them."""
        if not self.grid.endless:
            return self
        grid = self.grid.with_sizes(sizes)
        _require_few_trials(self.document, grid.size * len(self.variants) * len(self.seeds))
        points = _distinct(map(Point, grid.points()))
        if self.generator.kind == "builtin":
            generator = PROBLEMS[self.config.problem].generators[self.generator.label]
            _check_conditions(grid, points, generator, self.signature)
        return replace(self, grid=grid, points=points)

    def allows(self, sizes: Mapping[str, list[Any]]) -> bool:
        try:
            self.with_sizes(sizes)
        except InputError:  # past what the generator or a formula allows
            return False
        return True

    def rungs(self) -> dict[str, list[Any]]:
        """Return all sizes that each axis of numbers may have, from easy to hard."""
        rungs = dict(self.grid.endless)
        for axis in self.axes:
            choices, harder = self.grid.choices.get(axis, [""]), self.config.harder.get(axis, "higher")
            if axis not in rungs and harder != "neither" and all(type(choice) in (int, float) for choice in choices):
                rungs[axis] = sorted(choices, reverse=harder == "lower")
        return rungs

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
    def up_to(self) -> dict[str, dict[str, float]]:
        return {
            variant.label: entry.up_to for variant, entry in zip(self.variants, self.config.algorithms, strict=True)
        }

    @cached_property
    def required_counts(self) -> dict[str, frozenset[str]]:
        """The counts that a claim or a figure asks for by name, by variant. They are taken on every trial."""
        asked = {(claim.algorithm, claim.cost) for claim in self.config.claims}
        asked |= {(label, cost) for figure in self.config.figures for label in figure.show for cost in figure.costs}
        return {
            variant.label: frozenset(count for count in PROFILE_COLUMNS if (variant.label, count) in asked)
            for variant in self.variants
        }

    def requires(self, count: str) -> bool:
        return any(count in counts for counts in self.required_counts.values())

    def can_count(self, variant: Code, count: str) -> bool:
        """A command has no lines of Python, and a parameter may have taken the count's column."""
        names = {*self.grid.choices, *self.signature.defaults}
        return not (count == "lines" and variant.kind == "command") and names.isdisjoint(
            {count, PROFILE_COLUMNS[count]}
        )

    def counts_for(self, variant: Code, point: str, seed: int) -> tuple[str, ...]:
        """Return the counts to take on a trial. Lines go with instructions, since they name the places."""
        counts = {count for count in PROFILE_COLUMNS if Counted(variant.label, point, seed, count) in self.counted}
        counts |= self.required_counts[variant.label]
        under_search = self.searching and (variant.label in self.to_count or variant is self.searching.against)
        if ("instructions" in counts or under_search) and not variant.trusted and self.can_count(variant, "lines"):
            counts.add("lines")
        return tuple(sorted(counts))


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


def _distinct(points: Iterable[Point]) -> list[Point]:
    return list({tuple(point.values.values()): point for point in points}.values())


def _require_few_trials(document: Document, trials: int) -> None:
    if not 0 < trials <= MAX_TRIALS:
        cause = f"points × seeds × algorithms make {trials:,} trials; the limit is {MAX_TRIALS:,}"
        raise (document.error(["grid"], cause) if trials else document.error(["seeds"], "needs at least one seed"))


def _plug_in(
    document: Document, text: str, name: str | None = None, files: Iterable[str] = ()
) -> tuple[Code, Signature]:
    folder = document.path.resolve().parent
    if document.functions and text in document.functions:
        return passed_function(document.functions[text], name or text.removeprefix(OBJECT), folder)
    return code.python_function(text, folder, name, list(files))


def _with_defaults(config: Config, variants: list[Code], grid: Grid, quick: bool) -> Config:
    """Fill in what depends on the rest of the config."""
    only = variants[0].label if len(variants) == 1 else ""
    claims = [
        claim.model_copy(update={"algorithm": claim.algorithm.removeprefix(OBJECT) or only}) for claim in config.claims
    ]
    changes: dict[str, Any] = {"claims": claims}
    for key in "reference", "baseline":
        changes[key] = getattr(config, key) and getattr(config, key).removeprefix(OBJECT)
    if quick and config.repeats is None:
        changes["repeats"] = 1
    if grid.endless and "seconds" not in config.limits.model_fields_set:  # or one call could outlast the budget
        changes["limits"] = config.limits.model_copy(update={"seconds": min(config.limits.seconds, config.budget / 2)})
    return config.model_copy(update=changes)


def _variants(config: Config, document: Document, problem: Problem | None, folder: Path) -> list[Code]:
    by_label: dict[str, Code] = {}
    for index, entry in enumerate(config.algorithms):
        with _blaming(document, "algorithms", index):
            if entry.function is None:
                variant = code.command(entry.command or [], folder, entry.name, entry.files, entry.exit_codes)
            elif problem is None or ":" in entry.function or entry.function.endswith(".py"):
                variant = _plug_in(document, entry.function, entry.name, entry.files)[0]
            else:
                _require_known("algorithm", [entry.function], problem.variants)
                label = entry.name or entry.function
                variant = code.builtin_variant(label, entry.function, problem.variants[entry.function])
            if by_label.setdefault(variant.label, variant) is not variant:
                raise ValueError(f"{variant.label!r} is listed twice; give one of them a `name`")
    return list(by_label.values())


def _to_count(config: Config, variants: list[Code]) -> frozenset[str]:
    """Our own variants count their operations."""
    claimed = {claim.algorithm for claim in config.claims if claim.bound and claim.cost == "ops"}
    return frozenset(variant.label for variant in variants if variant.label in claimed and not variant.trusted)


def _searching(config: Config, document: Document, variants: list[Code], quick: bool) -> Searching | None:
    if (search := config.search) is None:
        return None
    by_label = {variant.label: variant for variant in variants}
    label = search.against.removeprefix(OBJECT) or (variants[0].label if len(variants) == 1 else "")
    with _blaming(document, "search", "against"):
        _require_known("algorithm", [label], by_label)
        if by_label[label].kind == "builtin" and not by_label[label].trusted:
            raise ValueError(f"{label} counts no operations, so a search has nothing to raise")
    with _blaming(document, "search", "mutation"):
        mutation = _plug_in(document, search.mutation)[0] if search.mutation else None
    steps = (quick and config.quick.steps) or search.steps
    general = digest([*(ROOT / "harness/problems").glob("*.py"), ROOT / "harness/run/child/search.py"])
    fingerprint = f"{by_label[label].fingerprint} {steps} {mutation.fingerprint if mutation else general}"
    return Searching(by_label[label], steps, mutation, fingerprint)


def _grid(config: Config, document: Document, signature: Signature, measured: list[str], quick: bool) -> Grid:
    smaller = config.quick.grid if quick else {}
    given = config.grid | smaller
    if is_ours := not given and bool(document.functions):  # nobody has to guess sizes
        given = {name: {"from": "16"} for name in signature.required}
    places: dict[str, Place] = {name: ("quick", "grid", name) if name in smaller else ("grid", name) for name in given}
    grid = replace(read_grid(document, given, places, signature.kinds), is_ours=is_ours)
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
                instances = generator.make(**values | {"folder": (folder / values["folder"]).resolve()})
            except NotImplementedError:
                raise ValueError("the pattern must be relative to the folder") from None
            if not instances:
                raise ValueError(f"{values['folder']} holds no instance of this problem (paths start at the config)")
        prefix = f"{Path(values['folder']).name}/" if "folder" in grid.axes else ""
        points += [Point({"file": prefix + name}, instance) for name, instance in instances.items()]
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
            if not claim.algorithm:
                raise ValueError(f"the key 'algorithm' is missing; choose from {', '.join(labels)}")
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


def load_experiment(source: Path | Document, *, quick: bool = False) -> Experiment:
    """Raises InputError, naming file, line and cause, for anything that can be known before running."""
    document = source if isinstance(source, Document) else read_document(source)
    config, folder = validate(document), document.path.resolve().parent
    given = "problem" in config.model_fields_set
    problem, builtin = PROBLEMS.get(config.problem) if given else None, None
    named = [config.generator, *(entry.function for entry in config.algorithms if entry.function)]
    if problem is None and any(":" not in name for name in named):  # a new problem has only plug-ins
        cause = "the key 'problem' is missing, which a built-in generator or variant needs"
        raise document.error(["problem"], unknown("problem", config.problem, PROBLEMS) if given else cause)
    with _blaming(document, "generator"):
        if problem is None or ":" in config.generator:
            generator, signature = _plug_in(document, config.generator)
        else:
            _require_known("generator", [config.generator], problem.generators)
            builtin = problem.generators[config.generator]
            generator, signature = code.builtin_generator(config.generator, builtin)
    variants = _variants(config, document, problem, folder)
    with _blaming(document, "check"):
        check = _plug_in(document, config.check)[0] if config.check else None

    measured = list(problem.parameters) if problem else []
    grid = _grid(config, document, signature, measured, quick)
    config = _with_defaults(config, variants, grid, quick)
    from_files = builtin is not None and builtin.catalogue
    seeds = config.quick.seeds if quick and config.quick.seeds is not None else config.seeds
    if from_files and "seeds" not in config.model_fields_set:
        seeds = 1
    _require_few_trials(document, grid.size * len(variants) * (seeds if isinstance(seeds, int) else len(seeds)))
    points = _catalogue(grid, builtin, folder) if builtin and from_files else list(map(Point, grid.points()))
    if builtin:
        _check_conditions(grid, points, builtin, signature)

    first = signature.defaults | points[0].values
    numeric = list(dict.fromkeys([*(name for name in first if not isinstance(first[name], str)), *measured]))
    _check_references(config, document, [variant.label for variant in variants], numeric, list(points[0].values))
    for key in "harder", "bounded":
        with _blaming(document, key):
            _require_known("grid parameter", getattr(config, key), points[0].values)
    for index, figure in enumerate([] if quick or grid.endless else config.figures):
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
        _searching(config, document, variants, quick),
        grid,
        ["file"] if from_files else grid.axes,
        _distinct(points),
        list(range(seeds)) if isinstance(seeds, int) else list(dict.fromkeys(seeds)),
        _to_count(config, variants),
    )
    needed = [count for count in PROFILE_COLUMNS if experiment.requires(count)]
    needed += [PROFILE_COLUMNS[count] for count in needed]
    needed += ["random_ops", "random_lines"] if config.search else []
    needed += GROWTH_COLUMNS if grid.endless else []
    if taken := [name for name in first if name in needed]:
        raise document.error(["grid", taken[0]], "this experiment needs a column of that name; choose another name")
    for variant in variants:
        if variant.kind == "command" and "lines" in experiment.required_counts[variant.label]:
            raise document.error(["claims"], f"{variant.label} is a command, so it has no lines of Python to count")
    return experiment


def load_all(configs: Sequence[Path | Document], quick: bool) -> list[Experiment]:
    """Load these configs, and those that they name under `also`, each once."""
    experiments: dict[str, Experiment] = {}
    waiting, seen = list(configs), set()
    while waiting:
        source = waiting.pop(0)
        if (identity := source.resolve() if isinstance(source, Path) else id(source)) in seen:
            continue
        seen.add(identity)
        experiment = load_experiment(source, quick=quick)
        waiting[:0] = experiment.companions
        other = experiments.setdefault(safe_name(experiment.config.name).casefold(), experiment)
        if other is not experiment:
            raise experiment.document.error(["name"], f"{other.document.path} has this name too")
    return list(experiments.values())
