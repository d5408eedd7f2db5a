from itertools import product

import numpy as np
import pandas as pd
import pytest

import capdp
from capdp.harness.formulas import parse

SIZES = [2**i for i in range(6, 16)]


def table(cost, noise=0.0, seed=0, **grid):
    frame = pd.DataFrame(list(product(*grid.values())) * 3, columns=list(grid))
    return frame.assign(
        cost=parse(cost).values(frame, len(frame)) * np.random.default_rng(seed).lognormal(0, noise, len(frame))
    )


@pytest.mark.parametrize(
    ("cost", "grid", "best"),
    [
        ("77", {"n": SIZES}, "1"),
        ("40 + 3 * log(n)", {"n": SIZES}, "log(n)"),
        ("5 * sqrt(n) + 9", {"n": SIZES}, "sqrt(n)"),
        ("3 * n + 5000", {"n": SIZES}, "n"),
        ("n * log(n) + 30 * n", {"n": SIZES}, "n * log(n)"),
        ("n * log(n)^2", {"n": SIZES}, "n * log(n)^2"),
        ("n * (n - 40)", {"n": SIZES}, "n^2"),
        ("n^1.585", {"n": SIZES}, "n^1.585"),
        ("n^2.37", {"n": SIZES}, "n^2.37"),
        ("n * 2^n", {"n": range(5, 20)}, "n * 2^n"),
        ("1.618^n", {"n": range(5, 30)}, "1.618^n"),
        ("n + 50 * m", {"n": SIZES, "m": SIZES}, "n + m"),
        ("n * log(k)", {"n": SIZES, "k": SIZES}, "n * log(k)"),
        ("n^2 / p", {"n": SIZES, "p": [1, 2, 4, 8]}, "n^2 * p^-1"),
        ("n / e * log(2 / e)", {"n": SIZES, "e": [2.0**-i for i in range(1, 9)]}, "n * (1 / e) * log(1 / e)"),
        ("T * D + 90 * n", {"T": SIZES[::2], "D": [2, 4, 8, 16], "n": SIZES[::2]}, "n + T * D"),
    ],
)
def test_counts_get_their_name(cost, grid, best):
    assert capdp.fit(table(cost, **grid), cost="cost", exact=True).best == best


@pytest.mark.parametrize("growth", ["n", "n^2", "n^3"])
def test_of_two_that_fit_noisy_times_alike_the_simpler_is_named(growth):
    found = [capdp.fit(table(f"{growth} + 100", 0.15, seed, n=SIZES), cost="cost") for seed in range(10)]
    assert {one.best for one in found} == {growth}


def test_a_short_range_rules_out_little():
    assert "n * log(n)" in capdp.fit(table("n", 0.1, n=[1000, 2000, 3000, 4000, 5000]), cost="cost").alternatives


def test_the_interval_holds_the_cost_and_widens_with_the_distance():
    found = [capdp.fit(table("n * log(n) + 3000", 0.1, seed, n=SIZES), cost="cost") for seed in range(20)]
    near, far = ([one.predict(n=2**power) for one in found] for power in (17, 25))
    assert sum(low < 17 * 2**17 < high for _, low, high in near) >= 18
    assert all(a.high / a.low < min(5, b.high / b.low) for a, b in zip(near, far, strict=True))


@pytest.mark.parametrize("growth", ["n", "n * log(n)", "n^2"])
@pytest.mark.parametrize(
    "sizes",
    [[int(1000 * 1.9**i) for i in range(8)], [10**i for i in range(1, 8)], [100, 200, 500, 1000, 2000, 5000, 10000]],
)
def test_padding_changes_neither_the_verdict_nor_the_growth(growth, sizes):
    *ops, later = parse(growth).values({"n": 2 ** np.ceil(np.log2([*sizes, 1e8]))}, len(sizes) + 1)
    found = capdp.fit({"n": sizes, "ops": ops}, growth)
    assert (found.verdict, found.best) == ("tight", growth)
    assert found.predict(n=1e8).estimate == pytest.approx(later, rel=0.01)
    assert capdp.fit({"n": sizes, "ops": ops}, f"{growth} / sqrt(n)").verdict == "refuted"
