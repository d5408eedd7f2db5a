"""Functions and generators that are passed in from Python: what they may return, and when their rows are stale."""

import ast
import importlib
import json
import os
import sqlite3
import subprocess
import sys
import sysconfig
from pathlib import Path

import numpy as np
import pytest

import capdp
from capdp.algorithms.sources import ROOT
from capdp.harness.core.identity import is_installed
from capdp.harness.run.child.answers import as_answer

pytestmark = pytest.mark.slow

FEW = {"grid": {"n": [2, 600]}, "seeds": 1, "cost": "seconds"}


def answers(function, generator, **keys):
    frame = capdp.measure(function, generator, **FEW | keys).frame
    assert frame.status.tolist() == ["ok"] * len(frame), frame.detail.tolist()
    return frame.answer.tolist()


def database(n):
    connection = sqlite3.connect(":memory:")
    connection.execute("create table t (x)")
    connection.executemany("insert into t values (?)", zip(range(n)))
    return connection


def test_a_connection_is_built_afresh_for_each_call(lab):
    def empty(connection):
        deleted = connection.execute("delete from t").rowcount
        assert deleted
        return deleted

    assert answers(empty, database, repeats=3) == [2, 600]


def test_so_is_a_list_that_is_too_deep_to_pickle(lab):
    def nested(n):
        inner = []
        for _ in range(n * 40):
            inner = [inner]
        return inner

    def depth(inner):
        levels = 0
        while inner:
            inner, levels = inner[0], levels + 1
        return levels

    assert answers(depth, nested) == [80, 24000]


def test_a_generator_that_yields_is_cleaned_up_after_each_call(lab):
    file = lab.folder / "scratch.txt"

    def written(n):
        file.write_text("x" * n)
        yield file
        file.unlink()

    assert answers(lambda path: len(path.read_text()), written) == [2, 600]
    assert not file.exists()


def test_a_generator_that_yields_twice_is_refused(lab):
    with pytest.raises(ValueError, match="yield its instance once; to pass a stream, return an iterator"):
        answers(sum, lambda n: (yield from range(n)))
    assert answers(sum, lambda n: (i for i in range(n)), grid={"n": 4}) == [6]


@pytest.mark.parametrize(
    ("function", "generator", "kind"),
    [(sum, lambda n: tuple(range(n)), "tuple"), (lambda table: 0, lambda n: dict.fromkeys(range(n)), "dict")],
)
def test_data_that_was_spread_over_the_arguments_gets_a_hint(lab, function, generator, kind):
    with pytest.raises(ValueError, match=rf"wrap it: `return \(the_{kind},\)`"):
        answers(function, generator, grid={"n": 64})


@pytest.mark.parametrize("data", [{"ops": ["add"]}, {"ops": "many"}, {"ops": True}, ast.parse("a < b").body[0].value])
def test_a_field_called_ops_that_is_no_number_is_no_count(data):
    answer = as_answer(data)
    assert (answer.ops, answer.value) == (None, data)


def test_the_callers_recursion_limit_reaches_the_call(lab):
    def depth(n):
        return n and 1 + depth(n - 1)

    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(5000)
    try:
        assert answers(depth, lambda n: n, grid={"n": 4990}) == [4990]
    finally:
        sys.setrecursionlimit(limit)


def test_a_generators_slow_first_call_is_not_charged_to_the_budget(lab):
    lab.write("sizes.py", "import time\ntime.sleep(1)\ndef make(n): return n")
    lab.write("p.py", "def f(n): return {'ops': n}")
    lab.config(grid={"n": {"from": 16}}, budget=0.5)
    lab.run()
    assert len(lab.rows()) > 5


def test_a_call_that_only_meets_cold_memory_does_not_remember(lab, caplog):
    frame = capdp.measure(str.find, lambda n: ("ab" * n, "b"), cost="seconds", grid={"n": [16, 2**23]}).frame
    assert frame.detail.isna().all()
    assert "remembers" not in caplog.text


