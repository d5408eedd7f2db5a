"""Which of two answers is better, and how far an answer is from the optimum."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from enum import StrEnum
from typing import Any

from capdp.harness.core.answers import as_number, plain_number, same_answer
from capdp.harness.core.rows import Row


class Objective(StrEnum):
    MAXIMISE = "maximise"
    MINIMISE = "minimise"

    def best(self, answers: Iterable[Any]) -> int | float | None:
        """Return None if none of these stored answers is a number."""
        numbers = [number for number in map(as_number, answers) if number is not None]
        if not numbers:
            return None
        return plain_number(max(numbers) if self is Objective.MAXIMISE else min(numbers))

    def is_better(self, first: Any, second: Any) -> bool:
        """Two answers that agree but for rounding are as good as each other."""
        a, b = as_number(first), as_number(second)
        if a is None or b is None or same_answer(first, second):
            return False
        return a > b if self is Objective.MAXIMISE else a < b


def gap(answer: Any, optimum: Any) -> float | None:
    """Return the answer's distance from the optimum, as a fraction of the optimum."""
    found, best = as_number(answer), as_number(optimum)
    if found is None or best is None:
        return None
    if same_answer(answer, optimum):
        return 0.0
    return abs(float((found - best) / best)) if best else math.inf


def with_gaps(rows: Sequence[Row], objective: Objective | None, *, seeds_share_instances: bool) -> list[Row]:
    """Give each row its instance's optimum, which is the published one or else the best answer, and its gap."""

    def instance_of(row: Row) -> tuple[str, int]:
        return row.grid_point, 0 if seeds_share_instances else row.seed

    answers = defaultdict(set)
    for row in rows:
        if row.is_ok:
            answers[instance_of(row)].add(row.costs.get("answer"))
    best = {instance: objective.best(given) for instance, given in answers.items()} if objective else {}
    filled = []
    for row in rows:
        optimum = best.get(instance_of(row)) if row.published_optimum is None else row.published_optimum
        distance = gap(row.costs.get("answer"), optimum) if row.is_ok else None
        is_current = (row.optimum, row.optimality_gap) == (optimum, distance)
        filled.append(row if is_current else replace(row, optimum=optimum, optimality_gap=distance))
    return filled
