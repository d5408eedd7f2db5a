"""A variant's own parameters, swept like a grid."""

import re
import sys

import pytest

import capdp
from capdp.harness.config.loading import load_experiment
from capdp.harness.core.errors import InputError

SCHEME = "def f(n, eps=1, tag='a', fast=False): return {'value': n, 'ops': int(n * n / eps)}"
CONFIG = """\
name: e
problem: knapsack
generator: uncorrelated
grid: {n: [10, 20], R: 30}
algorithms:
  - auto
  - name: mine
    function: p.py:f
    parameters:
      core: [8, 16]
"""


def load(lab, text):
    lab.write("p.py", "def f(weights, values, capacity, core=1, mode='a', R=1, T=1, status=1): return 0")
    return load_experiment(lab.write("c.yaml", text))


def test_each_combination_is_a_variant(lab):
    text = CONFIG.replace("core: [8, 16]", "mode: [x, true]\n      core: 2^L\n      L: {from: 3, to: 4, step: 1}")
    variants = load(lab, text).variants[1:]
    assert [variant.label for variant in variants] == [
        f"mine[L={L},core={2**L},mode={mode}]" for mode in ("x", "true") for L in (3, 4)
    ]
    assert variants[-1].options == {"mode": True, "core": 16}


def test_quotation_marks_keep_a_value_as_text(lab):
    variants = load(lab, CONFIG.replace("[8, 16]", """["1.1", '1.10', "", 007]""")).variants[1:]
    assert [variant.options["core"] for variant in variants] == ["1.1", "1.10", "", 7]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("core:", "coer:", "line 10: algorithms[1].parameters.coer: unknown parameter 'coer'; did you mean 'core'? "),
        ("core:", "weights:", "unknown parameter 'weights'; choose from core, mode,"),
        ("core:", "R:", "line 10: algorithms[1].parameters.R: the grid has 'R' too"),
        ("core:", "T:", "already has a column 'T'"),
        ("core:", "status:", "'status' is a column of the results"),
        ("[8, 16]", "{from: 8}", "needs a `to`"),
        ("[8, 16]", "n/10", "cannot depend on the grid"),
        ("[8, 16]", "[1.1, 1.10]", "two of these values are equal as numbers"),
        ("[8, 16]", "[0, false]", "two of these values are equal as numbers"),
        ("[8, 16]", "mode\n      mode: fast", "a formula of mode, which is no number"),
        ("[8, 16]", "[a, b]\nfigures: [{name: a, x: n, by: core, show: mine}]", "core holds text"),
        ("[8, 16]", "[]", "the list is empty"),
        ("[8, 16]", "{from: 1, to: 5000, step: 1}", "the limit is 1,000"),
        ("function: p.py:f", "function: bellman", "line 9: algorithms[1].parameters: the built-in bellman takes no"),
        ("function: p.py:f", "command: echo {cores}", "unknown name in the command 'core'; did you mean 'cores'"),
        ("  - auto", "  - {name: mine, function: auto}", "'mine' is listed twice"),
        (
            "name: e",
            "name: e\nbaseline: mine",
            "line 2: baseline: 'mine' is several variants; choose from mine[",
        ),
        ("name: e", "name: e\nclaims: [{algorithm: auto, bound: n / core}]", "unknown parameter 'core'"),
        ("name: e", "name: e\nfigures: [{name: a, x: core, show: [mine, auto]}]", "unknown parameter of auto 'core'"),
        ("name: e", "name: e\nfigures: [{name: a, x: n, show: mine, where: {core: 9}}]", "core is never 9"),
    ],
)
def test_refusals(lab, old, new, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load(lab, CONFIG.replace(old, new))


@pytest.mark.slow
def test_adding_a_value_runs_only_that_value(lab):
    lab.write("p.py", SCHEME)
    for parameters, ran in (
        ({"eps": 0.5, "tag": "x"}, "3 of 3"),
        ({"tag": "x", "eps": [0.25, 0.5]}, "3 of 6"),
        ({"eps": [0.5, 0.25], "tag": "x"}, "0 of 6"),
    ):
        lab.config(algorithms=[{"name": "s", "function": "p.py:f", "parameters": parameters}])
        assert f"ran {ran}" in lab.run().stderr
    rows = lab.rows().query("n == 3").sort_values("eps")
    assert rows[["algorithm", "eps", "tag", "ops"]].values.tolist() == [
        ["s[eps=0.25,tag=x]", 0.25, "x", 36],
        ["s[eps=0.5,tag=x]", 0.5, "x", 18],
    ]


@pytest.mark.slow
def test_a_parameter_stands_in_a_bound(lab):
    lab.write("p.py", SCHEME)
    entry = {"name": "s", "function": "p.py:f", "parameters": {"eps": [2**-i for i in range(1, 7)]}}
    claims = [
        {"bound": "n^2 / eps"},
        {"bound": "n^2", "expect": "refuted"},
        {"bound": "n^2 / sqrt(eps)", "expect": "refuted"},
        {"bound": "n^2 / eps^2"},
        {"algorithm": "s[eps=0.5]", "bound": "n^2"},
    ]
    lab.config(algorithms=[entry], grid={"n": {"from": 16, "to": 512}}, claims=claims)
    lab.run()
    assert [claim["verdict"] for claim in lab.claims()] == ["tight", "refuted", "refuted", "holds", "tight"]
    assert [capdp.fit(lab.out / "e", bound).verdict for bound in ("n^2 / eps", "n^2 / sqrt(eps)")] == [
        "tight",
        "refuted",
    ]


@pytest.mark.slow
def test_the_names_in_a_command_are_filled_in(lab, caplog):
    lab.write("c.py", "import sys\nopen('calls', 'a').write(' '.join(sys.argv[1:]) + '\\n')\nprint(0)")
    words = [sys.executable, "c.py", "--core={core}", "{n}/{seed}", "{fast}", "{other}", "${n}", "{ x }"]
    lab.config(algorithms=[{"name": "c", "command": words, "parameters": {"core": [8, 16], "fast": True}}], seeds=[7])
    lab.run()
    assert set((lab.folder / "calls").read_text().splitlines()) == {
        f"--core={core} {n}/7 true {{other}} ${{n}} {{ x }}" for core in (8, 16) for n in (1, 2, 3)
    }
    assert [message.split(": ")[1] for message in caplog.messages if "{" in message] == [
        "{other} stays as it is in the command"
    ]


@pytest.mark.slow
def test_parameters_from_python(lab):
    def scheme(n, eps, tag):
        return {"value": n, "ops": int(n / eps) * len(tag)}

    parameters = {"eps": [2**-i for i in range(1, 7)], "tag": "007"}
    found = capdp.measure(
        scheme, lambda n: n, "n / eps", grid={"n": {"from": 8, "to": 256}}, seeds=1, parameters=parameters
    )
    assert found.verdict == "tight"
    assert set(found.frame.tag) == {"007"}