def test_without_a_bound_the_explanation_is_of_the_growth():
    found = capdp.fit({"n": [2**i for i in range(4, 12)], "ops": [4**i for i in range(4, 12)]})
    assert "÷ (n²), least = 1" in found.explanation()


@pytest.mark.parametrize("variant", [lambda n: n, "p.py:f"])
def test_editing_a_generators_module_runs_its_trials_again(lab, monkeypatch, variant):
    monkeypatch.syspath_prepend(lab.folder)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    lab.write("p.py", "def f(n): return n")
    for factor in 1, 10:
        lab.write("made.py", f"def make(n): return {factor} * n")
        monkeypatch.delitem(sys.modules, "made", raising=False)
        config = {"generator": importlib.import_module("made").make, "algorithms": [variant], "grid": {"n": 3}}
        assert capdp.run(config | {"seeds": 1}, out="out").frames["experiment"].answer.tolist() == [3 * factor]
    del sys.modules["made"]


SCRIPT = """
import dataclasses, enum, json, numba, pathlib
from capdp.harness.config.passed import passed_function

WORDS = {"alpha", "beta", "gamma", "delta"}
class Colour(enum.Enum):
    RED = 1
@dataclasses.dataclass(frozen=True)
class Box:
    label: str = "a"
class Node:
    def __init__(self): self.near = {self}
BOXES, NODE = {Box("a"), Box("b"), Box("c")}, Node()
@numba.njit
def kernel(n): return n + 1

functions = [lambda n: n in WORDS, lambda n: n in {"x", "y", "z"}, lambda n: Box(), lambda n: Colour.RED,
             lambda n: BOXES, lambda n: NODE, lambda n: kernel(n)]
print(json.dumps([passed_function(function, "f", pathlib.Path())[0].fingerprint for function in functions]))
"""


def test_a_scripts_function_has_one_fingerprint_until_it_is_edited(lab):
    def fingerprints(script, hash_seed):
        environment = os.environ | {"PYTHONHASHSEED": str(hash_seed)}
        return json.loads(subprocess.check_output([sys.executable, lab.write("s.py", script)], env=environment))

    first = fingerprints(SCRIPT, 1)
    assert fingerprints(SCRIPT, 2) == first
    edited = SCRIPT
    for old, new in ("delta", "d"), ('"z"', '"w"'), ('= "a"', '= "e"'), ("= 1", "= 2"), ("near", "far"), ("+ 1", "+ 2"):
        edited = edited.replace(old, new)
    assert not set(fingerprints(edited, 1)) & set(first)


@pytest.mark.parametrize("folder", [sysconfig.get_path("stdlib"), ROOT / "harness"])
def test_a_folder_whose_name_only_begins_like_an_installed_one_is_the_users(folder, tmp_path):
    (tmp_path / "link").symlink_to(folder)
    assert is_installed(f"{folder}/f.py")
    assert is_installed(f"{tmp_path}/link/f.py")
    assert not is_installed(f"{folder}-mine/f.py")


def test_the_function_imports_what_its_caller_would(lab):
    """The environment is reached through a link, and two other folders hold their own versions of its packages."""
    (lab.folder / "linked").symlink_to(sys.prefix)
    lab.write("on_pythonpath/hypothesis.py", "VERSION = 7")
    (lab.folder / "inserted").mkdir()
    for part in Path(np.__file__).parents[1].glob("numpy*"):
        (lab.folder / "inserted" / part.name).symlink_to(part)
    script = """
        import os, sys
        sys.path.insert(0, os.path.abspath("inserted"))
        import capdp
        def versions(n):
            import hypothesis, numpy
            return 10 * hypothesis.VERSION + ("inserted" in numpy.__file__)
        print(capdp.measure(versions, lambda n: n, cost="seconds", grid={"n": 1}, seeds=1).frame.answer[0])
    """
    command = [lab.folder / "linked" / Path(sys.executable).relative_to(sys.prefix), lab.write("s.py", script)]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | {"PYTHONPATH": "on_pythonpath"})
    assert done.stdout == "71\n", done.stderr
