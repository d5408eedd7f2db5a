"""When variants disagree on one instance, decide which of them are wrong."""

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any

from capdp.harness.core.answers import as_number, same_answer
from capdp.harness.core.rows import Row, Status


def _answer(row: Row) -> Any:
    return row.costs["answer"]


def _majority(answers: list[Any]) -> Any:
    return next(
        (answer for answer in answers if 2 * sum(same_answer(answer, other) for other in answers) > len(answers)), None
    )


def _right_answer(rows: list[Row], trusted: Collection[str], ask_referee: Callable[[], Any]) -> Any:
    votes = [_answer(row) for row in rows if row.algorithm in trusted]
    right = _majority(votes)
    if right is None:
        right = ask_referee()
    if right is None:
        right = _majority([_answer(row) for row in rows])
    # A verified solution is proof that nothing lower is optimal, whoever says otherwise.
    proven = max((as_number(_answer(row)) or 0 for row in rows if row.verified), default=None)
    if proven is not None and (right is None or (as_number(right) or 0) < proven):
        return next(_answer(row) for row in rows if row.verified and (as_number(_answer(row)) or 0) == proven)
    return right


def reconcile(rows: list[Row], trusted: Collection[str], ask_referee: Callable[[], Any]) -> list[Row]:
    """Return the rows of one instance whose status must change, changed.

    The right answer is that of most trusted variants, else the referee's, else that of most variants.
    If there is none, all who answered are wrong. A row outvoted earlier can be cleared again.
    """
    rows = [row for row in rows if "answer" in row.costs and (row.is_ok or row.outvoted)]
    if all(same_answer(_answer(row), _answer(rows[0])) for row in rows):
        right = _answer(rows[0]) if rows else None
    else:
        right = _right_answer(rows, trusted, ask_referee)
    against = "the variants disagree; name a `reference`" if right is None else f"the right answer is {right}"
    changed = []
    for row in rows:
        is_right = right is not None and same_answer(_answer(row), right)
        if is_right and not row.is_ok:
            changed.append(replace(row, status=Status.OK, outvoted=False, detail=None))
        elif row.is_ok and not is_right:
            detail = f"answered {_answer(row)}, but {against}"
            changed.append(replace(row, status=Status.WRONG, outvoted=True, detail=detail))
    return changed
