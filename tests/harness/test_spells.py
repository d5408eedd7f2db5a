"""Made-up samples, with a machine whose speed is known."""

import numpy as np
import pandas as pd
import pytest

from capdp.harness.analysis.spells import at_one_speed

TRUE = 2.0 ** np.arange(12)


def times(sensitivity, unseen=1, samples=3):
    """The machine is slow for all samples of the three largest trials, and for a third of the others'."""
    slowness = np.where(np.arange(12 * samples).reshape(12, -1) % 4 == 0, 1.6, 1)
    slowness[-3:] = 1.6
    lists = TRUE[:, None] * slowness**sensitivity
    lists[5, 1:] *= unseen
    rows = pd.DataFrame({"samples": list(lists), "yardstick_samples": list(5e-5 * slowness)})
    return at_one_speed(rows, "samples", lists.min(axis=1))


@pytest.mark.parametrize("sensitivity", [0, 0.5, 1])
def test_a_variant_is_corrected_as_far_as_it_follows_the_yardstick(sensitivity):
    assert times(sensitivity) == pytest.approx(TRUE)


def test_a_spell_that_the_yardstick_misses_is_left_out():
    assert times(1, unseen=3)[5] == pytest.approx(TRUE[5], rel=0.01)


def test_single_samples_stay_as_they_are():
    assert times(1, samples=1)[-1] == 1.6 * TRUE[-1]


def test_rows_of_older_formats_stay_as_they_are():
    rows = pd.DataFrame({"samples": [[1.0, 2.0, 3.0]] * 20, "yardstick_samples": None})
    assert at_one_speed(rows, "samples", np.full(20, 2.0)).tolist() == [2] * 20
