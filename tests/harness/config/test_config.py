import re

import pytest

from capdp.harness.config.bundled import bundled_configs, paper_configs
from capdp.harness.config.experiment import safe_name
from capdp.harness.config.loading import load_experiment
from capdp.harness.core.errors import InputError
from capdp.harness.plan import trials

CONFIG = """\
name: café
problem: knapsack
generator: distinct_weights
grid:
  T: {from: 4096, to: 16384, factor: 2}
  D: [8, 010]
  n: 1_000
  M: 2 * D
  V: 1e6
seeds: 3
algorithms: [smawk, bellman]
limits: {seconds: 20, memory: 4 GiB}
claims:
  - {source: Theorem 3.1, algorithm: smawk, bound: T * D}
"""


def load(lab, text):
    return load_experiment(lab.write("c.yaml", text))


def test_a_config_reads_the_same_however_it_is_saved(lab, saved):
    (path := lab.folder / "c.yaml").write_bytes(saved(CONFIG))
    experiment = load_experiment(path)
    assert [point.values for point in experiment.points] == [
        {"T": T, "D": D, "n": 1000, "M": 2 * D, "V": 10**6} for T in (4096, 8192, 16384) for D in (8, 10)
    ]
    assert (experiment.config.name, experiment.axes, experiment.seeds) == ("café", ["T", "D"], [0, 1, 2])
    assert experiment.config.limits.memory == 4 * 2**30


@pytest.mark.parametrize("name", ["no", "695e0514", "010", "null"])
def test_names_stay_text(lab, name):
    assert load(lab, CONFIG.replace("café", name)).config.name == name


def test_merge_keys_override(lab):
    text = CONFIG.replace("  - {source", "  - &first {source") + "  - {<<: *first, algorithm: bellman}\n"
    second = load(lab, text).config.claims[1]
    assert (second.algorithm, second.bound) == ("bellman", "T * D")


def test_helper_names_steps_and_rounding(lab):
    text = CONFIG.replace("T: {from: 4096, to: 16384, factor: 2}", "T: 2^L / 3\n  L: {from: 4, to: 8, step: 2}")
    assert sorted({point.values["T"] for point in load(lab, text).points}) == [5, 21, 85]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("seeds: 3", "seeds: 3\nseeds: 4", "line 11: duplicate key 'seeds', first given on line 10"),
        ("seeds: 3", "seds: 3", "line 10: seds: unknown key 'seds'; did you mean 'seeds'"),
        ("seconds: 20", "second: 20", "line 12: limits.second: unknown key 'second'; did you mean 'seconds'"),
        ("4 GiB", "4 apples", "unknown unit"),
        ("seconds: 20", "seconds: 0", "limits.seconds: should be greater than 0"),
        ("seeds: 3", "seeds: 0", "at least one seed"),
        ("knapsack", "knapsak", "line 2: problem: unknown problem 'knapsak'; did you mean 'knapsack'"),
        ("distinct_weights", "distinct", "did you mean 'distinct_weights'"),
        ("[smawk,", "[smwak,", "line 11: algorithms[0]: unknown algorithm 'smwak'; did you mean 'smawk'"),
        ("[smawk,", "[smawk, smawk,", "listed twice"),
        ("[smawk,", "[smawk, gone.py:f,", "no file gone.py"),
        ("[smawk,", "[smawk, {command: no-such-program},", "not an executable"),
        ("bound: T * D", "bound: T * Q", "line 14: claims[0].bound: unknown parameter 'Q'"),
        ("algorithm: smawk", "algorithm: auto", "unknown algorithm 'auto'"),
        ("bound: T * D", "bound: T, expect: true", "should be 'tight'"),
        (
            "  V: 1e6",
            "  v: 1e6",
            "line 9: grid.v: unknown parameter of distinct_weights 'v'; did you mean 'V'",
        ),
        ("  n: 1_000\n", "", "also needs n"),
        ("1_000", "2.5", "whole number"),
        ("1_000", "-5", "0 <= n"),
        ("1_000", "[]", "empty"),
        ("2 * D", "D - 1", "needs D <= M, but D = 8, M = 7"),
        ("2 * D", "2 * M", "cycle"),
        ("1e6", "2^D^3", "2^63"),
        ("factor: 2", "factor: 1", "factor > 1"),
        ("to: 16384, factor: 2", "to: 1e15, step: 1", "limit is 1,000,000"),
        ("seeds: 3", "seeds: 1e9", "limit is 1,000,000"),
        ("seeds: 3", "figures: [{name: a, title: b, x: T, show: {smawk: []}, where: {D: 9}}]", "D is never 9"),
        ("name: café\n", "", "'name' is missing"),
        ("  V: 1e6", "\tV: 1e6", "line 9: not valid YAML"),
        ("café", "!!python/object/apply:os.getcwd []", "tag"),
        ("café", "[" * 100_000, "50 levels"),
        ("café", "&a [*a]", "refers to itself"),
        ("café", "x" * 10**6, "1 MB"),
    ],
    ids=lambda part: part[:24],
)
def test_refusals_name_the_place_and_cause(lab, old, new, message):
    with pytest.raises(InputError, match=rf"c\.yaml.*{re.escape(message)}"):
        load(lab, CONFIG.replace(old, new))


