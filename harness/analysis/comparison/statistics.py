"""The statistics of paired times. Each takes the logarithms of their ratios."""

from typing import NamedTuple

import numpy as np
from scipy import special

from capdp.algorithms.results import Array

CONFIDENCE = 0.95
_DIGITS = 12  # to which logarithms are rounded, so that equal ratios tie


class Ratio(NamedTuple):
    """A geometric mean over paired trials. One pair gives no interval."""

    mean: float
    low: float | None
    high: float | None
    pairs: int

    def __str__(self) -> str:
        def short(number: float) -> str:
            return f"{number:,.0f}" if number >= 100 else f"{number:#.3g}"

        interval = "" if self.low is None or self.high is None else f" [{short(self.low)}, {short(self.high)}]"
        return f"{short(self.mean)}×{interval}"


def mean_ratio(logs: Array) -> Ratio:
    if len(logs) < 2:
        return Ratio(float(np.exp(logs.mean())), None, None, len(logs))
    margin = special.stdtrit(len(logs) - 1, (1 + CONFIDENCE) / 2) * logs.std(ddof=1) / np.sqrt(len(logs))
    mean, low, high = np.exp(logs.mean() + np.array([0, -margin, margin])).tolist()
    return Ratio(mean, low, high, len(logs))


def signed_rank_p(logs: Array) -> float:
    """Wilcoxon's two-sided test, without the pairs that tie."""
    differences = logs.round(_DIGITS)
    differences = differences[differences != 0]
    if len(differences) < 2:
        return 1.0
    from scipy import stats  # which takes half a second

    return float(stats.wilcoxon(differences).pvalue)


def holm(p_values: Array) -> Array:
    """Holm's correction: the chance of any false finding among these tests is then at most the level asked for."""
    order, corrected = np.argsort(p_values), np.empty(len(p_values))
    corrected[order] = np.maximum.accumulate(p_values[order] * np.arange(len(p_values), 0, -1))
    return np.minimum(corrected, 1)
