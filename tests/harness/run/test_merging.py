"""Shards, and `capdp merge`."""

import json
import shutil

import pandas as pd
import pytest

from capdp.harness.core.columns import COLUMNS
from capdp.harness.store.measurements import read_rows
from capdp.harness.store.parts import part_files, widen, write_part

pytestmark = pytest.mark.slow

PLUG_IN = "def f(n): return {'value': n, 'ops': n * n}\ndef g(n): return {'value': n, 'ops': n}\n"
SAME = ["algorithm", "n", "seed", "status", "ops", "answer", "trial_key"]


def configure(lab, **keys):
    lab.write("p.py", PLUG_IN)
    claims = [{"algorithm": "p.py:f", "bound": "n^2"}]
    lab.config(**{"algorithms": ["p.py:f", "p.py:g"], "grid": {"n": {"from": 8, "to": 256}}, "claims": claims} | keys)


def shard(lab, number, count=3, status=0):
    return lab.capdp("run", "e.yaml", "--shard", f"{number}/{count}", "--out", f"parts/{number}", status=status)


def merge(lab, *folders, status=0):
    return lab.capdp("merge", *folders or sorted((lab.folder / "parts").iterdir()), "--out", lab.out, status=status)


def rewrite(folder, change):
    (part,) = part_files(folder / "e/measurements")
    rows = [row | change(row) for row in read_rows(part.parent)[0].values()]
    write_part(part, rows, widen(COLUMNS, rows), durable=False)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def parts(lab):
    configure(lab)
    for number in 1, 2, 3:
        assert "ran 4 of 4" in shard(lab, number).stderr
    return lab.folder / "parts"


def test_the_merged_shards_are_the_whole_run(lab, parts):
    assert "ran 0 of 4" in shard(lab, 2).stderr
    shutil.copytree(parts / "2", parts / "again")
    lab.write("parts/slurm-1.out", "a log")
    before = contents(parts)
    assert "e: merged 12 trials from 4 folders\n" in merge(lab).stderr
    assert contents(parts) == before
    assert lab.claims()[0]["verdict"] == "tight"
    assert (lab.out / "e/record/p.py").read_text() == PLUG_IN
    lab.capdp("run", "e.yaml", "--out", "whole")
    merged, whole = (pd.read_parquet(f"{name}/e/measurements").sort_values("trial_key") for name in ("out", "whole"))
    assert merged[SAME].values.tolist() == whole[SAME].values.tolist()
    assert set(merged) == set(whole)
    assert "ran 0 of 12" in lab.run().stderr


def test_a_missing_shard_is_named_and_can_follow_later(lab, parts):
    assert "4 of 12 trials are missing, from shard 2/3, such as" in merge(lab, "parts/1", "parts/3", status=1).stderr
    missing = pd.read_csv(lab.out / "e/missing.csv")
    assert set(missing.grid_point) == set(pd.read_parquet(parts / "2/e/measurements").grid_point)
    merge(lab, "parts/2")
    assert len(lab.rows()) == 12
    assert not (lab.out / "e/missing.csv").exists()


@pytest.mark.parametrize("damaged", ["measurements/*.parquet", "experiment.json"])
def test_a_damaged_shard_is_named_and_a_run_measures_only_that(lab, parts, damaged):
    (file,) = (parts / "2/e").glob(damaged)
    file.write_bytes(file.read_bytes()[:100])
    printed = merge(lab, "parts", "gone", status=1).stderr
    assert all(words in printed for words in ("parts/2/e", "damaged", "shard 2/3", "gone: no such folder"))
    assert "ran 4 of 12" in lab.run().stderr


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda lab: lab.write("p.py", PLUG_IN + "#"), "the checksum of p.py is "),
        (lambda lab: configure(lab, limits={"seconds": 5}), "limits.seconds is not given in parts/1, but 5 in parts/3"),
    ],
)
def test_other_code_or_another_config_is_refused_with_the_difference(lab, parts, change, message):
    change(lab)
    shard(lab, 3)
    assert message in merge(lab, "parts", status=2).stderr
    assert not (lab.out / "e").exists()


def test_another_version_of_a_package_is_refused(lab, parts):
    rewrite(parts / "3", lambda row: {"package_versions": '{"numpy": "0.1"}'})
    assert "but 0.1 in parts/3" in merge(lab, "parts", status=2).stderr


def test_answers_that_a_stopped_shard_never_compared_are_checked(lab, parts):
    rewrite(parts / "1", lambda row: {"answer": 0} if row["algorithm"] == "p.py:g" else {})
    assert "the variants disagree" in merge(lab, status=1).stderr


