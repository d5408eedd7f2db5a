"""Verdicts on stored rows, some of them unfinished or disturbed."""

import json

import pytest

from capdp.harness.analysis.claims import judge_claims
from capdp.harness.config.schema import Claim
from capdp.harness.core.columns import as_row
from capdp.harness.report.result_words import claim_json, reason
from capdp.harness.store.folder import Record, Stored

SIZES = [2**i for i in range(4, 14)]


def stored(rows, bound="n"):
    rows = [as_row(row | {"grid_point": json.dumps({"n": row["n"]})}) for row in rows]
    record = Record.model_construct(name="e", generator="g", axes=["n"], claims=[Claim(algorithm="a", bound=bound)])
    return Stored(None, record, rows, None)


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
    assert {finding.verdict, finding.result.time.verdict} <= allowed


def test_crashes_do_not_rescue_a_claim():
    (finding,) = judge_claims(stored(linear() + linear(status="error")[:1]))
    assert (finding.verdict, finding.as_expected) == ("inconclusive", False)


def test_time_takes_the_place_of_missing_counts():
    (finding,) = judge_claims(stored(linear(cost=lambda n: n**2, ops=None)))
    assert (finding.result.series.metric.name, finding.verdict) == ("seconds", "refuted")


def test_times_from_different_cpus_are_never_pooled():
    rows = [row | ({"cpu": "slow", "seconds": row["seconds"] * 1.45} if row["n"] > 1000 else {}) for row in linear()]
    (finding,) = judge_claims(stored(rows))
    assert finding.result.time.exponents["n"].estimate == pytest.approx(0, abs=0.005)
    assert "one CPU of 2" in reason(finding.result.time)


@pytest.mark.parametrize(
    ("limit", "expected"), [(2**14 * 900, "tight"), (10**12, "inconclusive"), (None, "inconclusive")]
)
def test_running_out_of_memory_does_not_rescue_a_claim(limit, expected):
    rows = [row | {"peak_bytes": row["n"] * 1000, "limit_bytes": limit} for row in linear()]
    rows.append(rows[0] | {"n": 2**14, "status": "memory", "seconds": None, "ops": None, "peak_bytes": None})
    (finding,) = judge_claims(stored(rows))
    assert (finding.verdict, finding.result.time.verdict) == (expected, expected)


@pytest.mark.parametrize(("own", "column", "expected"), [(False, "cpu_seconds", "tight"), (True, "seconds", "refuted")])
def test_cpu_time_is_judged_under_load_unless_the_variant_waits(own, column, expected):
    rows = [row | {"cpu_seconds": row["seconds"], "seconds": row["seconds"] * row["n"] / 16} for row in linear()]
    (finding,) = judge_claims(stored([row | {"waits_or_parallel": own} for row in rows]))
    assert (claim_json(finding)["time_cost"], finding.result.time.verdict) == (column, expected)
