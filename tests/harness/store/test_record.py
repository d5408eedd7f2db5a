"""A results folder says what was measured, where and when, but not by whom."""

import datetime
import hashlib
import json
import os
from importlib.metadata import version
from pathlib import Path

import pytest

import capdp

pytestmark = pytest.mark.slow


def test_the_folder_holds_the_config_the_sources_and_checksums(lab):
    lab.write("set/a/one.kp", "2 2\n5 1\n5 1\n")
    lab.write("helper.py", f"import scipy\nDATA = '{lab.folder}/data/x.bin'\n")
    lab.write("late/far.py", "TEN = 10\n")
    lab.write("p.py", "import sys, helper\ndef f(*instance):\n sys.path.append('late'); import far; return far.TEN\n")
    lab.write("solver", "#!/bin/sh\necho 10\n").chmod(0o755)
    text = "# As written.\nname: e\nproblem: knapsack\ngenerator: files\ngrid: {folder: set}\nrepeats: 1\n"
    config = lab.write("e.yaml", text + "algorithms: [p.py:f, {command: ./solver}, {command: echo 10}]\n")
    days = {datetime.date.today()}
    lab.run()
    days.add(datetime.date.today())

    copies = lab.out / "e/record"
    for name in "e.yaml", "p.py", "late/far.py", "solver":
        assert (copies / name).read_text() == (lab.folder / name).read_text()
    assert (copies / "helper.py").read_text() == "import scipy\nDATA = 'x.bin'\n"
    checksums = json.loads((lab.out / "e/experiment.json").read_text())["checksums"]
    for name, path in {"instances/a/one.kp": "set/a/one.kp", "solver": "solver", "helper.py": "helper.py"}.items():
        assert checksums[name] == hashlib.sha256(Path(path).read_bytes()).hexdigest()
    assert "elsewhere/echo" in checksums

    setup = (lab.out / "e/setup.txt").read_text()
    assert any(f"on {day.day} {day:%B %Y}," in setup for day in days)
    assert all(
        fact in setup for fact in (f"{os.cpu_count()} logical core", "GiB of memory", f"scipy {version('scipy')}")
    )
    assert "<h3>Experimental setup</h3><p>We ran the experiment on" in (lab.out / "report.html").read_text()
    assert not any(os.fsencode(lab.folder.parent) in path.read_bytes() for path in lab.out.rglob("*") if path.is_file())

    config.write_text(text + "algorithms: [{command: echo 10}]\n")
    lab.run()
    assert [path.name for path in copies.rglob("*") if path.is_file()] == ["e.yaml"]


def test_the_source_of_a_passed_function_is_kept(lab):
    capdp.run({"generator": lambda n: n, "grid": {"n": 1}, "algorithms": [lambda n: n + 12345], "seeds": 1}, lab.out)
    assert "n + 12345" in (lab.out / "experiment/record/elsewhere/test_record.py").read_text()
