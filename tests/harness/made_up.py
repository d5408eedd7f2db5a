"""An experiment whose rows a test makes up, with no process or file."""

import json

import pandas as pd

from capdp.harness.core.columns import as_cells
from capdp.harness.core.objective import Objective, with_gaps
from capdp.harness.core.rows import Row, Samples, Status
from capdp.harness.core.variants import Description
from capdp.harness.store.folder import Record, Stored

LIMIT = 10.0


def trial(label, position, cell, **fields):
    """A cell is a time, a status, a pair of a time and an answer, or a dict of a row's fields with `seconds`."""
    more = dict(cell) if isinstance(cell, dict) else {}
    cell = more.pop("seconds", cell)
    seconds, answer = cell if isinstance(cell, tuple) else (cell, 100)
    fields = {"algorithm": label, "trial_key": f"{label} {position}", "limit_seconds": LIMIT} | fields
    if cell in ("skipped", "presumed"):
        return Row(Status.SKIPPED, presumed_timeout=cell == "presumed", **fields)
    if isinstance(cell, str):
        return Row(Status(cell), cpu="x", **fields)
    costs = {"seconds": seconds, "answer": answer, "peak_bytes": 1000 * (position + 1)}
    timed = {"cpu": "x", "cpu_seconds": seconds, "waits_or_parallel": False, "calls_per_sample": 1}
    return Row(Status.OK, costs=costs, samples=Samples((seconds,)), **fields | timed | more)


def study(cells, *, facts=None, seeds=1, heuristics=(), folder=None, **keys):
    """`cells` has each variant's trials on the same files, and `facts` the files' fields and sizes by name."""
    facts, rows = facts or {}, []
    for label, own in cells.items():
        for position, cell in enumerate(own):
            file, seed = divmod(position, seeds)
            parameters = {name: column[position] for name, column in facts.items()}
            point = json.dumps({"file": f"{file}.kp"})
            rows.append(trial(label, position, cell, grid_point=point, seed=seed, parameters=parameters))
    texts = dict.fromkeys(["description", "config_file", "config"], "")
    record = {"format_version": 4, "name": "e", "problem": "knapsack", "generator": "files", "axes": ["file"], **texts}
    record |= {"quick": False, "baseline": None, "claims": [], "figures": [], "environment": {"CPU": "x"}}
    record |= {"algorithms": list(cells), "trials": len(rows), "limit_seconds": LIMIT, "objective": "maximise"}
    record["variants"] = [Description(name=label, exact=label not in heuristics) for label in cells]
    record["path_fields"] = [name for name in facts if name not in ("n", "T")]
    rows = with_gaps(rows, Objective.MAXIMISE, seeds_share_instances=True)
    return Stored(folder, Record(**record | keys), rows, pd.DataFrame(map(as_cells, rows)))
