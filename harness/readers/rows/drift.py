"""Take the drift in the machine's speed out of one variant's times.

Each sample comes with the time of a fixed loop, the yardstick, taken just before and after it. The samples of one trial
differ only by noise, so they show how far this variant follows the yardstick: wholly if it computes, and not at all if
it waits. Every sample is then scaled to the yardstick's median. A trial's time is the mean of those of its
samples that are near the least, since the others met something that the yardstick did not.
"""

from collections.abc import Sequence

import numpy as np

from capdp.algorithms.results import Array

_FEWEST_REPEATS = 10  # samples beyond each trial's first; fewer do not show how far a variant follows the yardstick
_MOST_CORRECTION = np.log(2)  # a yardstick that is further from its median was interrupted, and says nothing more
_NEAR = np.log(1.3)  # three times the scatter that the correction leaves


def correct_drift(times: Array, samples: Sequence[Sequence[float]], yardsticks: Sequence[Sequence[float]]) -> Array:
    """Each of the `times` is the least of a trial's `samples`. Trials without yardsticks keep their times."""
    usable = [
        index
        for index, (repeats, beside) in enumerate(zip(samples, yardsticks, strict=True))
        if len(repeats) == len(beside) > 0 and min(repeats) == times[index] > 0
    ]
    counts = np.array([len(samples[index]) for index in usable], dtype=int)
    if counts.sum() - len(usable) < _FEWEST_REPEATS:
        return times
    trial, starts = np.repeat(np.arange(len(usable)), counts), counts.cumsum() - counts
    logs, slowness = (np.log(np.concatenate([lists[index] for index in usable])) for lists in (samples, yardsticks))
    slowness = np.clip(slowness - np.median(slowness), -_MOST_CORRECTION, _MOST_CORRECTION)
    within = slowness - (np.bincount(trial, slowness) / counts)[trial]
    sensitivity = np.clip(within @ logs / max(within @ within, 1e-12), 0, 1)
    logs -= sensitivity * slowness
    is_near = logs <= np.minimum.reduceat(logs, starts)[trial] + _NEAR
    corrected = times.copy()
    corrected[usable] = np.exp(np.bincount(trial, is_near * logs) / np.bincount(trial, is_near))
    return corrected
