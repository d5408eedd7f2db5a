"""How often `best` names a growth, how often it is right, and how often `predict` holds the cost two sizes ahead:
`python -m benchmarks.growth FOLDER [PYTHON]`.

FOLDER holds tables and a `claims.csv` with the columns table, cost, bound and truth, where a table's first
bound that is `true` is its growth. PYTHON is an interpreter with big_O and Extra-P, which needs an older NumPy.
"""

import json
import subprocess
import sys
from collections import Counter, defaultdict
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import capdp
from benchmarks import labelled
from capdp.harness.core.formulas import parse


def same_growth(first: str, second: str, names: list[str]) -> bool:
    """Does their ratio stay within a factor of 2, in whichever direction the parameters grow?"""
    ends = np.array([40, 160] if any(f"^{name}" in first + second for name in names) else [2**10, 2**60], dtype=float)
    for paces in product([0, 0.5, 1], repeat=len(names)):
        columns = {name: np.maximum(16, ends**pace) for name, pace in zip(names, paces, strict=True)}
        near, far = parse(first).values(columns, 2) / parse(second).values(columns, 2)
        if not 0.5 < far / near < 2:
            return False
    return True


def _is_predicted(frame: Any, cost: str, names: list[str]) -> tuple[bool, float] | None:
    """Leave out the first parameter's two largest sizes, and predict the largest point."""
    found = capdp.fit(frame[frame[names[0]] < np.unique(frame[names[0]])[-2]], cost=cost)
    for name in names:
        frame = frame[frame[name] == frame[name].max()]
    if not found.best and not found.alternatives:
        return None
    _, low, high = found.predict(**{name: float(frame[name].iloc[0]) for name in names})
    return bool(low <= frame[cost].median() <= high), high / low


def _tally_naming(tally: Counter[str], found: Any, truth: str, names: list[str]) -> None:
    tally["tables"] += 1
    if found.best:
        tally["named"] += 1
        tally["right"] += same_growth(found.best, truth, names)
    else:
        tally["listed"] += any(same_growth(text, truth, names) for text in found.alternatives)


def _named_by_peers(python: str, frame: Any, names: list[str], cost: str) -> dict[str, str | None]:
    given = json.dumps({"names": names, "rows": frame[[*names, cost]].to_numpy(float).tolist()})
    script = Path(__file__).with_name("growth_peers.py")
    return json.loads(subprocess.check_output([python, script], input=given, text=True))


def main(folder: Path, python: str | None) -> None:
    claims = pd.read_csv(folder / "claims.csv", dtype=str).query("truth == 'true'").drop_duplicates("table")
    tally: dict[str, Counter[str]] = defaultdict(Counter)
    widths = defaultdict(list)
    for table, cost, truth, _ in claims[~claims.table.str.startswith("formula")].itertuples(index=False):
        frame, kind = pd.read_csv(folder / table), "times" if cost == "seconds" else "counts"
        names = [name for name in frame if name not in ("seed", cost)]
        _tally_naming(tally[kind], capdp.fit(frame, cost=cost), truth, names)
        by_peers = _named_by_peers(python, frame, names, cost) if python else {}
        tally[kind].update(tool for tool, growth in by_peers.items() if growth and same_growth(growth, truth, names))
        if predicted := _is_predicted(frame, cost, names):
            tally[kind]["intervals that held"] += predicted[0]
            widths[kind].append(predicted[1])
    for series, truth, label in labelled.formulas(300):
        if label == "true":
            _tally_naming(tally["made-up counts"], capdp.fit(series.axes | {"ops": series.cost}), truth, ["n"])
    for kind, counts in tally.items():
        print(f"{kind}: {dict(counts)}")
    for kind, own in widths.items():
        print(f"{kind}: {len(own)} intervals, with a median high ÷ low of {np.median(own):.1f}")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2] if sys.argv[2:] else None)
