"""Search against each `auto`, and set the worst count against the bound that `capdp list` states:
`python -m benchmarks.worst_auto [PROBLEM...]`."""

import sys
from typing import Any

import capdp
from capdp.harness.core.formulas import parse
from capdp.harness.problems.registry import PROBLEMS

STEPS = 200


def _doubling(first: int, last: int) -> dict[str, int]:
    return {"from": first, "to": last}


# The first entry of each grid is the axis. Where a bound is a minimum, each of its parts has a grid.
CASES: list[tuple[str, str, dict[str, Any]]] = [
    ("knapsack", "bounded_weights", {"M": _doubling(8, 256), "n": "8 * M"}),
    ("knapsack", "distinct_weights", {"T": _doubling(1024, 131072), "D": 16, "M": "T // 32", "n": 256}),
    ("knapsack", "bounded_values", {"V": _doubling(4, 256), "n": 200}),
    ("knapsack_profile", "distinct_weights", {"T": _doubling(512, 32768), "D": 16, "M": 32, "n": "T // 4"}),
    ("bounded", "with_copies", {"M": _doubling(8, 256), "n": "2 * M", "copies": 1000}),
    ("unbounded", "undominated", {"M": _doubling(32, 2048), "T": 10**12 - 11}),
    ("unbounded", "undominated", {"M": _doubling(32, 2048), "T": "M^2 // 8"}),
    ("unbounded", "bounded_weights", {"n": _doubling(64, 8192), "M": 16, "T": 10**6}),
    ("unbounded_profile", "undominated", {"M": _doubling(16, 1024), "T": "M^2"}),
    ("convolution", "arbitrary", {"n": _doubling(16, 1024)}),
    ("chain", "semiorder", {"n": _doubling(64, 4096), "k": "n // 16"}),
    ("separated", "uniform", {"n": _doubling(64, 8192), "k": "n // 8", "gap": 3}),
    ("increasing", "random_keys", {"n": _doubling(32, 2048), "k": 8}),
    ("monge_path", "points", {"n": _doubling(32, 2048), "k": "n // 8"}),
    ("monge_to_all", "band", {"n": _doubling(32, 2048), "k": "n // 4"}),
    ("monge_by_length", "band_to_end", {"n": _doubling(32, 2048)}),
]

if __name__ == "__main__":
    print("| Problem | Axis | Greatest gain | Worst count ÷ bound, by size |\n|---|---|--:|---|")
    for problem, generator, grid in (case for case in CASES if case[0] in (sys.argv[1:] or PROBLEMS)):
        rows = capdp.measure("auto", generator, problem=problem, grid=grid, seeds=2, search={"steps": STEPS}).frame
        if (failed := rows[rows.status != "ok"]).size:
            sys.exit(f"{problem}: {failed.status.iloc[0]} at {failed.grid_point.iloc[0]}: {failed.detail.iloc[0]}")
        bound, axis = parse(PROBLEMS[problem].variants["auto"].bound), next(iter(grid))
        ratios = rows.ops / bound.values({name: rows[name].to_numpy(float) for name in bound.names}, len(rows))
        worst = ", ".join(f"{ratio:.2g}" for ratio in ratios.groupby(rows[axis]).max())
        print(f"| {problem} | {axis} | {(rows.ops / rows.random_ops).max():,.1f}× | {worst} |", flush=True)
