import csv
import errno
import getpass
import json
import re
import shutil
import socket
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from capdp.harness.report import page, text_table
from capdp.harness.report.text_table import TextTable
from examples.kmeans import kmeans

FORMAT_1 = Path(__file__).parents[1] / "store/format-1"
FORMAT_4 = Path(__file__).parents[1] / "store/format-4"
FORMAT_3 = Path(__file__).parents[1] / "store/format-3"
FORMAT_2 = Path(__file__).parents[1] / "store/format-2"


@pytest.mark.slow
@pytest.mark.parametrize("name", ["variant", "generator", "problem", "command"])
def test_the_examples_run(lab, examples, name):
    lab.needs_numba = name != "problem"  # the other examples are knapsacks
    lab.capdp("run", examples / f"{name}.yaml", "--out", lab.out)
    rows = lab.rows(name)
    assert set(rows.status) == {"ok"}
    assert rows.groupby(["grid_point", "seed"]).answer.agg(["nunique", "size"]).drop_duplicates().values.tolist() == [
        [1, 2]
    ]


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
def test_the_example_study_runs(lab, examples):
    shutil.copytree(examples / "study", lab.folder, dirs_exist_ok=True)
    subprocess.run(["cc", "-O2", "-o", "branch", "branch.c"], check=True)
    lab.needs_numba = True
    lab.write("kplib/00Trap/n00004/R01000/s000.kp", "\n4\n10\n\n70 6\n50 5\n50 5\n3 1\n")
    printed = lab.capdp("run", "study.yaml", "--out", lab.out).stdout
    rows = lab.rows("study").set_index("algorithm")
    assert rows.answer.to_dict() == dict.fromkeys(rows.index, 100) | {"greedy": 73}
    assert rows.nodes["branch"] > 0
    assert re.search(r"all +greedy +0 of 1 +1 +2 +27 .*1 not optimal", printed)


def test_the_k_means_example_gives_k_clusters_on_ties():
    assert kmeans(np.array([4.0, 0.1, 9.0, 0.3, 4.2, 9.0]), 3).tolist() == [1, 0, 2, 0, 1, 2]
    points = np.random.default_rng(0).integers(0, 7, 3000) / 10
    for k in 7, 8, 100, 2999:
        labels = kmeans(points, k)
        assert len(set(labels)) == len(set(zip(labels, points, strict=True))) == k


@pytest.mark.slow
def test_hostile_names_stay_text_and_inside_the_folder(lab, figures):
    name, label = "../<script>$a_b$", "=cmd|$\\frac$_<b>"
    claims = [{"source": "=1+1", "algorithm": label, "bound": "n * T"}]
    grid = {"n": [10, 20, 40], "T": [100, 200, 400], "R": 20}
    lab.knapsack(name=name, algorithms=[{"name": label, "function": "bellman"}, "auto"], grid=grid, claims=claims)
    lab.run()
    assert sorted(path.name for path in lab.folder.iterdir()) == ["e.yaml", "out", "sizes.py"]
    html = (lab.out / "report.html").read_text()
    assert "<script" not in html
    assert "../&lt;script&gt;$a_b$" in html
    assert set(re.findall(r'(?:src|href)="(.)', html)) == {"d", "#"}  # data: and anchors only
    assert list(csv.reader((lab.out / "claims.csv").open()))[1][:3] == ["'=1+1", name, f"'{label}"]
    assert r"\textless{}script\textgreater{}\$a\_b\$" in (lab.out / "claims.tex").read_text()
    drawn = sorted(lab.out.glob("*/fig-claim-1.*"))
    assert [path.suffix for path in drawn] == [".csv", ".pdf", ".png", ".svg"]
    assert "=cmd|$\\frac$_&lt;b&gt; against n·T: tight" in drawn[-1].read_text()
    (claim,) = lab.claims()
    assert (claim["experiment"], claim["algorithm"], claim["verdict"]) == (name, label, "tight")


@pytest.mark.slow
def test_an_unexpected_verdict_fails_the_run(lab):
    lab.knapsack(
        algorithms=["bellman"],
        grid={"n": [10, 20, 40, 80, 160], "T": 1000},
        claims=[{"algorithm": "bellman", "bound": "T"}],
    )
    assert "is refuted, but tight or holds was expected" in lab.run(status=1).stderr


@pytest.mark.slow
def test_the_folder_records_nothing_of_this_machine(lab):
    lab.config(algorithms=[f"{lab.write('p.py', 'def f(n): return n')}:f"])
    lab.run()
    stored = "".join(path.read_text() for path in lab.out.rglob("*.*") if path.is_file() and path.suffix != ".parquet")
    stored += lab.rows().to_json().replace("\\/", "/")
    assert "p.py:f" in stored
    assert str(lab.folder.parent) not in stored
    record = json.loads((lab.out / "e/experiment.json").read_text())
    assert not {socket.gethostname(), getpass.getuser()} & set(record["environment"].values())


