"""The commands in a fresh interpreter, on systems unlike the developers'."""

import json
import os
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

FORMAT_1 = Path(__file__).parent / "format-1"
FIT = ["fit", "t.csv", "--cost", "ops", "--bound", "n"]
NO_POSIX = "sys.modules['fcntl'] = sys.modules['resource'] = None"
SMALL_DATA = "import resource; resource.setrlimit(resource.RLIMIT_DATA, (900_000 * 1024,) * 2)"


@pytest.fixture
def capdp(lab):
    lab.write("t.csv", "n,ops\n" + "".join(f"{2**i},{3 * 2**i}\n" for i in range(4, 12)))
    lab.write("items.csv", "weight,value\n3,6\n2,5\n4,7\n")
    lab.knapsack(algorithms=["bellman"])

    def start(prelude, *arguments, status=0, **environment):
        script = f"import sys\n{prelude}\nfrom capdp.harness.cli import main\nmain()"
        command = [sys.executable, "-c", script, *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, text=True, env=os.environ | environment)
        assert done.returncode == status, done.stderr
        return done.stdout + done.stderr

    return start


@pytest.mark.parametrize(
    ("arguments", "printed"), [(FIT, "tight"), (["solve", "items.csv", "--capacity", 5, "--json"], '"value": 11')]
)
def test_a_tiny_file_is_read_under_a_limit_on_memory(capdp, arguments, printed):
    assert printed in capdp(SMALL_DATA, *arguments)


@pytest.mark.parametrize(
    ("arguments", "status", "printed"),
    [
        (FIT, 0, "tight"),
        (["report", FORMAT_1, "--out", "out"], 0, "report.html"),
        (["compare", FORMAT_1, FORMAT_1], 0, "no regression"),
        (["run", "e.yaml", "--dry-run"], 0, "2 to run"),
        (["run", "e.yaml"], 2, "needs Linux or macOS"),
        (["generate", "e.yaml", "--out", "out"], 2, "needs Linux or macOS"),
    ],
)
def test_only_measuring_needs_posix(capdp, arguments, status, printed):
    assert printed in capdp(NO_POSIX, *arguments, status=status)


@pytest.mark.parametrize("arguments", [FIT, ["report", FORMAT_1, "--out", "out"]])
def test_judging_needs_no_numba(capdp, arguments):
    assert "tight" in capdp("sys.modules['numba'] = None", *arguments)


@pytest.mark.parametrize("backend", ["module://absent.backend_inline", "inline-from-elsewhere"])
def test_figures_are_drawn_whatever_backend_is_inherited(lab, capdp, backend):
    capdp("", *FIT, MPLBACKEND=backend)
    assert (lab.folder / "t-fit.png").read_bytes().startswith(b"\x89PNG")


def test_the_version_is_printed_and_stored(lab):
    version = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]["version"]
    assert lab.capdp("--version").stdout == f"capdp {version}\n"
    lab.write("p.py", "def f(n): return n")
    lab.config()
    lab.run()
    assert json.loads((lab.out / "e/experiment.json").read_text())["environment"]["capdp"] == version
