"""The commands in a fresh interpreter, on systems unlike the developers'."""

import json
import os
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow

FORMAT_1 = Path(__file__).parents[1] / "store/format-1"
FIT = ["fit", "t.csv", "--cost", "ops", "--bound", "n"]
NO_POSIX = "sys.modules['fcntl'] = sys.modules['resource'] = None"
SMALL_DATA = "import resource; resource.setrlimit(resource.RLIMIT_DATA, (900_000 * 1024,) * 2)"

# An interpreter takes two seconds to load pandas, SciPy and Matplotlib, so each runs all the commands of its test.
COMMANDS = """
import contextlib, io, json
from capdp.harness.cli import main

outcomes = []
for arguments in json.load(sys.stdin):
    sys.argv[1:] = arguments
    with contextlib.redirect_stdout(io.StringIO()) as printed, contextlib.redirect_stderr(printed):
        try:
            main()
        except SystemExit as end:
            outcomes.append([end.code, printed.getvalue()])
print(json.dumps(outcomes))
"""


@pytest.fixture
def expect(lab):
    """Each case is a command's arguments, its exit status, and a part of what it prints."""
    lab.write("t.csv", "n,ops\n" + "".join(f"{2**i},{3 * 2**i}\n" for i in range(4, 12)))
    lab.write("items.csv", "weight,value\n3,6\n2,5\n4,7\n")
    lab.knapsack(algorithms=["bellman"])

    def run(prelude, *cases, **environment):
        command = [sys.executable, "-c", f"import sys\n{prelude}\n{COMMANDS}"]
        commands = json.dumps([list(map(str, arguments)) for arguments, _, _ in cases])
        done = subprocess.run(command, input=commands, capture_output=True, text=True, env=os.environ | environment)
        assert done.returncode == 0, done.stderr
        for (arguments, expected, part), (status, printed) in zip(cases, json.loads(done.stdout), strict=True):
            assert status == expected, (arguments, printed)
            assert part in printed, arguments

    return run


@pytest.mark.parametrize(
    ("arguments", "printed"), [(FIT, "tight"), (["solve", "items.csv", "--capacity", 5, "--json"], '"value": 11')]
)
@pytest.mark.skipif(sys.platform != "linux", reason="macOS refuses this limit")
def test_a_tiny_file_is_read_under_a_limit_on_memory(expect, arguments, printed):
    expect(SMALL_DATA, (arguments, 0, printed))


def test_only_measuring_needs_posix(expect):
    expect(
        NO_POSIX,
        (FIT, 0, "tight"),
        (["report", FORMAT_1, "--out", "report"], 0, "report.html"),
        (["compare", FORMAT_1, FORMAT_1], 0, "no regression"),
        (["run", "e.yaml", "--dry-run"], 0, "2 to run"),
        (["run", "e.yaml"], 2, "needs Linux or macOS"),
        (["generate", "e.yaml", "--out", "out"], 2, "needs Linux or macOS"),
    )


def test_judging_needs_no_numba(expect):
    expect("sys.modules['numba'] = None", (FIT, 0, "tight"), (["report", FORMAT_1, "--out", "out"], 0, "tight"))


@pytest.mark.parametrize("backend", ["module://absent.backend_inline", "inline-from-elsewhere"])
def test_figures_are_drawn_whatever_backend_is_inherited(lab, expect, backend):
    expect("", (FIT, 0, "tight"), MPLBACKEND=backend)
    assert (lab.folder / "t-fit.png").read_bytes().startswith(b"\x89PNG")


def test_the_version_is_printed_and_stored(lab):
    version = tomllib.loads((Path(__file__).parents[3] / "pyproject.toml").read_text())["project"]["version"]
    assert lab.capdp("--version").stdout == f"capdp {version}\n"
    lab.write("p.py", "def f(n): return n")
    lab.config()
    lab.run()
    assert json.loads((lab.out / "e/experiment.json").read_text())["environment"]["capdp"] == version
