"""A knapsack's best value against its capacity, for `capdp solve --plot`."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from capdp.algorithms.results import Array
from capdp.harness.report.figures.canvas import Canvas
from capdp.harness.report.figures.lettering import plain_ticks
from capdp.harness.report.figures.looks import look_at

_MOST_STEPS = 4000


@dataclass(frozen=True, eq=False)
class Staircase:
    title: str
    profile: Array
    subtitle: str = ""

    def numbers(self) -> Any:
        shown = np.unique(np.linspace(0, len(self.profile) - 1, _MOST_STEPS).astype(np.int64))
        return pd.DataFrame({"capacity": shown, "value": self.profile[shown].astype(float)})

    def draw(self, canvas: Canvas) -> None:
        axes, steps = canvas.axes(xlabel="capacity", ylabel="best value"), self.numbers()
        axes.step(steps.capacity, steps.value, where="post", color=look_at(0).colour)
        plain_ticks(axes.xaxis, whole=True)
        plain_ticks(axes.yaxis)