def test_aliases_count_towards_the_limits(lab):
    wide = "a0: &a0 [x, x]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}, *a{i}]\n" for i in range(30))
    deep = "a0: &a0 [x]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}]\n" for i in range(60))
    for text, message in (wide, "1 MB"), (deep, "50 levels"):
        with pytest.raises(InputError, match=message):
            load(lab, text)


@pytest.mark.parametrize(("grid", "message"), [({"n": 1, "N": 2}, "only by case"), ({"n": 1, "Ops": 2}, "column")])
def test_no_two_columns_differ_by_case_alone(lab, grid, message):
    lab.write("p.py", "def f(n): return n")
    with pytest.raises(InputError, match=message):
        load_experiment(lab.config(grid=grid))


def test_checking_a_config_runs_no_plug_in(lab):
    lab.write("p.py", "open('ran', 'w')\ndef solve(n): return n")
    assert "did you mean 'solve'" in lab.capdp("run", lab.config(algorithms=["p.py:slove"]), status=2).stderr
    assert "3 to run" in lab.capdp("run", lab.config(algorithms=["p.py:solve"]), "--dry-run").stdout
    assert sorted(path.name for path in lab.folder.iterdir()) == ["e.yaml", "p.py", "sizes.py"]


def test_safe_names_are_distinct_and_stay_inside():
    names = ["../a", "a", "..", "a/b", "a-b", "report.html", "<script>", "$"]
    assert len(set(map(safe_name, names))) == len(names)
    assert all(re.fullmatch(r"\w[\w-]*", safe_name(name)) for name in names)


@pytest.mark.parametrize("quick", [False, True])
def test_bundled_configs_are_valid_and_cover_the_paper(quick):
    experiments = {name: load_experiment(path, quick=quick) for name, path in bundled_configs().items()}
    assert all(experiment.config.name == name for name, experiment in experiments.items())
    sources = {
        claim.source.split(",")[0]
        for experiment in experiments.values()
        for claim in experiment.config.claims
        if experiment.document.path in paper_configs()
    }
    lemmas = "3.2 3.3 4.1 4.2 4.3 4.4 4.5 4.6 5.1 5.2 5.3"
    assert sources >= {"Theorem 3.1", "Theorem 3.6", "Footnote 2", "control"}
    assert sources >= {f"Lemma {n}" for n in lemmas.split()} | {f"Corollary 3.{n}" for n in (4, 5, 7, 8)}


def test_also_brings_other_configs_along_once(lab):
    lab.write("more/f.yaml", lab.knapsack(name="f", algorithms=["auto"], also="../e.yaml").read_text())
    lab.knapsack(algorithms=["auto"], also=["more/f.yaml", "smoke"])
    lines = lab.run("--dry-run").stdout.splitlines()
    assert [line.split(":")[0] for line in lines if line[0] != " "] == ["e", "f", "smoke", "smoke-unbounded"]
    lab.knapsack(algorithms=["auto"], also="smoky")
    assert "did you mean 'smoke'" in lab.run(status=2).stderr


@pytest.mark.parametrize("path", bundled_configs().values(), ids=bundled_configs())
def test_only_a_bundled_control_expects_to_fail(path):
    for claim in load_experiment(path).config.claims:
        assert (claim.expect, claim.expect_quick) == ("refuted" if claim.source.startswith("control") else None, None)


def test_a_dry_run_of_a_million_trials_makes_no_key(lab, monkeypatch):
    monkeypatch.setattr(trials, "_key", None)
    lab.knapsack(algorithms=["auto", "core"], grid={"n": {"from": 1, "to": 5000, "step": 1}}, seeds=100)
    assert "1000000 to run" in lab.run("--dry-run").stdout
