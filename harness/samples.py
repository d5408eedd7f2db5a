"""How many samples of its time a trial gets, and which pass over the grid takes each.

A machine has slow spells that last seconds. Samples taken back to back would all fall into one, and bend that part of
the curve. Spread over several passes, some are likely to miss it, and a trial's time is the least of them.
"""

import math
from collections.abc import Collection, Mapping
from typing import Any

from capdp.harness.columns import REMEMBERS, Row

METHOD = "least of three passes"  # a part of each trial's key, so that no curve mixes two ways of timing
PASSES = 3
_LONG = 1.0  # seconds; such a call outlasts most spells, and is timed once
_RECALLED = 50  # a repeat this many times faster than the first call has looked its answer up,
SURELY_WORK = 5e-4  # if the first took too many seconds to have been merely cold


def wanted(repeats: int | None, seconds: float) -> int:
    """`repeats` is the config's, and `seconds` the trial's first sample."""
    if repeats:
        return repeats
    return 1 if seconds >= _LONG else PASSES


def due(repeats: int | None, seconds: float, passes: int) -> int:
    """Return the number of samples that a trial should have after so many passes."""
    return math.ceil(wanted(repeats, seconds) * passes / PASSES)


def still_missing(rows: Collection[Row], repeats: int | None, passes: int) -> dict[str, int]:
    """Return, by trial key, how many samples each row lacks for so many passes. A variant that remembers its results
    gets no later pass, which would only time it looking them up."""
    remembering = {row["algorithm"] for row in rows if row["detail"] == REMEMBERS}
    timed = [row for row in rows if row["status"] == "ok" and row["algorithm"] not in remembering]
    missing = {row["trial_key"]: due(repeats, row["samples"][0], passes) - len(row["samples"]) for row in timed}
    return {key: count for key, count in missing.items() if count > 0}


def was_recalled(first_seconds: float, repeat_seconds: float) -> bool:
    return first_seconds >= SURELY_WORK and first_seconds > _RECALLED * repeat_seconds


def time_columns(samples: list[float], cpu_samples: list[float]) -> Row:
    """A command that times itself has no CPU time."""
    columns: Row = {"samples": samples, "seconds": min(samples)}
    if cpu_samples:
        columns |= {"cpu_samples": cpu_samples, "cpu_seconds": min(cpu_samples)}
    return columns


def cpu_samples_of(row: Mapping[str, Any]) -> list[float]:
    """A parameter may have taken that column, or the one that is worked out from it."""
    if isinstance(row.get("cpu_samples"), list) and row.get("cpu_seconds") in row["cpu_samples"]:
        return row["cpu_samples"]
    return []


def as_first_timed(row: Row) -> Row:
    """Sizes are chosen during the first pass. A resumed run must choose the same ones after later passes."""
    if not row.get("samples"):
        return row
    return row | time_columns(row["samples"][:1], cpu_samples_of(row)[:1])


def unloaded_seconds(row: Row) -> float:
    """Load can stretch a short call twentyfold, which would pass for the start of an exponential cost."""
    seconds, cpu = row.get("seconds") or 0, row.get("cpu_seconds")
    return min(seconds, cpu) if isinstance(cpu, float) and row.get("waits_or_parallel") is False else seconds
