"""Functions that are hard to measure or to compare: cached, lazy, in place, or with workers."""

import sys
from collections import deque
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from capdp.harness.core.answers import same_answer
from capdp.harness.run.child.answers import as_answer, stored_form

pytestmark = pytest.mark.slow

linux = pytest.mark.skipif(sys.platform != "linux", reason="peak memory needs /proc")
SPIN = "import time\ndef spin(n):\n end = time.thread_time() + n / 1000\n while time.thread_time() < end: pass\n"


@pytest.mark.parametrize(
    "code",
    [
        "import functools\n@functools.cache\ndef f(n): spin(n); return n",
        "import functools\n@functools.lru_cache\ndef g(n): spin(n); return n\ndef f(n): return g(n)",
        "seen = {}\ndef f(n):\n if n not in seen: seen[n] = spin(n)\n return n",
    ],
)
def test_a_cache_does_not_hide_the_work(lab, code):
    lab.write("p.py", SPIN + code)
    lab.config(grid={"n": [10, 20, 60]}, seeds=2, repeats="")
    assert "remembers results" in lab.run().stderr
    rows = lab.rows().query("n > 10")
    assert (rows.cpu_seconds >= rows.n / 1000).all()


def test_lazy_results_are_run_to_their_end(lab):
    lab.write(
        "p.py",
        SPIN + "def plain(n): return [spin(n) or n]\ndef generator(n): yield spin(n) or n\n"
        "async def coroutine(n): return plain(n)\nasync def stream(n): yield spin(n) or n\n"
        "def mapped(n): return map(lambda n: spin(n) or n, [n])\ndef nested(n): return {'value': generator(n)}",
    )
    names = "plain", "generator", "coroutine", "stream", "mapped", "nested"
    lab.config(grid={"n": 20}, algorithms=[f"p.py:{name}" for name in names])
    assert "generator that was never run" in lab.run(status=1).stderr
    rows = lab.rows().query("status == 'ok'")
    assert (len(rows), rows.answer.nunique(), rows.cpu_seconds.min() >= 0.02) == (5, 1, True)


@pytest.mark.parametrize(
    ("other", "status", "said"),
    [("a.sort()", 0, "2 ok"), ("return sorted(a)", 0, "2 ok"), ("a.reverse()", 1, "variants disagree")],
)
def test_what_a_function_does_in_place_is_its_answer(lab, other, status, said):
    lab.write("sizes.py", "def make(n): return [2, 3, 1]")
    lab.write("p.py", f"def f(a): a.sort()\ndef g(a): {other}")
    lab.config(grid={"n": 1}, algorithms=["p.py:f", "p.py:g"])
    assert said in lab.run(status=status).stderr


def test_the_run_says_when_nothing_was_compared(lab):
    lab.write("p.py", "def f(n): pass\ndef g(n): return object()")
    lab.config(grid={"n": 1}, algorithms=["p.py:f", "p.py:g"])
    assert "nothing was compared" in lab.run().stderr


@dataclass
class Holder:
    content: object


class Summarised:
    def __init__(self, content):
        self.content = content

    def __repr__(self):
        return f"<{len(self.content)} things>"


@pytest.mark.parametrize(
    "wrap",
    [
        lambda x: pd.DataFrame({"text": list(map(str, x)), "number": 1}),
        lambda x: pd.DataFrame({"text": ["x" * 99 + str(x[1000])]}),
        lambda x: Holder(np.array(x)),
        lambda x: {"rows": [Summarised(deque(x))]},
        lambda x: sparse.csr_matrix([x]),
    ],
)
def test_a_difference_that_a_repr_leaves_out_is_seen(wrap):
    same, again, other = (stored_form(wrap([*[1] * 1000, middle, *[1] * 1000])) for middle in (2, 2, 3))
    assert same == again != other


@pytest.mark.parametrize(
    ("first", "second", "agree"),
    [
        (0, -8.9e-16, True),
        (0.1 + 0.2 - 0.3, 0.3 - 0.1 * 3, True),
        (2**-52, 3 * 2**-52, True),
        ([0, 0], [1e-16, -3e-16], True),
        ({"x": 0}, {"x": 0.1 + 0.2 - 0.3}, True),
        (1e-30, 2e-30, False),
        (0, 1e-9, False),
    ],
)
def test_zeros_agree_up_to_rounding(first, second, agree):
    assert same_answer(stored_form(first), stored_form(second)) == agree


