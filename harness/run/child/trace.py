"""The answers of an anytime variant over time, in bounded memory."""

import json
import math
from typing import Any

from capdp.harness.run.child.answers import as_answer, stored_form

MOST_POINTS = 500
_SHORTEST = 1e-7  # seconds; no answer comes sooner, whatever the clock says


class Trace:
    def __init__(self) -> None:
        self.points: list[tuple[float, int | float]] = []
        self.ends_in_a_flood = False  # so the last answer was not copied as it came

    def add(self, seconds: float, answer: Any) -> None:
        """An answer whose value is no finite number, as when nothing is feasible yet, has no point."""
        value = stored_form(as_answer(answer).value)
        if isinstance(value, int | float):
            earliest = self.points[-1][0] if self.points else _SHORTEST
            self.points.append((max(seconds, earliest), value))
        if len(self.points) > MOST_POINTS:
            self._thin()

    def _thin(self) -> None:
        """Keep the first point, and the last in each of some equal steps of a logarithmic time axis."""
        first, *others = self.points
        step = math.log(others[-1][0] / first[0]) / (MOST_POINTS // 2) or 1
        last_in_step = {int(math.log(seconds / first[0]) / step): (seconds, value) for seconds, value in others}
        self.points = [first, *last_in_step.values()]

    def as_json(self, end: float) -> str:
        """An answer may have been read just after the call's `end`."""
        return json.dumps([[min(float(f"{seconds:.6g}"), end), value] for seconds, value in self.points])
