"""Ranges with no `to`."""

import pytest

from capdp.harness import growing

SLEEP = "import time\ndef f(n):\n time.sleep(n / 1000)\n return {'value': n, 'ops': n}"


def test_an_axis_grows_within_its_budget_and_resumes(lab):
    lab.write("p.py", SLEEP)
    keys = {"grid": {"n": {"from": 4}}, "claims": [{"bound": "n", "expect": "tight"}], "problem": ""}
    lab.config(budget=3, **keys)
    assert "and larger sizes of n" in lab.run("--dry-run").stdout
    lab.run()
    first = lab.rows()
    assert sorted(first.n) == [4 * 2**i for i in range(len(first))]
    assert "ran 0 of" in lab.run().stderr
    assert " 0 to run" in lab.run("--dry-run").stdout
    lab.config(budget=12, **keys)
    lab.run()
    assert set(first.trial_key) < set(lab.rows().trial_key)
    assert not (lab.out / "e/set-aside").exists()


def sizes_reached(lab, row, **keys):
    """Grow on made-up rows, with no clock involved."""
    from capdp.harness.config.experiment import load_experiment
    from capdp.harness.plan import plan

    lab.write("p.py", SLEEP)
    known = {}
    for stage in growing.stages(load_experiment(lab.config(**keys)), known):
        for trial in (trial for group in plan(stage) for trial in group):
            made = row(**trial.values)
            known[trial.key] = {"status": "ok", "spent_seconds": made["seconds"]} | made
    return {axis: max(stage.grid.choices[axis]) for axis in stage.axes}


@pytest.mark.parametrize(
    ("row", "keys", "reached"),
    [
        (lambda n: {"seconds": n / 100}, {"budget": 60}, {"n": 1024}),
        (lambda n: {"seconds": n / 100}, {"budget": 60, "seeds": 10}, {"n": 256}),
        (lambda n: {"seconds": n / 100}, {"limits": {"seconds": 1}}, {"n": 32}),
        (lambda n: {"seconds": 2**n / 10**6}, {}, {"n": 16}),
        (lambda n: {"seconds": 0.01, "instance_bytes": n * 2**20}, {}, {"n": 256}),
        (lambda n: {"seconds": 0.01, "status": "ok" if n < 50 else "error"}, {}, {"n": 64}),
        (lambda n: {"seconds": 2**n / 1000}, {"grid": {"n": {"from": 4, "step": 1}}}, {"n": 13}),
        (lambda n: {"seconds": 1e-6}, {}, {"n": 2**62}),
        (lambda n, m: {"seconds": n * m / 100}, {"grid": {"n": {"from": 1}, "m": {"from": 1}}}, {"n": 32, "m": 32}),
    ],
)
def test_where_growing_stops(lab, row, keys, reached):
    assert sizes_reached(lab, row, **{"grid": {"n": {"from": 1}}} | keys) == reached


def test_growing_stops_where_the_generator_must(lab):
    keys = {"problem": "knapsack", "generator": "distinct_weights", "algorithms": ["auto"]}
    grid = {"D": {"from": 1}, "n": 100, "M": 1000}
    assert sizes_reached(lab, lambda **values: {"seconds": 0.01}, grid=grid, **keys) == {"D": 64}
    assert "needs a range with a `to`" in lab.capdp("generate", "e.yaml", "--out", "x", status=2).stderr
