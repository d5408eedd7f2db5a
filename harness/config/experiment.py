"""An experiment: a config with its variants, grid points and seeds worked out."""

import hashlib
import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from capdp.harness.config.bundled import bundled_configs
from capdp.harness.config.code import Signature
from capdp.harness.config.document import Document
from capdp.harness.config.grid import MAX_TRIALS, Grid
from capdp.harness.config.schema import Config
from capdp.harness.core.calls import Instance
from capdp.harness.core.errors import InputError, unknown
from capdp.harness.core.formulas import parse
from capdp.harness.core.profiles import PROFILE_COLUMNS
from capdp.harness.core.recipes import Code
from capdp.harness.problems.model import Generator
from capdp.harness.problems.registry import PROBLEMS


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
        require_few_trials(self.document, grid.size * len(self.variants) * len(self.seeds))
        points = distinct(map(Point, grid.points()))
        if self.generator.kind == "builtin":
            generator = PROBLEMS[self.config.problem].generators[self.generator.label]
            check_conditions(grid, points, generator, self.signature)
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


def distinct(points: Iterable[Point]) -> list[Point]:
    return list({tuple(point.values.values()): point for point in points}.values())


def require_few_trials(document: Document, trials: int) -> None:
    if not 0 < trials <= MAX_TRIALS:
        cause = f"points × seeds × algorithms make {trials:,} trials; the limit is {MAX_TRIALS:,}"
        raise (document.error(["grid"], cause) if trials else document.error(["seeds"], "needs at least one seed"))


def check_conditions(grid: Grid, points: list[Point], generator: Generator, signature: Signature) -> None:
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
