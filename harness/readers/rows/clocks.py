"""The one clock by which several variants are compared."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from capdp.harness.core.rows import Row, Status
from capdp.harness.readers.rows.costs import load_of, rarely_waits


class Clock(NamedTuple):
    is_cpu: bool  # or else the wall clock
    load: float | None  # the most that load stretched a wall time
    self_timed: tuple[str, ...]  # the commands that report their own time

    @property
    def name(self) -> str:
        return "CPU time" if self.is_cpu else "wall-clock time"


def _times_itself(row: Row) -> bool:
    """Format version 1 has no CPU times, and no count of calls either."""
    return row.cpu_seconds is None and row.calls_per_sample is not None and row.trace is None


def common_clock(by_label: Mapping[str, Sequence[Row]]) -> Clock:
    """CPU time stands in on a busy machine, if it can for every variant. It cannot where a limit stopped a trial,
    since limits are on the wall clock."""
    finished = {label: ok for label, rows in by_label.items() if (ok := [row for row in rows if row.is_ok])}
    load = max((load_of(rows) or 0 for rows in finished.values()), default=0) or None
    has_limit = any(row.status is Status.TIMEOUT or row.trace for rows in by_label.values() for row in rows)
    has_cpu_times = all(
        all(row.cpu_seconds for row in rows)
        and rarely_waits(np.array([row.waits_or_parallel is not False for row in rows]))
        for rows in finished.values()
    )
    self_timed = tuple(label for label, rows in finished.items() if any(map(_times_itself, rows)))
    return Clock(bool(load) and has_cpu_times and not has_limit, load, self_timed)
