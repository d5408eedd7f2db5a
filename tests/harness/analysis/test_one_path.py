"""The same rows get the same verdict by every door, and one table gives it."""

from itertools import chain, combinations

import pytest

import capdp
from capdp.algorithms.sources import ROOT
from capdp.harness.analysis.claims import judge_claims
from capdp.harness.analysis.growth.evidence import Evidence, Weight
from capdp.harness.analysis.growth.verdict import verdict_on
from capdp.harness.store.folder import open_experiment
from tests.harness.measured import pairs

SUPPORT = {Weight.SUPPORTS, Weight.SUPPORTS_LOOSELY}


def test_a_pass_needs_support_from_every_check_and_a_refutation_needs_sound_measurements():
    for weights in chain.from_iterable(combinations(Weight, count) for count in range(1, len(Weight) + 1)):
        verdict = verdict_on(map(Evidence, weights))
        assert verdict.passes == (set(weights) <= SUPPORT)
        assert (verdict == "tight") == (weights == (Weight.SUPPORTS,))
        assert (verdict == "refuted") == (Weight.REFUTES in weights and Weight.VOIDS not in weights)


@pytest.mark.parametrize(
    "folder",
    [
        "results/reference/knapsack-td",
        "results/reference/proximity-m",  # its n is worked out from the axes
        "tests/harness/store/format-2/sample",  # with a bounded axis
    ],
)
def test_fit_gives_a_folder_and_its_frame_the_verdicts_of_the_run(folder):
    stored = open_experiment(ROOT / folder)
    for _, claim, result, _ in judge_claims(stored):
        for table, expected in (stored.frame, result), (stored.folder, result), (stored.frame, result.time):
            cost = expected.series.metric.name
            assert (
                capdp.fit(table, claim.bound, cost=cost, where={"algorithm": claim.algorithm}).verdict
                == expected.verdict
            )


def hidden_pairs(numbers):
    for _ in range(300 * len(numbers)):
        pass
    pairs(numbers)


@pytest.mark.slow
def test_fit_sees_the_parts_that_measure_saw(lab, monkeypatch):
    """The total alone would not refute this."""
    monkeypatch.setenv("PATH", str(lab.folder))  # without Valgrind
    measured = capdp.measure(hidden_pairs, lambda n: list(range(n)), "n", grid={"n": {"from": 2, "to": 32}})
    assert measured.frame.lines.isna().any()  # the seeds agree, so only the first is counted at the larger sizes
    assert (
        capdp.fit(measured.frame[["n", "lines"]].dropna(), "n", cost="lines").verdict != "refuted" == measured.verdict
    )
    measured.frame.to_csv("rows.csv", index=False)
    measured.frame.to_parquet("rows.parquet")
    for table in measured.frame, "rows.csv", "rows.parquet":
        for cost in "lines", None:
            found = capdp.fit(table, "n", cost=cost)
            assert (found.verdict, found.evidence, found.where) == ("refuted", "lines", measured.where)


def test_rivals_are_ranked_without_a_bound():
    table = {"n": [2**power for power in range(4, 12)], "ops": [4**power for power in range(4, 12)]}
    found = capdp.fit(table, rivals=["n", "n^2", "n^3"])
    assert (found.verdict, found.ranking[0].bound) == (None, "n^2")
    assert {rank.bound: rank.verdict for rank in found.ranking} == {"n": "refuted", "n^2": "tight", "n^3": "holds"}
    assert "n² (tight)" in repr(found)


@pytest.mark.parametrize(("rival", "cause"), [("(((", "is not a formula"), ("m^2", "unknown")])
def test_a_bad_rival_is_refused_without_a_bound(rival, cause):
    with pytest.raises(ValueError, match=cause):
        capdp.fit({"n": [1, 2], "ops": [1, 2]}, rivals=rival)
    with pytest.raises(ValueError, match=cause):
        capdp.measure(abs, lambda n: n, rivals=rival)


@pytest.mark.slow
def test_measure_ranks_rivals_without_a_bound(lab):
    found = capdp.measure(
        lambda n: {"ops": n * n}, lambda n: n, rivals=["n", "n^2"], grid={"n": {"from": 4, "to": 512}}
    )
    assert [(rank.bound, rank.verdict) for rank in found.ranking] == [("n^2", "tight"), ("n", "refuted")]


def test_a_frame_whose_sizes_were_edited_is_read_as_it_stands():
    frame = open_experiment(ROOT / "tests/harness/store/format-3/sample").frame
    at_the_top = capdp.fit(frame, cost="lines").predict(n=256).estimate
    assert capdp.fit(frame.assign(n=1000 * frame.n), cost="lines").predict(n=256_000).estimate == pytest.approx(
        at_the_top, rel=0.05
    )
    assert capdp.fit(frame.rename(columns={"n": "m"}), cost="lines").predict(m=256).estimate == pytest.approx(
        at_the_top, rel=0.05
    )
