"""How a trial's samples are taken and put together. No test here looks at how long anything took."""

import json
import pickle
from dataclasses import replace
from types import SimpleNamespace

import pytest

from capdp.harness.core import samples
from capdp.harness.core.calls import Instance
from capdp.harness.core.rows import Row, Samples, Status
from capdp.harness.run import passes
from capdp.harness.run.child import sampling
from capdp.harness.run.child.command import Call
from capdp.harness.run.job import Revisit
from capdp.harness.run.usage import Usage

LOGGING = """
    import time
    def f(n):
        time.sleep(0.006)
        with open("calls", "a") as file: print(n, file=file)
        return n
"""


def calls(lab):
    return list(map(int, (lab.folder / "calls").read_text().split()))


@pytest.mark.slow
def test_later_passes_are_shuffled_and_a_run_resumes_between_them(lab, monkeypatch):
    sizes = list(range(1, 9))
    lab.write("p.py", LOGGING)
    lab.config(grid={"n": sizes}, repeats="")
    with_samples, visited = passes.with_samples, []

    def interrupted(row, revisit, result):
        visited.append(row.point["n"])
        if len(visited) == 12:
            raise OSError("the disk is full")
        return with_samples(row, revisit, result)

    monkeypatch.setattr(passes, "with_samples", interrupted)
    lab.run(status=2)
    assert sorted(lab.rows().samples.map(len)) == [2] * 5 + [3] * 3
    assert "5 to time again" in lab.run("--dry-run").stdout
    assert "ran 5 of 8" in lab.run().stderr
    assert "ran 0 of 8" in lab.run().stderr

    second, third = visited[:8], visited[8:11] + visited[12:]
    assert sorted(second) == sorted(third) == sizes
    assert len({tuple(sizes), tuple(second), tuple(third)}) == 3
    assert calls(lab)[-5:] == visited[-5:]
    rows = lab.rows()
    assert rows.seconds.tolist() == rows.samples.map(min).tolist()
    assert rows.cpu_seconds.tolist() == rows.cpu_samples.map(min).tolist()
    assert set(rows.samples.map(len)) == set(rows.cpu_samples.map(len)) == set(rows.yardstick_samples.map(len)) == {3}


@pytest.mark.slow
def test_only_a_short_call_that_keeps_its_input_is_looped(lab):
    lab.write("sizes.py", "def make(n): return list(range(n))")
    lab.write(
        "p.py",
        """
        def reads(items): return items[-1]
        def pops(items): return items.pop()
        def yields(items): yield items[-1]
        """,
    )
    lab.config(grid={"n": [5, 6, 7]}, algorithms=["p.py:reads", "p.py:pops"], repeats=4)
    lab.run()
    looped = lab.rows().groupby("algorithm").calls_per_sample.max()
    assert (looped["p.py:reads"] > 1, looped["p.py:pops"]) == (True, 1)
    assert set(lab.rows().samples.map(len)) == {4}
    lab.config(algorithms=["p.py:yields"])
    lab.run()
    assert set(lab.rows().calls_per_sample) == {1}


@pytest.mark.slow
def test_a_cache_that_hangs_on_the_input_is_not_looped_over(lab):
    lab.write("sizes.py", "def make(n): return 'x' * n")
    lab.config(grid={"n": [2**17, 2**18]}, algorithms=["p.py:f"], repeats=3)
    lab.write("p.py", "def f(text): return hash(text)")
    assert "remembers results" in lab.run().stderr
    assert set(lab.rows().calls_per_sample) == {1}


@pytest.mark.slow
def test_a_function_that_cannot_be_called_twice_keeps_its_first_time(lab):
    lab.write(
        "p.py",
        """
        import time
        seen = []
        def f(n):
            assert n == 1 or n not in seen
            seen.append(n)
            time.sleep(0.006)
            return n
        """,
    )
    lab.config(repeats="")
    assert "failed when it was timed again" in lab.run().stderr
    assert lab.statuses() == ["ok"] * 3
    assert "ran 0 of 3" in lab.run().stderr


