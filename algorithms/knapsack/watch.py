"""A view of a search in progress, through which it can also be stopped."""

import math
import time

from capdp.algorithms.compiled import seconds_compiling


def _clock() -> float:
    """Compiling does not count, or a first call would have no time left to search."""
    return time.monotonic() - seconds_compiling()


class TimeUpError(Exception):
    """Unwinds a search to where its best solution is held."""


class Watch:
    """Another thread may read `seen` and call `stop`. Values are in the instance's scaled unit."""

    def __init__(self, seconds: float = math.inf) -> None:
        self.deadline = _clock() + seconds
        self.base = 0  # what the gains that are reported add to
        self.seen: tuple[int, int] | None = None  # the best value known, and one that no solution exceeds

    def stop(self) -> None:
        self.deadline = -math.inf

    def check(self) -> None:
        if _clock() >= self.deadline:
            raise TimeUpError

    def report(self, best: int, bound: int) -> None:
        self.seen = self.base + best, self.base + max(best, bound)