def test_the_verdict_of_a_referee_stands(lab):
    right = "from capdp import solve_knapsack\ndef h(*instance): return solve_knapsack(*instance).value"
    lab.write("p.py", right + "\ndef g(*instance): return h(*instance) - 1")
    lab.knapsack(algorithms=["p.py:g", "p.py:h"])
    shard(lab, 1, 1, status=1)
    merge(lab, status=1)
    assert (lab.statuses("p.py:g"), lab.statuses("p.py:h")) == (["wrong"] * 2, ["ok"] * 2)
    assert len(list((lab.out / "e/wrong").iterdir())) == 2


def test_two_models_of_cpu_still_give_every_pair(lab, parts):
    rewrite(parts / "1", lambda row: {"cpu": "Another"})
    assert "different CPUs" in merge(lab).stderr
    assert pd.read_csv(lab.out / "e/table-speed-ups.csv").Instances[0] == 6
    assert "Times from different CPUs are not pooled" in (lab.out / "report.html").read_text()


def test_two_whole_runs_keep_each_pair_together_and_lose_no_row(lab):
    configure(lab)
    for folder in "a", "b":
        lab.capdp("run", "e.yaml", "--out", folder)
    rewrite(lab.folder / "b", lambda row: {"cpu": "Another", "answer": row["n"] + (row["n"] == 8)})
    printed = merge(lab, "a", "b", status=1).stderr
    assert "12 were measured twice" in printed
    assert "answered 8 in one folder, but 9 in another" in printed
    assert "Another" not in set(lab.rows().cpu)
    assert pd.read_parquet(lab.out / "e/repeats").cpu.tolist() == ["Another"] * 12


def test_an_experiment_that_chooses_its_sizes_is_missed_whole(lab):
    configure(lab, grid={"n": {"from": 8}}, budget=0.3, claims=[])
    shard(lab, 2, 2)
    assert "all of it is missing, since it goes whole to shard 1/2" in merge(lab, status=1).stderr
    shard(lab, 1, 2)
    merge(lab)
    assert len(lab.rows()) > 2


def test_counts_that_shards_leave_out_are_asked_for(lab):
    configure(lab)
    lab.write("p.py", "def f(n): return n\ng = f")
    for number in 1, 2:
        shard(lab, number, 2)
    assert "p.py:f returns no `ops`, and shards leave its counts" in merge(lab, status=1).stderr


def test_no_input_is_written_to(lab, parts):
    assert "is among the folders to merge" in lab.capdp("merge", "parts", "--out", "parts/1", status=2).stderr
    assert "holds shard 1/3" in lab.capdp("run", "e.yaml", "--shard", "2/3", "--out", "parts/1", status=2).stderr


@pytest.mark.parametrize("text", ["0/3", "4/3", "3", "1/0", "a/b", "slurm"])
def test_a_shard_that_is_none(lab, text, monkeypatch):
    monkeypatch.delenv("SLURM_ARRAY_TASK_ID", raising=False)
    configure(lab)
    assert "--shard" in lab.run("--shard", text, status=2).stderr


@pytest.mark.parametrize("first", [0, 1])
def test_an_array_counts_from_0_or_1_and_a_task_can_run_again_alone(lab, monkeypatch, first):
    def task(number, least, most, status=0):
        for name, value in {"ID": number, "MIN": least, "MAX": most, "COUNT": most - least + 1}.items():
            monkeypatch.setenv(f"SLURM_ARRAY_TASK_{name}", str(value))
        return lab.capdp("run", "e.yaml", "--shard", "slurm", "--out", "parts", status=status)

    configure(lab)
    assert "submit it whole" in task(2, 2, 2, status=2).stderr
    for number in first, first + 2:
        task(number, first, first + 2)
    assert f"from shard 2/3 (--array={first + 1})" in merge(lab, status=1).stderr
    assert "choose another --out" in task(5, first, 5, status=2).stderr
    task(first + 1, first + 1, first + 1)
    merge(lab)
    assert json.loads((lab.out / "e/experiment.json").read_text())["trials"] == len(lab.rows()) == 12


def test_reproduce_takes_a_shard(lab, monkeypatch):
    configure(lab)
    monkeypatch.setattr("capdp.harness.cli.commands.paper_configs", lambda: [lab.folder / "e.yaml"])
    lab.capdp("reproduce", "--quick", "--shard", "2/3")
    assert len(pd.read_parquet("results/quick-shards/2/e/measurements")) == 4
