"""An anytime variant gives each better answer, and its limit ends it as `ok`."""

import json
import sys

import pytest

from capdp.harness.run.child.trace import MOST_POINTS, Trace

SOLVERS = """
import itertools, signal, time

def ends(n):
    yield from (1, 2, 3)
def stalls(n):
    yield from (1, 2, 3)
    while True: pass
def swallows(n):
    yield from (1, 2, 3)
    try:
        time.sleep(60)
    except BaseException:
        yield 4
def is_deaf(n):
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGALRM])  # as compiled code is
    yield from (1, 2, 3)
    time.sleep(60)
def floods(n):
    yield from itertools.count(1)
def is_silent(n):
    time.sleep(60)
    yield 1
def crashes(n):
    yield 1
    raise KeyError
def goes_on_changing(weights, values, capacity):
    counts = [0] * len(weights)
    counts[0] = 1
    yield {'value': values[0], 'counts': counts}
    counts[:] = [1] * len(weights)
    time.sleep(60)
def cheats(weights, values, capacity):
    yield {'value': values.sum(), 'counts': [1] * len(weights)}
    time.sleep(60)
"""
LIMIT = 0.5


def run(lab, entry, status=0, **keys):
    lab.write("p.py", SOLVERS)
    keys = {
        "grid": {"n": 1},
        "objective": "maximise",
        "limits": {"seconds": LIMIT, "warmup": LIMIT},
        "repeats": 3,
    } | keys
    lab.config(algorithms=[entry | {"anytime": True}], **keys)
    lab.run(status=status)
    (row,) = lab.rows().itertuples()
    return row


def values(row):
    times, found = zip(*json.loads(row.trace), strict=True)
    assert 0 < times[0] <= times[-1] <= row.seconds
    assert list(times) == sorted(times)
    return list(found)


def test_a_trace_keeps_its_ends_and_every_decade_in_bounded_memory():
    trace = Trace()
    for step in range(1, 20_001):
        trace.add(step / 1000, step)
    assert len(trace.points) <= MOST_POINTS
    assert (trace.points[0], trace.points[-1]) == ((0.001, 1), (20, 20_000))
    assert {len(str(value)) for _, value in trace.points} == {1, 2, 3, 4, 5}


@pytest.mark.slow
@pytest.mark.parametrize("name", ["ends", "stalls", "swallows", "is_deaf"])
def test_a_function_ends_with_its_last_answer(lab, name):
    row = run(lab, {"function": f"p.py:{name}"})
    assert (row.status, row.answer, values(row), len(row.samples)) == ("ok", 3, [1, 2, 3], 1)
    assert (row.seconds == LIMIT) == (name != "ends")


@pytest.mark.slow
@pytest.mark.parametrize("entry", [{"function": "p.py:floods"}, {"command": "seq 1 100000000000"}])
def test_a_flood_of_answers_fills_no_memory(lab, entry):
    row = run(lab, entry, limits={"seconds": LIMIT, "memory": "20 MB"})
    found = values(row)
    assert (row.status, found[-1], found) == ("ok", row.answer, sorted(set(found)))
    assert len(found) <= MOST_POINTS < row.answer


@pytest.mark.slow
@pytest.mark.parametrize(
    ("entry", "status"),
    [
        ({"function": "p.py:is_silent"}, "timeout"),
        ({"function": "p.py:crashes"}, "error"),
        ({"command": "sleep 60"}, "timeout"),
        ({"command": "echo no answer"}, "error"),
        ({"command": "sh -c 'echo 1; exit 3'"}, "error"),
    ],
)
def test_no_answer_is_no_success(lab, entry, status):
    assert run(lab, entry, status=int(status == "error")).status == status


@pytest.mark.slow
@pytest.mark.parametrize(("name", "status"), [("goes_on_changing", "ok"), ("cheats", "wrong")])
def test_the_last_solution_is_verified_as_it_was_yielded(lab, name, status):
    keys = {"problem": "knapsack", "generator": "uncorrelated", "grid": {"n": 10}}
    row = run(lab, {"function": f"p.py:{name}"}, status=int(status == "wrong"), **keys)
    assert (row.status, row.verified) == (status, status == "ok")


@pytest.mark.slow
@pytest.mark.parametrize(("ending", "expected"), [("time.sleep(60)", [1, 2.5]), ("", [1, 2.5, 30])])
def test_a_command_need_not_flush_and_may_print_other_lines(lab, monkeypatch, ending, expected):
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    lines = "print('starting'); print(1); print('[1]'); print('{\"value\": 2.5}'); print(30, end='', flush=True)"
    row = run(lab, {"command": [sys.executable, "-S", "-c", f"import time; {lines}; {ending}"]})
    assert (row.status, values(row), row.answer) == ("ok", expected, expected[-1])


@pytest.mark.slow
def test_another_limit_runs_only_the_trials_that_it_stopped(lab):
    lab.write("p.py", SOLVERS)
    algorithms = [{"function": f"p.py:{name}", "anytime": True} for name in ("ends", "stalls")]
    for limit, ran in (0.2, 2), (0.2, 0), (0.3, 1), (0.1, 1):
        lab.config(algorithms=algorithms, grid={"n": 1}, objective="maximise", limits={"seconds": limit})
        assert f"ran {ran} of 2" in lab.run().stderr
        assert lab.rows().seconds.max() == limit