@pytest.mark.slow
def test_a_performance_profile_for_kinds_of_instance(lab, figures):
    lab.write("p.py", "def f(n): return n\ndef g(n):\n import time; time.sleep(9 * (n == 'b')); return n")
    lab.config(algorithms=["p.py:f", "p.py:g"], grid={"n": ["a", "b", "c"]}, limits={"seconds": 0.2, "warmup": 0.2})
    lab.run()
    assert lab.statuses("p.py:g") == ["ok", "timeout", "ok"]
    assert "of 3 instances" in (lab.out / "e/fig-performance-profile.svg").read_text()
    assert "timeout" in (lab.out / "e/table-failures.md").read_text()


def test_format_version_1_opens_whole(lab, figures):
    lab.capdp("report", FORMAT_1, "--out", lab.out)
    assert [(claim["algorithm"], claim["verdict"]) for claim in lab.claims()] == [
        ("bellman", "tight"),
        ("bellman", "refuted"),
    ]
    assert "18 ok, 8 skipped, 1 timeout" in (lab.out / "report.html").read_text()
    rows = pd.read_parquet(FORMAT_1 / "sample/measurements")
    assert rows.query("algorithm == 'bellman' and n == 40 and T == 400").ops.tolist() == [33_903]
    assert "no regression" in lab.capdp("compare", FORMAT_1, FORMAT_1).stdout


def test_format_version_2_opens_whole(lab):
    lab.capdp("report", FORMAT_2, "--out", lab.out)
    assert [(claim["cost"], claim["verdict"]) for claim in lab.claims()] == [("instructions", "tight")]
    assert "Summing is linear." in (lab.out / "report.html").read_text()
    assert pd.read_parquet(FORMAT_2 / "sample/measurements")[["instructions", "cpu_seconds"]].count().tolist() == [
        10,
        10,
    ]
    assert "1.00×" in lab.capdp("compare", FORMAT_2, FORMAT_2, "--instructions").stdout


def test_format_version_3_opens_whole(lab, figures):
    lab.capdp("report", FORMAT_3, "--out", lab.out)
    (claim,) = lab.claims()
    assert (claim["evidence"], claim["verdict"], claim["where"][0]["line"]) == ("instructions", "refuted", 4)
    assert pd.read_parquet(FORMAT_3 / "sample/measurements")[["instructions", "lines"]].count().tolist() == [5, 5]
    assert "pairs.py:4 in pairs grows like n²" in (lab.out / "sample/fig-parts-1.svg").read_text()


def test_format_version_4_opens_whole(lab, figures):
    printed = lab.capdp("report", FORMAT_4, "--out", lab.out).stdout
    assert re.search(r"hard +first\[most=2\] +0 of 1 +2 +4 +30 ", printed)
    rows = pd.read_parquet(FORMAT_4 / "sample/measurements").query("algorithm == 'first[most=2]' and n == 2")
    assert rows[["class", "items", "most", "tried", "optimum"]].values.tolist() == [["easy", 2, 2, 2, 12]]
    assert "First fit [most=1]" in (lab.out / "sample/fig-progress.svg").read_text()
    assert "on 25 December 2026" in (lab.out / "sample/setup.txt").read_text()


def test_empty_partial_and_read_only_folders(lab, figures, monkeypatch):
    assert "no such folder" in lab.capdp("report", lab.out, status=2).stderr
    lab.out.mkdir()
    assert "no experiments" in lab.capdp("report", lab.out, status=2).stderr
    shutil.copytree(FORMAT_1, lab.out, dirs_exist_ok=True)
    for part in lab.out.glob("*/measurements/*"):
        part.write_text("cut")
    assert "partial, with 0 of" in lab.capdp("report", lab.out, status=1).stderr
    assert {claim["verdict"] for claim in lab.claims()} == {"inconclusive"}

    def refuse(path, text):  # permissions would not stop root
        raise OSError(errno.EROFS, "Read-only file system", str(path))

    monkeypatch.setattr(text_table, "write_text", refuse)
    assert re.search("Read-only file system.*--out", lab.capdp("report", lab.out, status=2).stderr)


def test_table_formats():
    table = TextTable(["a|b", "n"], [["by_value *x*", "-1.5"], ["[M²]", "-x"]])
    assert table.csv() == "a|b,n\nby_value *x*,-1.5\n[M²],'-x\n"
    assert table.markdown().splitlines()[::2] == [r"| a\|b | n |", r"| by_value \*x\* | -1.5 |"]
    assert r"{[}M$^2$] & -x \\" in table.latex()


