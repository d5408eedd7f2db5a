import errno
import json
import os
import signal

import pandas as pd
import pytest

from capdp.harness.core.columns import COLUMNS
from capdp.harness.store import measurements, parts
from capdp.harness.store.folder import locked

pytestmark = pytest.mark.slow

PLAIN = "def f(n): return n"
HANGS_AT_THREE = """
    import os
    def f(n):
        if n == 3 and not os.path.exists("pid"):
            open("pid.tmp", "w").write(str(os.getpid()))
            os.rename("pid.tmp", "pid")
            while True: pass
        return n
"""


@pytest.mark.parametrize("blow", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_run_keeps_its_rows_and_leaves_no_process(lab, blow):
    lab.write("p.py", HANGS_AT_THREE)
    lab.config(grid={"n": [1, 2, 3, 4]})
    with lab.start("run", "e.yaml", "--out", "out", preexec_fn=lambda: signal.signal(2, signal.SIG_DFL)) as process:
        lab.wait_for((lab.folder / "pid").exists)
        process.send_signal(blow)
        assert "Traceback" not in process.communicate()[1]
    assert process.returncode == (130 if blow == signal.SIGINT else -9)
    lab.wait_for(lambda: lab.gone((lab.folder / "pid").read_text()))
    before = lab.rows()
    assert sorted(before.n) == [1, 2]
    assert "partial" in lab.capdp("report", lab.out).stderr
    assert "2 to run, 2 stored" in lab.run("--dry-run").stdout
    assert "ran 2 of 4" in lab.run().stderr
    assert lab.statuses() == ["ok"] * 4
    assert set(before.seconds) < set(lab.rows().seconds)


def test_a_full_disk_and_then_a_truncated_part(lab, monkeypatch):
    lab.write("p.py", PLAIN)
    lab.config(grid={"n": [1, 2, 3, 4, 5]})
    write = parts.pq.write_table

    def fill_up(table, file, **options):
        if 4 in table["n"].to_pylist():
            file.write(b"PAR1")
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        write(table, file, **options)

    with monkeypatch.context() as patch:
        patch.setattr(parts.pq, "write_table", fill_up)
        assert "No space left" in lab.run(status=2).stderr
    assert lab.statuses() == ["ok"] * 3
    last = parts.part_files(lab.out / "e/measurements")[-1]
    last.write_bytes(last.read_bytes()[:100])
    assert "ran 3 of 5" in lab.run().stderr
    assert lab.statuses() == ["ok"] * 5


def test_a_second_run_into_one_folder_is_refused(lab):
    lab.write("p.py", PLAIN)
    lab.config()
    with locked(lab.out):
        assert "another run" in lab.run(status=2).stderr


def test_only_what_changed_runs_again(lab):
    lab.write("p.py", "import time\ndef f(n):\n time.sleep(0.8 * (n == 4))\n return n\ndef g(n): return n")
    lab.config(grid={"n": [1, 4, 5], "c": 0}, algorithms=["p.py:f", "p.py:g"], limits={"seconds": 0.3})
    lab.run()
    assert lab.statuses("p.py:f") == ["ok", "timeout", "skipped"]
    reordered = {
        "grid": {"c": 0, "n": [5, 1, 4]},
        "algorithms": ["p.py:g", "p.py:f"],
        "limits": {"seconds": 0.3},
    }
    for change, expected in [
        ({}, "ran 0 of 6"),
        ({"grid": {"c": 0, "n": [1, 2, 4, 5]}}, "ran 2 of 8"),
        ({"grid": {"c": 0, "n": [1]}}, "ran 0 of 2"),
        ({"grid": {"c": 0, "n": [1, 2, 4, 5]}, "limits": {"seconds": 30}}, "ran 2 of 8"),
    ]:
        lab.config(**reordered | change)
        assert expected in lab.run().stderr
        assert len(lab.rows()) == int(expected.split()[-1])
    assert lab.statuses() == ["ok"] * 8


def test_an_edited_helper_makes_results_and_numbas_cache_stale(lab):
    lab.write(
        "p.py",
        "import numba\nfrom helper import h\n@numba.njit(cache=True)\ndef k(): return h()\n"
        "def f(n): return {'value': n, 'ops': k()}",
    )
    lab.write("q.py", PLAIN)
    lab.config(algorithms=["p.py:f", "q.py:f"], grid={"n": [1, 2]})
    for number, ran in (1, 4), (2, 2), (1, 0):
        lab.write("helper.py", f"import numba\n@numba.njit(cache=True)\ndef h(): return {number}")
        assert f"ran {ran} of 4" in lab.run().stderr
        assert lab.rows().ops.dropna().tolist() == [number] * 2


def row(key, **columns):
    return dict.fromkeys(COLUMNS) | {"trial_key": str(key), "status": "ok"} | columns


def test_every_part_has_every_column_and_large_integers_stay_exact(tmp_path):
    store = measurements.Measurements(tmp_path, set())
    for new in row(0), row(1, T=2**62 + 1, ops=2**62 + 1, answer=2**62 + 1), row(2, ops=None):
        store.put([new])
    (tmp_path / "measurements/.part-9.parquet.tmp").write_text("half")
    frame = pd.read_parquet(tmp_path / "measurements")
    assert [frame[name].dropna().tolist() for name in ("T", "ops", "answer")] == [[2**62 + 1]] * 3
    store.put([row(2, answer=10**30)])
    assert pd.read_parquet(tmp_path / "measurements").answer.dropna().tolist() == [
        str(2**62 + 1),
        str(10**30),
    ]


def test_writing_grows_linearly_with_the_rows(tmp_path, monkeypatch):
    written, write = [], measurements.write_part
    monkeypatch.setattr(measurements, "_MERGE_EVERY", 20)
    monkeypatch.setattr(
        measurements,
        "write_part",
        lambda path, rows, *a, **k: (written.append(len(rows)), write(path, rows, *a, **k)),
    )
    store = measurements.Measurements(tmp_path, set())
    for key in range(300):
        store.put([row(key, n=key)])
    assert len(parts.part_files(tmp_path / "measurements")) < 300 // 20 + 20
    store.merge()
    assert sum(written) <= 3 * 300
    assert sorted(pd.read_parquet(tmp_path / "measurements").n) == list(range(300))


def test_a_newer_format_is_refused_and_left_alone(lab):
    lab.write("p.py", PLAIN)
    lab.config()
    record = lab.write("out/e/experiment.json", json.dumps({"format_version": 99}))
    for result in lab.run(status=2), lab.capdp("report", lab.out, status=2):
        assert "format version 99" in result.stderr
    assert list(record.parent.iterdir()) == [record]


def test_a_helper_that_the_source_does_not_show_is_tracked_too(lab):
    lab.write("p.py", "import sys\nsys.path.insert(0, 'src')\nimport far\ndef f(n): return far.OPS")
    lab.config()
    for number, ran in (1, 3), (1, 0), (22, 3):
        lab.write("src/far.py", f"OPS = {number}")
        assert f"ran {ran} of 3" in lab.run().stderr
        assert lab.rows().answer.tolist() == [number] * 3


def test_an_upgrade_runs_the_trials_that_import_the_package_again(lab, monkeypatch, new_interpreters):
    site = lab.folder / "site-packages"
    lab.write("p.py", "def f(n):\n import sorting\n return {'value': n, 'ops': sorting.OPS}")
    lab.write("q.py", PLAIN)
    lab.write("site-packages/sorting/__init__.py", "")
    lab.config(algorithms=["p.py:f", "q.py:f"], grid={"n": [1, 2]})
    monkeypatch.syspath_prepend(site)
    monkeypatch.setenv("PYTHONPATH", str(site))
    for version, ran in (1, 4), (1, 0), (22, 2), (22, 0):
        lab.write("site-packages/sorting/__init__.py", f"OPS = {version}")
        lab.write("site-packages/py_sorting.dist-info/METADATA", f"Name: py-sorting\nVersion: {version}.0")
        lab.write("site-packages/py_sorting.dist-info/RECORD", "sorting/__init__.py,,")
        assert f"ran {ran} of 4" in lab.run().stderr
        own = lab.rows().query("algorithm == 'p.py:f'")
        assert set(own.ops) == {version}
        assert json.loads(own.package_versions.iloc[0])["sorting"] == f"{version}.0"
