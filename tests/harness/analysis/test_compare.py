import shutil
from pathlib import Path

import pytest

from capdp.harness.core.columns import COLUMNS
from capdp.harness.store.measurements import read_rows
from capdp.harness.store.parts import part_files, widen, write_part

OLD = Path(__file__).parents[1] / "store/format-1"


def changed(lab, change):
    """Copy the old folder with a change to Bellman's rows, and with new code keys."""
    shutil.copytree(OLD, lab.out)
    (part,) = part_files(lab.out / "sample/measurements")
    rows = [
        row | {"trial_key": row["trial_key"] + "x"} | (change(row) if row["algorithm"] == "bellman" else {})
        for row in read_rows(part.parent)[0].values()
    ]
    write_part(part, rows, widen(COLUMNS, rows), durable=False)
    return lab.out


@pytest.mark.parametrize(
    ("change", "options", "status", "message"),
    [
        (lambda row: {"seconds": row["seconds"] * 9}, [], 0, "1.00×"),
        (lambda row: {"ops": row["ops"] // 2}, [], 0, "0.500×"),
        (
            lambda row: {"ops": row["ops"] * (1 + (row["n"] == 40))},
            [],
            1,
            "up to 2.00× the operations in 3 trials",
        ),
        (lambda row: {"ops": row["ops"] * 2}, ["--threshold", 1.5], 0, "2.00×"),
        (lambda row: {"ops": None}, [], 1, "no longer counts"),
        (lambda row: {"seconds": row["seconds"] * (20 if row["n"] == 40 else 1)}, ["--time"], 1, "longest trials"),
        (lambda row: {"answer": row["answer"] + 1}, [], 1, "changed answer in 9 trials"),
        (lambda row: {"status": "timeout", "answer": None}, [], 1, "timeout in 9 trials"),
        (lambda row: {"seconds": row["seconds"] * 2}, ["--time"], 1, "slower"),
        (
            lambda row: {"seconds": row["seconds"] * (1.05 if row["n"] == 40 else 0.9)},
            ["--time"],
            0,
            "0.947× [0.",
        ),
        (lambda row: {"seconds": row["seconds"] * 2, "cpu": "other"}, ["--time"], 0, "different CPUs"),
    ],
)
def test_the_gate(lab, change, options, status, message):
    lab.capdp("compare", OLD, changed(lab, change), "--markdown", "pr.md", *options, status=status)
    (line,) = [line for line in (lab.folder / "pr.md").read_text().splitlines() if "bellman" in line]
    assert message in line


def test_folders_with_nothing_in_common_do_not_pass(lab):
    record = changed(lab, lambda row: {}) / "sample/experiment.json"
    record.write_text(record.read_text().replace('"name": "sample"', '"name": "other"'))
    assert "no trial in common" in lab.capdp("compare", OLD, lab.out, status=2).stderr


def test_an_unfinished_run_does_not_pass(lab):
    record = changed(lab, lambda row: {}) / "sample/experiment.json"
    record.write_text(record.read_text().replace('"trials": 27', '"trials": 30'))
    assert "unfinished" in lab.capdp("compare", OLD, lab.out, status=1).stdout


@pytest.mark.slow
@pytest.mark.parametrize(
    ("key", "before", "after", "status", "message"),
    [
        ("exact", "return 100", "return 101", 0, "better answer in 3 trials"),
        ("exact", "return 100", "return 99", 1, "FAIL: worse answer in 3 trials"),
        ("exact", "return {'value': 1, 'rounds': 0.1}", "return {'value': 1, 'rounds': 0.2}", 1, "2.00× the rounds"),
        ("exact", "return {'value': 1, 'rounds': 1}", "return 1", 1, "no longer counts its rounds"),
        ("anytime", "yield {'value': 100, 'rounds': 1}", "yield {'value': 99, 'rounds': 5}", 0, "100 became 99"),
        ("anytime", "yield 100", "yield 90", 1, "FAIL: worse answer"),
    ],
)
def test_heuristics_and_metrics(lab, key, before, after, status, message):
    entry = {"function": "p.py:f", key: key == "anytime", "parameters": {"k": 1}}
    lab.config(algorithms=[entry], objective="maximise", metrics="rounds")
    for folder, body in ("old", before), ("new", after):
        lab.write("p.py", f"def f(n, k): {body}")
        lab.capdp("run", "e.yaml", "--out", folder)
    lab.capdp("compare", "old", "new", "--markdown", "pr.md", status=status)
    assert message in (lab.folder / "pr.md").read_text()
