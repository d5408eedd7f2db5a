import json
from collections import Counter
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest

from benchmarks.calibration import GRIDS, simulate
from harness.analysis.claims import judge_claims
from harness.analysis.ratios import crossovers, speed_ups
from harness.analysis.verdict import Sample, judge_bound, rank_bounds
from harness.config.schema import Claim
from harness.formulas import parse
from harness.store.folder import Record, Stored

SIZES = [2**i for i in range(4, 14)]


def sample(cost, repeats=3, noise=0.05, counted=False, seed=0, **grid):
    points = np.repeat(np.array(list(product(*grid.values())), dtype=float), repeats, axis=0)
    columns, rows = dict(zip(grid, points.T, strict=True)), len(points)
    costs = parse(cost).values(columns, rows) * np.random.default_rng(seed).lognormal(0, noise, rows)
    return Sample(columns, costs, list(grid), np.arange(rows) // repeats, np.zeros(rows, dtype=bool), counted)


def verdict(data, bound):
    return judge_bound(data, parse(bound))


@pytest.mark.parametrize(
    ("cost", "bound", "expected"),
    [
        ("T * D + 500", "T * D", "tight"),
        ("T * sqrt(D)", "T * D", "holds"),
        ("T * D^1.25 + 5000", "T * D", "refuted"),
        ("T * D^0.3", "T", "refuted"),
        ("T^1.5 * sqrt(D)", "T * D", "refuted"),
        ("7", "1", "tight"),
        ("1000 + T", "1", "refuted"),
        ("7", "T", "inconclusive"),
    ],
)
def test_verdicts_in_any_unit(cost, bound, expected):
    data = sample(cost, T=SIZES, D=[4, 8, 16, 32, 64])
    seconds, nanoseconds = verdict(data, bound), verdict(replace(data, cost=data.cost * 1e9), bound)
    assert seconds.verdict == nanoseconds.verdict == expected
    if expected == "tight":
        assert seconds.exponents["D"] == pytest.approx(nanoseconds.exponents["D"], abs=1e-3)


def test_the_interval_covers_the_excess():
    found = [verdict(sample("n^1.25 + 200", seed=seed, n=SIZES), "n").exponents["n"] for seed in range(40)]
    assert sum(one.low < 0.25 < one.high for one in found) >= 35
    assert max(one.high - one.low for one in found) < 0.1


@pytest.mark.parametrize("grid", list(GRIDS)[1:3])
def test_calibration(grid):
    true, false = (Counter(simulate(grid, excess, 10, seed) for seed in range(40)) for excess in (0, 0.25))
    assert (true["refuted"], false["refuted"]) == (0, 40)
    assert true["tight"] >= 38


@pytest.mark.parametrize(("repeats", "rows"), [(1, 1), (3, 1), (3, 3)])
@pytest.mark.parametrize("sizes", [5, 7, 10])
@pytest.mark.parametrize(("cost", "factor", "right"), [("n", 7, ["tight", "holds"]), ("n^1.3", 1 / 7, ["refuted"])])
def test_an_outlier_at_the_largest_size_never_flips_a_verdict(repeats, rows, sizes, cost, factor, right):
    for seed in range(6):
        data = sample(cost, repeats, seed=seed, n=SIZES[:sizes])
        data.cost[-rows:] *= factor
        assert verdict(data, "n").verdict in (*right, "inconclusive")


def test_a_jump_in_the_counts_is_not_dismissed_as_an_outlier():
    data = sample("n", 1, 0, counted=True, n=SIZES)
    data.cost[-1] *= 5
    assert verdict(data, "n").verdict == "inconclusive"


def test_exponential_growth_is_refuted():
    assert verdict(sample("2^n", n=range(4, 24, 2)), "n^2").verdict == "refuted"


def together():
    data = sample("T^2", T=SIZES)
    return replace(data, columns=data.columns | {"D": data.columns["T"] / 4})


@pytest.mark.parametrize(
    ("data", "bound", "reason"),
    [
        (sample("n", n=[64]), "n", "too few sizes"),
        (sample("n + 1", n=[0, *SIZES]), "n", "n is 0"),
        (sample("n", n=[1, *SIZES]), "n * log(n)", "no logarithm"),
        (replace(sample("n", n=SIZES), censored=np.ones(30, dtype=bool)), "n", "time-outs"),
        (together(), "T * D", "T and D move together"),
        (sample("n", noise=1, n=SIZES[:5]), "n", ""),
    ],
)
def test_inconclusive_with_a_reason_and_no_nan(data, bound, reason):
    found = verdict(data, bound)
    assert found.verdict == "inconclusive"
    assert reason in found.reason != ""
    assert np.isfinite(list(found.exponents.values())).all()


def test_rivals_are_ranked():
    rivals = list(map(parse, ["M^3", "M^2", "M^2 * log(M)"]))
    for cost in "M^2", "M^2 * log(M)":
        assert rank_bounds(sample(f"{cost} + 1000", M=SIZES), rivals)[0].bound == cost


def stored(rows, bound="n"):
    frame = pd.DataFrame(rows)
    frame["grid_point"] = [json.dumps({"n": n}) for n in frame.n]
    record = Record.model_construct(name="e", axes=["n"], claims=[Claim(algorithm="a", bound=bound)])
    return Stored(None, record, frame)


def linear(algorithm="a", cost=lambda n: n / 1000, **changes):
    base = {"algorithm": algorithm, "status": "ok", "cpu": "x", "limit_seconds": 10.0}
    return [
        base | {"n": n, "seed": seed, "ops": n, "seconds": cost(n) * (1 + seed / 50)} | changes
        for n in SIZES
        for seed in range(3)
    ]


@pytest.mark.parametrize(
    ("limit", "allowed"), [(10, {"tight"}), (100, {"inconclusive", "refuted"}), (10**5, {"refuted"})]
)
def test_a_time_out_is_a_lower_bound(limit, allowed):
    late = [row | {"n": 2**14, "status": "timeout", "seconds": None, "ops": None} for row in linear()[:3]]
    (finding,) = judge_claims(stored([row | {"limit_seconds": limit} for row in linear() + late]))
    assert {finding.verdict.verdict, finding.time.verdict} <= allowed


def test_crashes_do_not_rescue_a_claim():
    (finding,) = judge_claims(stored(linear() + linear(status="error")[:1]))
    assert (finding.verdict.verdict, finding.as_expected) == ("inconclusive", False)


def test_time_takes_the_place_of_missing_counts():
    (finding,) = judge_claims(stored(linear(cost=lambda n: n**2, ops=None)))
    assert (finding.cost, finding.verdict.verdict) == ("seconds", "refuted")


def test_times_from_different_cpus_are_never_pooled():
    rows = [row | ({"cpu": "slow", "seconds": row["seconds"] * 1.45} if row["n"] > 1000 else {}) for row in linear()]
    (finding,) = judge_claims(stored(rows))
    assert finding.time.exponents["n"].estimate == pytest.approx(0, abs=0.005)
    assert "one CPU of 2" in finding.time.reason


def test_speed_ups_and_crossovers():
    frame = stored(linear() + linear("flat", lambda n: 0.1)).frame
    (crossing,) = crossovers(frame, ["a", "flat"], ["n"])
    assert (crossing.winner, crossing.at, crossing.between) == ("flat", pytest.approx(100), (64, 128))
    overall, largest = speed_ups(frame, ["a", "flat"], ["n"], None)
    assert (largest.baseline, largest.ratio.mean) == ("a", pytest.approx(81.92))
    assert overall.ratio.low < 2**8.5 / 100 < overall.ratio.high


@pytest.mark.parametrize(
    ("limit", "expected"), [(2**14 * 900, "tight"), (10**12, "inconclusive"), (None, "inconclusive")]
)
def test_running_out_of_memory_does_not_rescue_a_claim(limit, expected):
    rows = [row | {"peak_bytes": row["n"] * 1000, "limit_bytes": limit} for row in linear()]
    rows.append(rows[0] | {"n": 2**14, "status": "memory", "seconds": None, "ops": None, "peak_bytes": None})
    (finding,) = judge_claims(stored(rows))
    assert (finding.verdict.verdict, finding.time.verdict) == (expected, expected)
