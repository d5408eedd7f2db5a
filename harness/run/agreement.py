"""When variants disagree on one instance, decide which of them are wrong."""

from collections.abc import Callable, Collection
from typing import Any

from capdp.harness.core.answers import as_number, same_answer
from capdp.harness.core.columns import Cells


def _majority(answers: list[Any]) -> Any:
    return next(
        (answer for answer in answers if 2 * sum(same_answer(answer, other) for other in answers) > len(answers)), None
    )


def _right_answer(rows: list[Cells], trusted: Collection[str], ask_referee: Callable[[], Any]) -> Any:
    votes = [row["answer"] for row in rows if row["algorithm"] in trusted]
    right = _majority(votes)
    if right is None:
        right = ask_referee()
    if right is None:
        right = _majority([row["answer"] for row in rows])
    # A verified solution is proof that nothing lower is optimal, whoever says otherwise.
    proven = max((as_number(row["answer"]) or 0 for row in rows if row["verified"]), default=None)
    if proven is not None and (right is None or (as_number(right) or 0) < proven):
        return next(row["answer"] for row in rows if row["verified"] and (as_number(row["answer"]) or 0) == proven)
    return right


def reconcile(rows: list[Cells], trusted: Collection[str], ask_referee: Callable[[], Any]) -> list[Cells]:
    """Return the rows of one instance whose status must change, changed.

    The right answer is that of most trusted variants, else the referee's, else that of most variants.
    If there is none, all who answered are wrong. A row outvoted earlier can be cleared again.
    """
    rows = [row for row in rows if row["answer"] is not None and (row["status"] == "ok" or row["outvoted"])]
    if all(same_answer(row["answer"], rows[0]["answer"]) for row in rows):
        right = rows[0]["answer"] if rows else None
    else:
        right = _right_answer(rows, trusted, ask_referee)
    changed = []
    for row in rows:
        if right is not None and same_answer(row["answer"], right):
            verdict = {"status": "ok", "outvoted": False, "detail": None}
        else:
            against = "the variants disagree; name a `reference`" if right is None else f"the right answer is {right}"
            verdict = {
                "status": "wrong",
                "outvoted": True,
                "detail": f"answered {row['answer']}, but {against}",
            }
        if row["status"] != verdict["status"]:
            changed.append(row | verdict)
    return changed
