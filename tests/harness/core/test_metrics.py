import os
import shutil
import subprocess
import sys

import pytest

import capdp
from capdp.algorithms.sources import ROOT

NEW_COST = """
def _items_packed(call: FirstCall) -> int | None:
    return None if call.answer.solution is None else len(call.answer.solution)


ITEMS = Metric("items", "items", "items packed", "items packed", read=_items_packed)
"""


@pytest.mark.slow
def test_a_new_cost_is_added_in_one_place(lab):
    """As docs/developing.md shows it, in a copy of the package."""
    assert NEW_COST.strip() in (ROOT / "docs/developing.md").read_text()
    copy = lab.folder / "site/capdp"
    for folder in "algorithms", "harness":
        shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(capdp.__file__, copy)
    metrics = copy / "harness/core/metrics.py"
    text = metrics.read_text().replace("\nMETRICS =", f"{NEW_COST}\nMETRICS =")
    metrics.write_text(text.replace("PEAK_BYTES, ANSWER)", "PEAK_BYTES, ANSWER, ITEMS)"))

    lab.write("p.py", "def f(n): return {'value': n, 'indices': list(range(n))}")
    lab.config(grid={"n": {"from": 4, "to": 256}}, claims=[{"bound": "n", "cost": "items"}])
    script = "import capdp; capdp.run('e.yaml', 'out'); print(capdp.fit('out/e', '1', cost='items').verdict)"
    environment = os.environ | {"PYTHONPATH": str(copy.parent)}
    done = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, text=True)
    assert done.stdout == "refuted\n", done.stderr
    assert (lab.claims()[0]["evidence"], lab.claims()[0]["verdict"]) == ("items", "tight")
    assert "confirmed by items packed" in (lab.out / "report.html").read_text()
    assert "items packed" in (lab.out / "e/fig-claim-1.svg").read_text()
