"""How many samples of its time a trial gets, and which pass over the grid takes each.

A machine has slow spells that last seconds. Samples taken back to back would all fall into one, and bend that part of
the curve. Spread over several passes, some are likely to miss it, and a row's `seconds` is the least of them.
"""

import math
from collections.abc import Collection

from capdp.harness.core.recall import FRESH_MEMORY
from capdp.harness.core.rows import Recall, Row, Samples

# A part of each trial's key, so that no curve mixes two ways of timing.
METHOD = "least of three passes, with repeats checked"
PASSES = 3
_LONG, _VERY_LONG = 0.05, 0.1  # seconds; a long call evens out some spells by itself, and gets two samples, or one


def wanted(repeats: int | None, first_sample: float, peak_bytes: int | None) -> int:
    """`repeats` is the config's. A trial's first call pays for all its pages, so that its peak memory shows. A call
    that may be long for that reason alone is treated as a short one."""
    if repeats:
        return repeats
    seconds = first_sample - FRESH_MEMORY * (peak_bytes or 0)
    if seconds >= _VERY_LONG:
        return 1
    return 2 if seconds >= _LONG else PASSES


def wanted_for(repeats: int | None, row: Row) -> int:
    return wanted(repeats, row.samples.wall[0], row.costs.get("peak_bytes"))


def due(in_all: int, passes: int) -> int:
    """Return how many of its samples a trial should have after so many passes."""
    return math.ceil(in_all * passes / PASSES)


def still_missing(rows: Collection[Row], repeats: int | None, passes: int) -> dict[str, int]:
    """Return, by trial key, how many samples each row lacks for so many passes. A variant that remembers its results
    gets no later pass, which would only time it looking them up. Nor does an anytime one, as a trace is of one call."""
    remembering = {row.algorithm for row in rows if row.remembers_results not in (None, Recall.NOWHERE)}
    timed = [row for row in rows if row.is_ok and row.algorithm not in remembering and not row.repeat_failed]
    timed = [row for row in timed if row.trace is None]
    missing = {row.trial_key: due(wanted_for(repeats, row), passes) - len(row.samples.wall) for row in timed}
    return {key: count for key, count in missing.items() if count > 0}


def as_first_timed(row: Row) -> Row:
    """Sizes are chosen during the first pass. A resumed run must choose the same ones after later passes."""
    return row.with_samples(Samples(*(entries[:1] for entries in row.samples))) if row.samples.wall[1:] else row
