"""Where a variant is found to keep its results, from made-up rows."""

import pytest

from capdp.harness.config.document import as_document
from capdp.harness.config.loading import load_experiment
from capdp.harness.core.rows import Recall, Row, Status
from capdp.harness.plan.planner import next_trials
from capdp.harness.plan.probes import probed

SAME, NONE, FAILS = "as dear as before", "no dearer than its repeats", "fails"


def found(first_calls, in_a_new_process):
    """`first_calls` has the seconds of those that were far dearer than their repeats, by n."""
    config = {"name": "e", "generator": lambda n: n, "algorithms": [abs], "grid": {"n": [1, 2, 3, 4, 5]}, "seeds": 1}
    experiment, rows = load_experiment(as_document(config)), {}
    for trial in next_trials(experiment, {}, has_valgrind=False).trials:
        rows[trial.key] = Row(Status.OK, first_call_seconds=first_calls.get(trial.values["n"]), repeat_seconds=1e-6)
    for key, probe in next_trials(experiment, rows, has_valgrind=False).probes.items():
        again = {SAME: rows[key], NONE: Row(Status.OK), FAILS: Row(Status.ERROR)}[in_a_new_process]
        return probed(rows[key], probe, again).remembers_results
    return None


@pytest.mark.parametrize(
    ("first_calls", "in_a_new_process", "expected"),
    [
        ({1: 0.1}, SAME, None),  # the warm-up sets things up
        ({3: 0.1}, SAME, None),  # and so may one other call
        ({5: 1e-4}, SAME, Recall.IN_PROCESS),
        ({2: 1e-4, 3: 1e-4}, SAME, Recall.IN_PROCESS),
        ({5: 1e-4}, NONE, Recall.NOWHERE),
        ({5: 2e-3}, NONE, Recall.OUTSIDE),
        ({3: 1e-4, 5: 1e-4}, NONE, Recall.OUTSIDE),
        ({5: 1e-4}, FAILS, Recall.IN_PROCESS),
        ({5: 2e-3}, FAILS, Recall.OUTSIDE),
    ],
)
def test_what_a_probe_finds(first_calls, in_a_new_process, expected):
    assert found(first_calls, in_a_new_process) is expected
