"""Time programs that are bound by memory, as hard cases for the rule: `python -m benchmarks.cache_heavy FOLDER`.

It writes a table for each, and a claims.csv as `benchmarks.clauses` and `benchmarks.growth` read it. The bounds are
model-labelled.
"""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy as np
import pandas as pd

import capdp


@numba.njit
def follow_pointers(successor: Any) -> int:
    node = 0
    for _ in range(len(successor)):
        node = successor[node]
    return node


def one_cycle(n: int, rng: Any) -> Any:
    order, successor = rng.permutation(n), np.empty(n, dtype=np.int64)
    successor[order] = np.roll(order, 1)
    return successor


def scattered_floats(n: int, rng: Any) -> tuple[list[float], list[int]]:
    return rng.random(n).tolist(), rng.permutation(n).tolist()


def table_and_keys(n: int, rng: Any) -> tuple[dict[str, int], list[str]]:
    return {str(number): 1 for number in range(n)}, [str(number) for number in rng.permutation(n)]


def square(n: int) -> Any:
    return np.ones((round(n**0.5),) * 2)


# function, generator, log₂ of the largest size, and its growth
PROGRAMS: dict[str, tuple[Callable[..., Any], Callable[..., Any], int, str]] = {
    "pointers": (follow_pointers, one_cycle, 22, "n"),
    "histogram": (lambda keys: np.bincount(keys)[0], lambda n, rng: rng.permutation(n), 23, "n"),
    "gather": (lambda items, order: sum(map(items.__getitem__, order)), scattered_floats, 20, "n"),
    "look_ups": (lambda table, keys: sum(map(table.get, keys)), table_and_keys, 19, "n"),
    "transpose": (lambda matrix: matrix.T.copy()[0, 0], square, 23, "n"),
    "arithmetic": (lambda numbers: (2 * numbers + numbers)[0], lambda n: np.ones(n), 23, "n"),
    "searches": (
        lambda ordered, keys: np.searchsorted(ordered, keys).max(),
        lambda n, rng: (np.sort(rng.random(n)), rng.random(n)),
        20,
        "n * log(n)",
    ),
    "set": (lambda items: len(set(items)), lambda n, rng: rng.random(n).tolist(), 20, "n"),
}


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    claims = []
    for name, (function, generator, largest, growth) in PROGRAMS.items():
        found = capdp.measure(function, generator, cost="seconds", grid={"n": {"from": 64, "to": 2**largest}}, seeds=2)
        found.frame[["n", "seed", "seconds"]].to_csv(folder / f"{name}.csv", index=False)
        claims += [(f"{name}.csv", "seconds", growth, "true"), (f"{name}.csv", "seconds", f"{growth} / sqrt(n)", "low")]
    pd.DataFrame(claims, columns=["table", "cost", "bound", "truth"]).to_csv(folder / "claims.csv", index=False)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