@pytest.mark.slow
def test_generated_instances_are_those_that_were_measured(lab):
    lab.knapsack(algorithms=["bellman"])
    lab.run()
    lab.capdp("generate", "e.yaml", "--out", "files")
    solved = lab.capdp("solve", *sorted(Path("files").iterdir()), "--json").stdout.splitlines()
    assert [json.loads(line)["value"] for line in solved] == lab.rows().sort_values("n").answer.tolist()


def test_list(lab):
    listed = lab.capdp("list").stdout
    assert all(part in listed for part in ("distinct_weights(n, D, M, V=1000000", "M^2 * log(T)", "* knapsack-td"))


@pytest.mark.slow
@pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")
def test_axes_of_mixed_kinds_and_with_zero(lab, figures):
    lab.write("p.py", "def f(n): return {'value': n, 'ops': n}\ng = f")
    grid = {"n": [10, 20, 40, 80, 160], "threads": [1, "auto"], "skew": [0, 0.5]}
    lab.config(algorithms=["p.py:f", "p.py:g"], grid=grid, claims=[{"algorithm": "p.py:f", "bound": "n"}])
    lab.run()
    assert lab.claims()[0]["verdict"] == "tight"


@pytest.mark.slow
def test_a_quick_run_may_expect_another_verdict(lab):
    claims = [{"algorithm": "bellman", "bound": "T", "expect": "refuted", "expect_quick": "inconclusive"}]
    grid = {"n": [10, 20, 40, 80, 160], "T": 1000}
    lab.knapsack(algorithms=["bellman"], grid=grid, quick={"grid": {"n": [10, 20]}}, claims=claims)
    for options, expected in ([], "refuted"), (["--quick"], "inconclusive"):
        lab.run(*options)
        assert (lab.claims()[0]["expect"], lab.claims()[0]["verdict"]) == (expected, expected)


@pytest.mark.slow
def test_the_report_opens_with_an_answer_that_follows_the_verdicts(lab, figures):
    grid = {"n": [10, 20, 40, 80, 160], "T": 1000, "R": 20}
    control = {"source": "control", "algorithm": "bellman", "bound": "T", "expect": "refuted"}
    for bound, status, words in ("n * T", 0, "confirmed by counted operations"), ("T", 1, "Refuted: Lemma 1."):
        claim = {"source": "Lemma 1, in n", "says": "Tables are quick.", "algorithm": "bellman", "bound": bound}
        lab.knapsack(algorithms=["bellman"], grid=grid, claims=[claim, control], conclusion="So it is.")
        lab.run(status=status)
        opening = (lab.out / "report.html").read_text().split("Every claim and control")[0]
        assert words in opening
        assert ("So it is." in opening) == (status == 0)
        assert "<img" in opening
        (row,) = csv.DictReader((lab.out / "summary.csv").open())
        assert list(row.values())[:3] == ["Lemma 1", "Tables are quick.", "refuted" if status else "confirmed"]
        by_time = lab.claims()[0]["time_verdict"]
        assert row["By time"] == ("confirmed" if by_time in ("tight", "holds") else by_time)
        assert f'<td data-label="by time:"><span class="badge {by_time}">{row["By time"]}<' in opening


def test_a_time_panel_draws_the_overhead(lab):
    lab.write("t.csv", "n,seconds\n" + "".join(f"{2**i},{0.5 + 2**i / 1000}\n" for i in range(4, 16)))
    lab.capdp("fit", "t.csv", "--cost", "seconds", "--bound", "n")
    assert "+ overhead, 0.5<" in (lab.folder / "t-fit.svg").read_text()


@pytest.mark.slow
def test_no_figures_if_none_are_asked_for_and_verdicts_come_first(lab, figures, monkeypatch):
    keys = {
        "algorithms": ["bellman"],
        "grid": {"n": [100, 200, 400, 800, 1600], "T": 999, "R": 9},
        "claims": [{"bound": "n"}],
    }
    lab.knapsack(figures=[], **keys)
    lab.run()
    assert not list(lab.out.glob("*/fig-*"))
    lab.knapsack(**keys)
    monkeypatch.setattr(page, "render", lambda *arguments: print("drawing"))
    monkeypatch.setattr(page.Section, "embedded", lambda *arguments: "")
    printed = lab.run().stdout
    assert printed.index("tight") < printed.index("drawing")


def test_the_readme_gives_the_findings_of_the_reference_run(examples):
    readme = (examples.parent / "README.md").read_text()
    rows = list(csv.DictReader((examples.parent / "results/reference/summary.csv").open()))
    assert len(rows) > 10
    for row in rows:
        assert f"| {row['Result']} | {row['What it says']} | {row['Finding']} | {row['By time']} |" in readme