@pytest.mark.parametrize("method", ["spawn", "forkserver"])
def test_a_pool_that_starts_afresh(lab, method):
    lab.write(
        "p.py",
        f"""
        import multiprocessing
        def square(x): return x * x
        def f(n):
            with multiprocessing.get_context("{method}").Pool(1) as pool: return sum(pool.map(square, range(n)))
        """,
    )
    lab.config(grid={"n": 4})
    lab.run()
    assert lab.rows().answer.tolist() == [14]


@linux
def test_a_workers_memory_counts_once_and_only_if_touched(lab):
    lab.write(
        "p.py",
        """
        import multiprocessing, threading, time, numpy
        def touch(n):
            held = numpy.ones(n * 2**20, "u1")
            time.sleep(0.3)
        def f(n):
            threads = [threading.Thread(target=time.sleep, args=(0.2,)) for _ in range(16)]
            reserved = numpy.empty(2**30, "u1")
            with multiprocessing.get_context("fork").Pool(4) as pool:
                for thread in threads: thread.start()
                pool.map(touch, [n, 0, 0, 0])
        """,
    )
    lab.config(grid={"n": [0, 150, 400]}, limits={"memory": "256 MiB"})
    lab.run()
    assert lab.statuses() == ["ok", "ok", "memory"]
    assert (lab.rows().sort_values("n").peak_bytes[:2] / 2**20).tolist() == pytest.approx([0, 150], abs=40)


def test_workers_that_compile_do_not_lift_the_limit(lab):
    lab.write(
        "p.py",
        """
        import os, time, numba
        from numba.extending import overload
        def slow(): ...
        overload(slow)(lambda: time.sleep(500))
        def f(n):
            if n == 1: return n
            if os.fork() == 0: numba.njit(lambda: slow())()
            os.wait()
        """,
    )
    lab.config(grid={"n": [1, 2]}, limits={"seconds": 1})
    lab.run()
    assert lab.statuses() == ["ok", "timeout"]


def test_a_commands_good_statuses_and_signals(lab):
    lab.write("s.sh", "echo 1; case $(cat) in *1*) exit 10;; *2*) exit 0;; *) kill -SEGV $$;; esac")
    lab.config(algorithms=[{"command": "sh s.sh", "exit_codes": [10, 20]}])
    lab.run(status=1)
    assert lab.statuses() == ["ok", "error", "error"]
    details = lab.rows().sort_values("n").detail.tolist()
    assert ("`exit_codes`" in details[1], "killed by SIGSEGV" in details[2]) == (True, True)


@dataclass
class Node:
    value: int
    rest: object = None


@pytest.mark.parametrize(
    "make",
    [
        lambda x: Node(1, Node(x)),
        lambda x: Node(1, [Node(x)]),
        lambda x: {"value": 1, "next": {"value": x}},
        lambda x: pd.DataFrame({"key": [f"k{x}"], "value": [1]}),
        lambda x: pd.Series({f"k{x}": 1}),
        lambda x: pd.Series([x, x]).value_counts(),
        lambda x: pd.DataFrame({"key": [x], "sum": [1]}).groupby("key").sum(),
        lambda x: np.full((x, 6 // x), 0.5),
        lambda x: [0.5, *[0] * x],
        lambda x: np.array([0, x + 0.5, 1e18]),
        lambda x: np.array([x + 0.5, np.finfo(float).max]),
    ],
)
def test_no_part_of_an_answer_hides_another(make):
    same, again, other = (stored_form(as_answer(make(x)).value) for x in (2, 2, 3))
    assert (same_answer(same, again), same_answer(same, other)) == (True, False)


def test_a_record_is_its_value_and_row_numbers_are_no_labels():
    assert as_answer(Node(5, [1, 2])).value == as_answer({"value": 5, "stats": {"depth": 2}}).value == 5
    assert same_answer(stored_form(pd.Series([3.5, 1e9, 2]).sort_values()), stored_form([2, 3.5, 1e9 + 1e-3]))


@linux
def test_a_commands_peak_is_exact_however_short_it_is(lab):
    command = "sh -c 'dd if=/dev/zero of=/dev/null bs={n}M count=1 2>/dev/null; echo 1'"
    lab.config(algorithms=[{"command": command}], grid={"n": [1, 16, 64]}, seeds=5)
    lab.run()
    beyond = lab.rows().peak_bytes / 2**20 - lab.rows().n  # dd's own code and the C library
    assert beyond.between(0, 3).all(), beyond
