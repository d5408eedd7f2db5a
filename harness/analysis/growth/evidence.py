"""Choose what a verdict rests on, and say what that cannot see."""

from typing import Any

from capdp.harness.analysis.rows import nominal, numeric_axes
from capdp.harness.core.formulas import short_number
from capdp.harness.core.profiles import PROFILE_COLUMNS, are_enough, read_profile


def _counted(rows: Any, count: str) -> Any:
    """A parameter may have the count's name, but then there is no profile."""
    if count not in rows or PROFILE_COLUMNS[count] not in rows:
        return rows[:0]
    return rows[(rows.status == "ok") & rows[count].notna() & rows[PROFILE_COLUMNS[count]].notna()]


def _covers(counted: Any, rows: Any, axes: list[str]) -> bool:
    if not len(counted):
        return False
    return all(are_enough(set(nominal(counted, axis)), set(nominal(rows, axis))) for axis in numeric_axes(rows, axes))


def evidence_for(rows: Any, wanted: str, axes: list[str]) -> str:
    """Return the column to judge. A variant's own count comes first, then capdp's, and time stands in for both."""
    if wanted != "ops" or rows.ops.notna().any():
        return wanted
    finished = rows[rows.status == "ok"]
    return next((count for count in PROFILE_COLUMNS if _covers(_counted(rows, count), finished, axes)), "seconds")


def _why_not(rows: Any, count: str) -> str:
    profiles = (read_profile(count, text) for text in rows.get(PROFILE_COLUMNS[count], []))
    failures = [profile.failure for profile in profiles if profile and profile.failure]
    if failures:
        return failures[0]
    if "waits_or_parallel" in rows and rows.waits_or_parallel.eq(True).mean() > 0.5:
        return "the call mostly waits"
    return "too few sizes could be counted within the budget"


def _reach(rows: Any, count: str, axes: list[str]) -> str:
    counted = _counted(rows, count)
    ends = [f"{axis} = {short_number(nominal(counted, axis).max())}" for axis in numeric_axes(counted, axes)]
    return f" up to {' and '.join(ends)}" if ends else ""


def basis(rows: Any, wanted: str, evidence: str, axes: list[str], searched: bool) -> str:
    """Return nothing where the claim or the variant itself says what is judged."""
    if wanted == evidence:
        return ""
    if evidence == "instructions":
        reach = _reach(rows, evidence, axes)
        return f"this rests on machine instructions{reach}, which leave out waiting, caches and the system's work"
    if evidence == "lines":
        why = "" if searched else f" (no instructions were counted: {_why_not(rows, 'instructions')})"
        reach = _reach(rows, evidence, axes)
        return f"this rests on lines of Python and their times{reach}, which can miss a slow part inside C{why}"
    tried = any(column in rows for column in PROFILE_COLUMNS.values())
    why = f" (nothing was counted: {_why_not(rows, 'instructions')})" if tried else ""
    return f"this rests on time, which cannot see a logarithm{why}"
