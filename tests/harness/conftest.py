import json
import logging
import subprocess
import sys
import textwrap
import time
from pathlib import Path

import pandas as pd
import psutil
import pytest
from typer.testing import CliRunner

from capdp.harness.cli import app
from capdp.harness.report import page
from capdp.harness.run import slot
from capdp.harness.run.processes import Processes


class Lab:
    """A scratch folder in which to use capdp as a user would."""

    def __init__(self, folder):
        self.folder, self.out = folder, folder / "out"

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(textwrap.dedent(text))
        return path

    def config(self, **keys):
        base = {
            "name": "e",
            "problem": "echo",
            "generator": "sizes.py:make",
            "grid": {"n": [1, 2, 3]},
            "seeds": 1,
        }
        if not (self.folder / "sizes.py").exists():
            self.write("sizes.py", "def make(n, **others): return n")
        return self.write("e.yaml", json.dumps(base | {"repeats": 1, "algorithms": ["p.py:f"]} | keys, indent=1))

    def knapsack(self, **keys):
        grid = {"n": [10, 20], "R": 30}
        return self.config(**{"problem": "knapsack", "generator": "uncorrelated", "grid": grid} | keys)

    def capdp(self, *arguments, status=0):
        result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    def run(self, *arguments, status=0):
        return self.capdp("run", self.folder / "e.yaml", "--out", self.out, *arguments, status=status)

    def start(self, *arguments, **options):
        command = [Path(sys.executable).with_name("capdp"), *arguments]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        return subprocess.Popen(command, cwd=self.folder, **pipes, **options)

    def rows(self, name="e"):
        return pd.read_parquet(self.out / name / "measurements")

    def statuses(self, algorithm=None):
        rows = self.rows()
        rows = rows[rows.algorithm == algorithm] if algorithm else rows
        return rows.sort_values(["n", "seed"]).status.tolist()

    def claims(self):
        return json.loads((self.out / "claims.json").read_text())

    @staticmethod
    def wait_for(condition):
        deadline = time.monotonic() + 120
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.02)

    @staticmethod
    def gone(pid):
        try:
            return psutil.Process(int(pid)).status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True


@pytest.fixture(scope="session")
def kept_warm():
    """Built-in code takes a second to load, so its measuring processes pass from one test's run to the next."""
    idle = []

    class KeptWarm(Processes):
        def __init__(self):
            super().__init__()
            self.built_in = idle.pop() if idle else Processes()

        def for_code(self, code, installed, mode="native"):
            if code.kind == "builtin" and mode == "native":
                return self.built_in.for_code(code, installed)
            return super().for_code(code, installed, mode)

        def close(self):
            super().close()
            idle.append(self.built_in)

    yield KeptWarm
    for processes in idle:
        processes.close()


@pytest.fixture
def lab(tmp_path, monkeypatch, request, kept_warm):
    """Figures are slow, so only tests that also ask for `figures` draw them."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(slot, "Processes", kept_warm)
    if "figures" not in request.fixturenames:
        monkeypatch.setattr(page, "plots", lambda *arguments: {})
    return Lab(tmp_path)


@pytest.fixture
def figures(caplog):
    caplog.set_level(logging.WARNING)


@pytest.fixture
def examples():
    return Path(__file__).resolve().parents[2] / "examples"


@pytest.fixture(
    params=[
        lambda text: text.encode(),
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.replace("\n", "\r\n").encode("cp1252"),
        lambda text: ("\n\n" + text.replace("\n", "\n\n")).rstrip().encode(),
    ],
    ids=["plain", "bom", "utf16", "utf16-unmarked", "crlf-cp1252", "empty-rows"],
)
def saved(request):
    """The ways in which people's editors save text."""
    return request.param
