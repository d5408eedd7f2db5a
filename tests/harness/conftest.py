import json
import logging
import subprocess
import sys
import textwrap
import time
from contextlib import closing
from functools import cache
from pathlib import Path

import pandas as pd
import psutil
import pytest
import typer.testing

from capdp.harness.cli.commands import app
from capdp.harness.problems.registry import PROBLEMS
from capdp.harness.report import page
from capdp.harness.run import supervisor
from tests.harness.fork_server import IMPORTS, IMPORTS_AND_NUMBA, ForkServer

# Typer's runner would build every command and option anew for each call.
typer.testing._get_command = cache(typer.testing._get_command)


class Lab:
    """A scratch folder in which to use capdp as a user would."""

    def __init__(self, folder):
        self.folder, self.out = folder, folder / "out"
        self.needs_numba = False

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
        self.needs_numba = keys.get("problem") in list(PROBLEMS)
        if not (self.folder / "sizes.py").exists():
            self.write("sizes.py", "def make(n, **others): return n")
        return self.write("e.yaml", json.dumps(base | {"repeats": 1, "algorithms": ["p.py:f"]} | keys, indent=1))

    def knapsack(self, **keys):
        grid = {"n": [10, 20], "R": 30}
        return self.config(**{"problem": "knapsack", "generator": "uncorrelated", "grid": grid} | keys)

    def capdp(self, *arguments, status=0):
        result = typer.testing.CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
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
def fork_servers():
    with closing(ForkServer(IMPORTS)) as plain, closing(ForkServer(IMPORTS_AND_NUMBA)) as with_numba:
        yield plain, with_numba


@pytest.fixture
def lab(tmp_path, monkeypatch, request, fork_servers):
    """Two slow things are left out, unless a test also asks for `figures` or `new_interpreters`."""
    lab = Lab(tmp_path)
    plain, with_numba = fork_servers
    start_process = supervisor.start_process

    def fork_if_possible(mode, scratch, shared, log):
        assert request.node.get_closest_marker("slow"), "a test that starts a measuring process must be marked slow"
        if mode in ("instructions", "portable"):  # these start under Valgrind, or with other settings for Numba
            return start_process(mode, scratch, shared, log)
        server = with_numba if lab.needs_numba else plain
        return server.fork([scratch, mode], shared, log, supervisor.environment(mode))

    monkeypatch.chdir(tmp_path)
    if "new_interpreters" not in request.fixturenames:
        monkeypatch.setattr(supervisor, "start_process", fork_if_possible)
    if "figures" not in request.fixturenames:
        monkeypatch.setattr(page, "plots", lambda *arguments: {})
    return lab


@pytest.fixture
def new_interpreters():
    """Start each measuring process as capdp does, for a test of what it loads or inherits, or of how it ends."""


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
