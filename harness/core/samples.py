"""How many samples of its time a trial gets, and which pass over the grid takes each.

A machine has slow spells that last seconds. Samples taken back to back would all fall into one, and bend that part of
the curve. Spread over several passes, some are likely to miss it, and a row's `seconds` is the least of them.
"""

import math
from collections.abc import Collection, Mapping
from typing import Any

from capdp.harness.core.columns import NOT_REPEATED, REMEMBERS, SAMPLE_COLUMNS, Cells

METHOD = "least of three passes"  # a part of each trial's key, so that no curve mixes two ways of timing
PASSES = 3
_LONG, _VERY_LONG = 0.05, 0.1  # seconds; a long call evens out some spells by itself, and gets two samples, or one
_FRESH_MEMORY = 2e-9  # seconds for each byte, which a virtual machine can take to hand out new pages
_RECALLED = 50  # a repeat this many times faster than the first call has looked its answer up,
SURELY_WORK = 5e-4  # if the first took too many seconds to have been merely cold
_LONG_RECALLED = 10  # the same for a long call, which even fresh pages of memory do not slow by that much


def wanted(repeats: int | None, first_sample: float, peak_bytes: int | None) -> int:
    """`repeats` is the config's. A trial's first call pays for all its pages, so that its peak memory shows. A call
    that may be long for that reason alone is treated as a short one."""
    if repeats:
        return repeats
    seconds = first_sample - _FRESH_MEMORY * (peak_bytes or 0)
    if seconds >= _VERY_LONG:
        return 1
    return 2 if seconds >= _LONG else PASSES


def wanted_for(repeats: int | None, row: Cells) -> int:
    return wanted(repeats, row["samples"][0], row.get("peak_bytes"))


def due(in_all: int, passes: int) -> int:
    """Return how many of its samples a trial should have after so many passes."""
    return math.ceil(in_all * passes / PASSES)


def still_missing(rows: Collection[Cells], repeats: int | None, passes: int) -> dict[str, int]:
    """Return, by trial key, how many samples each row lacks for so many passes. A variant that remembers its results
    gets no later pass, which would only time it looking them up."""
    remembering = {row["algorithm"] for row in rows if row["detail"] == REMEMBERS}
    timed = [row for row in rows if row["status"] == "ok" and row["algorithm"] not in remembering]
    timed = [row for row in timed if not (row["detail"] or "").startswith(NOT_REPEATED)]
    missing = {row["trial_key"]: due(wanted_for(repeats, row), passes) - len(row["samples"]) for row in timed}
    return {key: count for key, count in missing.items() if count > 0}


def was_recalled(first_seconds: float, repeat_seconds: float) -> bool:
    if first_seconds >= _LONG:
        return first_seconds > _LONG_RECALLED * repeat_seconds
    return first_seconds >= SURELY_WORK and first_seconds > _RECALLED * repeat_seconds


def sample_lists(row: Mapping[str, Any]) -> dict[str, list[float]]:
    """Return the columns that have an entry for each sample. A command that times itself has no CPU time, and a
    parameter may have taken a column, or the one that is worked out from it."""
    lists = {name: row[name] for name in SAMPLE_COLUMNS if isinstance(row.get(name), list)}
    if row.get("cpu_seconds") not in lists.get("cpu_samples", []):
        lists.pop("cpu_samples", None)
    return lists


def time_columns(lists: Mapping[str, list[float]]) -> Cells:
    columns: Cells = {name: entries for name, entries in lists.items() if entries}
    if "cpu_samples" in columns:
        columns["cpu_seconds"] = min(columns["cpu_samples"])
    return columns | {"seconds": min(columns["samples"])}


def as_first_timed(row: Cells) -> Cells:
    """Sizes are chosen during the first pass. A resumed run must choose the same ones after later passes."""
    if not row.get("samples"):
        return row
    return row | time_columns({name: entries[:1] for name, entries in sample_lists(row).items()})


def unloaded_seconds(row: Cells) -> float:
    """Load can stretch a short call twentyfold, which would pass for the start of an exponential cost."""
    seconds, cpu = row.get("seconds") or 0, row.get("cpu_seconds")
    return min(seconds, cpu) if isinstance(cpu, float) and row.get("waits_or_parallel") is False else seconds
