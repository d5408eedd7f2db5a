"""Costs whose growth is known, for scoring the rule and the naming of growths."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from capdp.algorithms.results import Array
from capdp.harness.core.formulas import parse
from capdp.harness.core.metrics import OPS, SECONDS
from capdp.harness.core.series import Series, plain_series
from capdp.harness.core.variation import padded

_FEWEST_SIZES = 6  # in a window

# A leading term, and one of lower order.
_TERMS = [
    ("log(n)", "1"),
    ("sqrt(n)", "log(n)"),
    ("n", "1"),
    ("n", "log(n)"),
    ("n", "sqrt(n)"),
    ("n * log(n)", "n"),
    ("n * log(n)^2", "n * log(n)"),
    ("n^1.5", "n"),
    ("n^2", "n"),
    ("n^2", "n * log(n)"),
    ("n^2 * log(n)", "n^2"),
    ("n^3", "n^2"),
]


class Labelled(NamedTuple):
    series: Series
    bound: str
    truth: str  # "true", "loose", "low" or "low_by_log"


def tables(folder: Path) -> Iterator[tuple[str, Labelled]]:
    """The folder has a claims.csv with the columns table, cost, bound and truth. Yield each with its table's name."""
    for table, cost, bound, truth in pd.read_csv(folder / "claims.csv", dtype=str).itertuples(index=False):
        frame = pd.read_csv(folder / table)
        axes = {name: frame[name].to_numpy(float) for name in frame if name not in ("seed", cost)}
        yield (
            table,
            Labelled(
                plain_series(SECONDS if cost == "seconds" else OPS, axes, frame[cost].to_numpy(float)), bound, truth
            ),
        )


def windows(whole: Labelled) -> Iterator[Labelled]:
    """Yield the table as if its first axis had started later or ended sooner, by an even number of sizes."""
    column = next(iter(whole.series.axes.values()))
    sizes = np.unique(column)
    for end in range(len(sizes), _FEWEST_SIZES - 1, -2):
        for start in range(0, end - _FEWEST_SIZES + 1, 2):
            yield whole._replace(series=whole.series.where((column >= sizes[start]) & (column <= sizes[end - 1])))


def _grid(rng: np.random.Generator) -> Array:
    first = 2.0 ** rng.integers(3, 11)
    options = [
        first * 2.0 ** np.arange(rng.integers(6, 13)),
        np.round(first * 1.5 ** np.arange(rng.integers(9, 19))),
        first * np.arange(1, rng.integers(9, 25)),
        10.0 ** np.arange(1, rng.integers(6, 9)),
    ]
    return options[rng.integers(len(options))]


def _count(rng: np.random.Generator, leading: str, lower: str, n: Array) -> Array:
    """The leading term with a lower one added or taken away, or padded, or with a ripple, or with noise."""
    main, rest = (parse(term).values({"n": n}, len(n)) for term in (leading, lower))
    ripple = 1 + rng.uniform(0, 0.15) * np.sin(2 * np.pi * np.log2(n) / rng.uniform(1, 3))
    options = [
        main + rest * main[-1] / rest[-1] * 10 ** rng.uniform(-2.5, -0.2),
        main - rest * main[0] / rest[0] * rng.uniform(0.1, 0.9),
        parse(leading).values({"n": padded(n)}, len(n)),
        main * ripple + main[0] * rng.uniform(0, 20),
        main * rng.lognormal(0, 0.02, len(n)) + main[0] * rng.uniform(0, 5),
    ]
    return options[rng.integers(len(options))]


def formulas(count: int, seed: int = 0) -> Iterator[Labelled]:
    """Yield made-up counts, each against its leading term and against bounds that are too low."""
    rng = np.random.default_rng(seed)
    for index in range(count):
        (leading, lower), n = _TERMS[index % len(_TERMS)], _grid(rng)
        series = plain_series(OPS, {"n": n}, _count(rng, leading, lower, n))
        yield Labelled(series, leading, "true")
        if "log" in leading:
            yield Labelled(series, f"{leading} / log(n)", "low_by_log")
        if leading.startswith("n"):
            yield Labelled(series, f"{leading} / sqrt(n)", "low")


def near_the_end(count: int, seed: int = 0) -> Iterator[Labelled]:
    """Yield counts whose growth only just shows: a loop that stops growing within the last doublings, as when a
    buffer fills, and a logarithm beneath a linear term that is still larger."""
    rng = np.random.default_rng(seed)
    for _ in range(count // 2):
        n = _grid(rng)
        longest = n[-2] / 2 ** rng.uniform(0, 1)
        yield Labelled(plain_series(OPS, {"n": n}, n * np.minimum(n, longest)), "n", "true")
        yield Labelled(plain_series(OPS, {"n": n}, n * (np.log2(n) + rng.uniform(20, 200))), "n", "low_by_log")
