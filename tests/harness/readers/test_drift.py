"""Made-up samples, with a machine whose speed is known."""

import numpy as np
import pandas as pd
import pytest

from capdp.harness.core.columns import as_row
from capdp.harness.core.metrics import SECONDS
from capdp.harness.readers.rows.costs import costs_of
from capdp.harness.readers.rows.drift import correct_drift

TRUE = 2.0 ** np.arange(12)


def trials(sensitivity, unseen=1, samples=3):
    """The machine is slow for all samples of the three largest trials, and for a third of the others'."""
    slowness = np.where(np.arange(12 * samples).reshape(12, -1) % 4 == 0, 1.6, 1)
    slowness[-3:] = 1.6
    lists = TRUE[:, None] * slowness**sensitivity
    lists[5, 1:] *= unseen
    return pd.DataFrame(
        {"seconds": lists.min(axis=1), "samples": list(lists), "yardstick_samples": list(5e-5 * slowness)}
    )


def times(sensitivity, **options):
    rows = trials(sensitivity, **options)
    return correct_drift(rows.seconds.to_numpy(), rows.samples, rows.yardstick_samples)


@pytest.mark.parametrize("sensitivity", [0, 0.5, 1])
def test_a_variant_is_corrected_as_far_as_it_follows_the_yardstick(sensitivity):
    assert times(sensitivity) == pytest.approx(TRUE)


@pytest.mark.parametrize(("stretch", "waits", "expected"), [(1, False, TRUE), (3, False, TRUE), (3, True, 3 * TRUE)])
def test_stored_times_are_corrected_and_cpu_time_stands_in_unless_the_call_waits(stretch, waits, expected):
    rows = trials(1).assign(algorithm="a", status="ok", cpu="x", limit_seconds=1e6, waits_or_parallel=waits)
    rows = rows.assign(cpu_seconds=rows.seconds, cpu_samples=rows.samples)
    rows = rows.assign(seconds=stretch * rows.seconds, samples=stretch * rows.samples)
    assert costs_of(list(map(as_row, rows.to_dict("records"))), SECONDS).cost == pytest.approx(expected)


def test_a_spell_that_the_yardstick_misses_is_left_out():
    assert times(1, unseen=3)[5] == pytest.approx(TRUE[5], rel=0.01)


def test_single_samples_stay_as_they_are():
    assert times(1, samples=1)[-1] == 1.6 * TRUE[-1]


def test_rows_of_older_formats_stay_as_they_are():
    assert correct_drift(np.full(20, 2.0), [(1.0, 2.0, 3.0)] * 20, [()] * 20).tolist() == [2] * 20