@pytest.mark.slow
def test_an_instance_is_made_once_for_all_passes(lab):
    lab.write("sizes.py", "def make(n):\n with open('calls', 'a') as file: print(n, file=file)\n return n")
    lab.write("p.py", "def f(n): return n")
    lab.config(repeats=3)
    lab.run()
    assert calls(lab) == [1, 2, 3]


@pytest.mark.slow
def test_a_parameter_may_have_the_name_of_a_column_for_samples(lab):
    lab.write("p.py", "def f(n): return n")
    lab.config(grid={"n": [1, 2], "cpu_samples": 7, "calls_per_sample": "many"}, repeats=3)
    lab.run()
    rows = lab.rows()
    assert (set(rows.cpu_samples), set(rows.calls_per_sample), set(rows.samples.map(len))) == ({7}, {"many"}, {3})
    assert json.loads(rows.grid_point[0])["cpu_samples"] == 7


@pytest.mark.parametrize(
    ("repeats", "seconds", "expected"),
    [
        (None, 0.01, [1, 2, 3]),
        (None, 0.07, [1, 2, 2]),
        (None, 5, [1, 1, 1]),
        (1, 0.01, [1, 1, 1]),
        (2, 5, [1, 2, 2]),
        (10, 0.01, [4, 7, 10]),
    ],
)
def test_samples_are_spread_over_the_passes(repeats, seconds, expected):
    in_all = samples.wanted(repeats, seconds, peak_bytes=None)
    assert [samples.due(in_all, number) for number in (1, 2, 3)] == expected


@pytest.mark.parametrize(("peak_bytes", "expected"), [(None, {}), (10**6, {}), (70 * 10**6, {"key": 2})])
def test_a_first_call_that_fresh_memory_may_have_made_long_is_timed_again(peak_bytes, expected):
    row = Row(Status.OK, trial_key="key", costs={"peak_bytes": peak_bytes}, samples=Samples((0.14,)))
    assert samples.still_missing([row], None, passes=3) == expected


def timed(seconds, cpu_seconds):
    row = Row(Status.OK, cpu="x", limit_seconds=9.0, waits_or_parallel=False)
    return row.with_samples(Samples(seconds, cpu_seconds))


ROW = timed((0.4,), (0.3,))
FAILED = "it failed when it was timed again, so only its earlier samples are used (no)"


@pytest.mark.parametrize(
    ("result", "expected"),
    [
        (timed((0.2,), (0.1,)), timed((0.4, 0.2), (0.3, 0.1))),
        (replace(timed((0.2,), (0.1,)), cpu="another"), ROW),
        (
            timed((0.02,), (0.02,)),
            replace(timed((0.4, 0.02), (0.3, 0.02)), first_call_seconds=0.3, repeat_seconds=0.02),
        ),
        (Row(Status.TIMEOUT, cpu="x"), timed((0.4, 9.0), (0.3, 9.0))),
        (Row(Status.ERROR, "no", cpu="x"), replace(ROW, repeat_failed=True, detail=FAILED)),
    ],
)
def test_what_a_later_pass_does_to_a_row(result, expected):
    assert passes.with_samples(ROW, Revisit(1, 1, 0.4), result) == expected


def test_sizes_are_chosen_from_the_first_pass_alone():
    assert samples.as_first_timed(timed((0.4, 0.2), (0.3, 0.1))) == ROW


def test_a_short_call_that_load_interrupts_is_still_looped():
    """Otherwise the larger instances, whose copying uses up a time slice, would be timed cold and the others warm."""
    interrupted = Call(None, seconds=0.02, peak=None, usage=Usage(cpu=1e-6, own_gap=False))
    stopwatch = SimpleNamespace(sample=lambda *arguments, **options: interrupted)
    job = SimpleNamespace(recipe=None, variant=SimpleNamespace(code=SimpleNamespace(kind="python")), repeats=1)
    assert sampling.rehearse(stopwatch, job, pickle.dumps(Instance((1,)))).calls_per_sample >= 1000
