"""Heuristics may fall short and get a gap, but are still checked."""

import math

import pytest

from capdp.harness.core.objective import Objective, gap, with_gaps
from capdp.harness.core.rows import Row, Status
from capdp.harness.run.agreement import Jury, reconcile

MAX, MIN = Objective.MAXIMISE, Objective.MINIMISE


def answered(label, answer, **fields):
    return Row(Status.OK, algorithm=label, costs={"answer": answer}, **fields)


@pytest.mark.parametrize(
    ("answer", "optimum", "expected"),
    [
        (90, 100, 0.1),
        (110, 100, 0.1),
        (-12, -10, 0.2),
        (0, 0, 0),
        (1, 0, math.inf),
        (0.1 + 0.2, 0.3, 0),
        ("#a", 1, None),
    ],
)
def test_the_gap(answer, optimum, expected):
    assert gap(answer, optimum) == expected


def test_a_gap_of_one_in_a_huge_optimum_is_not_zero():
    assert gap(2**62 - 1, 2**62) == 2**-62


@pytest.mark.parametrize(("objective", "optimum", "gaps"), [(MAX, 10, [0.2, 0, None]), (MIN, 8, [0, 0.25, None])])
def test_the_optimum_is_the_best_answer_that_is_not_wrong(objective, optimum, gaps):
    rows = [answered("a", 8), answered("b", 10), Row(Status.WRONG, costs={"answer": 99 if objective is MAX else 1})]
    filled = with_gaps(rows, objective, seeds_share_instances=False)
    assert [(row.optimum, row.optimality_gap) for row in filled] == [(optimum, gap) for gap in gaps]


@pytest.mark.parametrize(("share", "optima"), [(True, [10, 10]), (False, [8, 10])])
def test_the_seeds_of_a_file_share_its_optimum(share, optima):
    rows = [answered("a", 8, seed=0), answered("a", 10, seed=1)]
    assert [row.optimum for row in with_gaps(rows, MAX, seeds_share_instances=share)] == optima


@pytest.mark.parametrize(
    ("objective", "rows", "referee", "wrong"),
    [
        (MAX, [answered("exact", 10), answered("h", 9), answered("g", 9)], None, []),
        (MAX, [answered("exact", 10), answered("h", 11)], None, ["h"]),
        (MIN, [answered("exact", 10), answered("h", 11), answered("g", 9)], None, ["g"]),
        (MAX, [answered("exact", 10), answered("h", 11)], 12, ["exact"]),
        (MAX, [answered("exact", 10), answered("h", 11, verified=True), answered("g", 12)], None, ["exact"]),
        (MAX, [answered("h", 11), answered("g", 9)], 5, []),
        (MAX, [answered("h", 11, published_optimum=10, verified=True), answered("g", 9)], None, ["h"]),
        (MAX, [answered("exact", 9, published_optimum=10), answered("other", 9)], 9, ["exact", "other"]),
        (MAX, [answered("exact", 9), answered("other", 10), answered("h", 9)], None, ["exact", "other"]),
    ],
)
def test_who_is_wrong(objective, rows, referee, wrong):
    changed = reconcile(rows, Jury((), {"h", "g"}, objective), lambda: referee)
    assert [row.algorithm for row in changed if row.status is Status.WRONG] == wrong


KNAPSACKS = """
def nothing(weights, values, capacity): return {'value': 0, 'indices': []}
def too_heavy(weights, values, capacity): return {'value': values.sum(), 'indices': range(len(values))}
def boasts(weights, values, capacity): return {'value': 1, 'indices': []}
def yields(weights, values, capacity): yield 1
def says(weights, values, capacity, value): return {'none': 'x', 'nan': float('nan')}.get(value, value)
"""


@pytest.mark.slow
def test_a_worse_answer_is_ok_and_an_infeasible_one_is_not(lab):
    lab.write("p.py", KNAPSACKS)
    names = "nothing", "too_heavy", "boasts", "yields"
    lab.knapsack(algorithms=["auto", *({"name": name, "function": f"p.py:{name}", "exact": False} for name in names)])
    assert "if it yields its answers, give it `anytime: true`" in lab.run(status=1).stderr
    rows = lab.rows().query("n == 10").set_index("algorithm")
    assert rows.status.to_dict() == {"auto": "ok", "nothing": "ok"} | dict.fromkeys(names[1:], "wrong")
    assert rows.optimality_gap.dropna().to_dict() == {"auto": 0, "nothing": 1}
    assert set(rows.optimum) == {int(rows.answer["auto"])}


@pytest.mark.slow
@pytest.mark.parametrize("value", [-1, 2.5, 10**9, "none", "nan"])
def test_an_impossible_value_is_wrong_with_nothing_to_compare(lab, value):
    lab.write("p.py", KNAPSACKS)
    lab.knapsack(algorithms=[{"function": "p.py:says", "parameters": {"value": value}}])
    lab.run(status=1)
    assert lab.statuses() == ["wrong", "wrong"]


@pytest.mark.slow
def test_a_problem_of_ones_own_that_minimises(lab):
    lab.write("p.py", "def f(n): return 10 * n\ndef g(n): return 10 * n + (n - 2) * 3")
    algorithms = ["p.py:f", {"function": "p.py:g", "exact": False}]
    lab.config(algorithms=algorithms)
    assert "`objective: maximise` or `objective: minimise`" in lab.run(status=2).stderr
    lab.config(algorithms=algorithms, objective="minimize")
    lab.run(status=1)
    assert lab.statuses("p.py:g") == ["wrong", "ok", "ok"]
    assert lab.rows().query("algorithm == 'p.py:g' and n > 1").sort_values("n").optimality_gap.tolist() == [0, 0.1]


@pytest.mark.slow
def test_a_parameter_of_a_released_config_keeps_its_column(lab):
    lab.write("p.py", "def f(n): return 10\ndef g(n): return 5")
    grid = {"n": [1], "optimum": 7, "trace": "yes"}
    lab.config(algorithms=["p.py:f", {"function": "p.py:g", "exact": False}], grid=grid, objective="maximise")
    for ran in 2, 0:
        assert f"ran {ran} of 2" in lab.run().stderr
        rows = lab.rows().sort_values("algorithm")
        assert rows[["optimum", "trace", "optimality_gap"]].values.tolist() == [[7, "yes", 0], [7, "yes", 0.5]]


@pytest.mark.parametrize(
    ("entry", "keys", "message"),
    [
        ({"exact": "maybe"}, {}, "algorithms[0].exact: should be true or false, not 'maybe'"),
        ({"anytime": True, "exact": True}, {}, "an anytime variant is a heuristic"),
        ({"exact": False}, {"objective": "best"}, "should be 'maximise' or 'minimise'"),
        ({"exact": False}, {"objective": "minimise"}, "knapsack maximises"),
        ({"exact": False}, {"reference": "h"}, "h is a heuristic"),
        ({"anytime": True}, {"claims": [{"bound": "n"}]}, "would keep to any bound"),
        ({"anytime": True}, {"search": {}}, "a search has nothing to raise"),
        ({"anytime": True, "function": "auto"}, {}, "gives only its last answer"),
    ],
)
def test_refusals(lab, entry, keys, message):
    lab.write("p.py", KNAPSACKS)
    lab.knapsack(algorithms=[{"name": "h", "function": "p.py:nothing"} | entry], **keys)
    assert message in lab.run(status=2).stderr
