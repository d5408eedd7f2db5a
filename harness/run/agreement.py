"""Check the answers on one instance against each other, and decide which of them are wrong."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from capdp.harness.core.answers import same_answer
from capdp.harness.core.objective import Objective
from capdp.harness.core.rows import Row, Status
from capdp.harness.core.variants import Description


class Jury(NamedTuple):
    """Whose answers count, by label."""

    trusted: Collection[str]
    heuristics: Collection[str]  # these have no vote, and may fall short
    objective: Objective


def jury_of(trusted: Collection[str], variants: Iterable[Description], objective: Objective | None) -> Jury:
    """With no objective, no answer is verified or a heuristic's, so either direction will do."""
    return Jury(trusted, {variant.label for variant in variants if not variant.exact}, objective or Objective.MAXIMISE)


def _answer(row: Row) -> Any:
    return row.costs["answer"]


def _majority(answers: list[Any]) -> Any:
    return next(
        (answer for answer in answers if 2 * sum(same_answer(answer, other) for other in answers) > len(answers)), None
    )


def _is_right(row: Row, right: Any, jury: Jury) -> bool:
    """`right` is None where the optimum is unknown."""
    if row.algorithm in jury.heuristics:
        return not jury.objective.is_better(_answer(row), right)
    return right is not None and same_answer(_answer(row), right)


def _settled(rows: list[Row], jury: Jury, ask_referee: Callable[[], Any]) -> tuple[Any, str]:
    """Return the right answer, or None if nothing shows it, and what to say of one that differs."""
    published = next((row.published_optimum for row in rows if row.published_optimum is not None), None)
    if published is not None:
        return published, f"the known optimum is {published}"
    exact = [row for row in rows if row.algorithm not in jury.heuristics]
    if not exact:
        return None, ""
    if all(_is_right(row, _answer(exact[0]), jury) for row in rows):
        return _answer(exact[0]), ""
    right = _majority([_answer(row) for row in exact if row.algorithm in jury.trusted])
    if right is None:
        right = ask_referee()
    if right is None:
        right = _majority([_answer(row) for row in exact])
    # A verified solution is proof that nothing worse is optimal, whoever says otherwise.
    proven = jury.objective.best(_answer(row) for row in rows if row.verified)
    if proven is not None and (right is None or jury.objective.is_better(proven, right)):
        if not any(same_answer(_answer(row), proven) for row in exact):
            return None, f"a heuristic found a solution that is worth {proven}"
        right = proven
    if right is None:
        return None, "the variants disagree; name a `reference`, or mark a heuristic `exact: false` or `anytime: true`"
    return right, f"the right answer is {right}"


def reconcile(rows: list[Row], jury: Jury, ask_referee: Callable[[], Any]) -> list[Row]:
    """Return the rows of one instance whose status must change, changed.

    The right answer is the published one, else that of most trusted variants, else the referee's, else that of most
    exact variants. If there is none, all exact variants that answered are wrong. A row outvoted earlier can be cleared.
    """
    rows = [row for row in rows if "answer" in row.costs and (row.is_ok or row.outvoted)]
    right, against = _settled(rows, jury, ask_referee)
    changed = []
    for row in rows:
        if not _is_right(row, right, jury):
            wrong = replace(row, status=Status.WRONG, outvoted=True, detail=f"answered {_answer(row)}, but {against}")
            changed += [wrong] if wrong != row else []
        elif not row.is_ok:
            changed.append(replace(row, status=Status.OK, outvoted=False, detail=None))
    return changed
