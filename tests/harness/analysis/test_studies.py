"""The summary of a study, against values that were worked out by hand."""

import math

import numpy as np
import pytest

from capdp.harness.analysis.claims import judge_claims
from capdp.harness.analysis.comparison.crossovers import crossovers
from capdp.harness.analysis.comparison.outcomes import Outcome, outcomes_of
from capdp.harness.analysis.comparison.solved import solved_by_group
from capdp.harness.analysis.comparison.speed_ups import speed_ups
from capdp.harness.analysis.comparison.statistics import holm, signed_rank_p
from capdp.harness.report.study_tables import solved_table, speed_ups_table
from capdp.harness.report.summary import cautions
from tests.harness.made_up import study


def solved(cells, by=(), shift=1, **keys):
    return solved_by_group(outcomes_of(study(cells, **keys)), by, shift)


def against_base(mine, base, by=(), **keys):
    return speed_ups(outcomes_of(study({"mine": mine, "base": base}, **keys)), "base", by, [])


def test_the_means_count_an_unsolved_trial_at_the_limit():
    (row,) = solved({"a": [1, 3, "timeout", "wrong"]})
    assert (row.instances, row.solved, row.unsolved) == (4, 2, {Outcome.TIMEOUT: 1, Outcome.WRONG: 1})
    assert row.shifted_mean_seconds == pytest.approx((2 * 4 * 11 * 11) ** 0.25 - 1)
    assert row.par2_seconds == (1 + 3 + 20 + 20) / 4
    assert (row.mean_gap, row.peak_bytes) == (0, 2000)


def test_a_heuristic_has_solved_only_where_its_gap_is_zero():
    _, row = solved({"a": [1, 1, 1], "h": [(2, 100), (2, 90), "timeout"]}, shift=0, heuristics=["h"])
    assert (row.solved, row.mean_gap, row.unsolved) == (1, 0.05, {Outcome.NOT_OPTIMAL: 1, Outcome.TIMEOUT: 1})
    assert (row.shifted_mean_seconds, row.par2_seconds) == (pytest.approx(200 ** (1 / 3)), 14)


def test_groups_are_in_order_and_the_whole_comes_last():
    facts = {"class": ["b", "a", "b", "a"], "n": [100, 20, 20, 20]}
    rows = solved({"a": [1, 2, "timeout", 8]}, ["class", "n"], 0, facts=facts)
    assert [(row.group, row.instances, row.solved, row.par2_seconds) for row in rows] == [
        (("a", 20), 2, 2, 5),
        (("b", 20), 1, 0, 20),
        (("b", 100), 1, 1, 1),
        ((), 4, 3, 7.75),
    ]


def test_a_variant_that_never_ran_is_listed_with_no_times():
    _, row = solved({"a": [1, 1], "peer": ["skipped"] * 2})
    assert (row.solved, row.unsolved, math.isnan(row.par2_seconds)) == (0, {Outcome.NOT_RUN: 2}, True)


def test_a_time_above_a_lowered_limit_is_a_time_out():
    (row,) = solved({"a": [1, 8]}, limit_seconds=5)
    assert (row.solved, row.par2_seconds) == (1, 5.5)


def test_the_csv_has_a_row_for_each_group_and_variant():
    stored = study({"=a": [1, "timeout"]}, facts={"class": ["+x", "y"]}, summary={"shift": 0})
    assert solved_table(stored, outcomes_of(stored)).csv().splitlines() == [
        "class,algorithm,instances,solved,shifted_mean_seconds,par2_seconds,mean_gap,peak_bytes",
        "'+x,'=a,1,1,1,1,0,1000",
        "y,'=a,1,0,10,20,,",
        "all,'=a,2,1,3.16227766,10.5,0,1000",
    ]


def test_a_class_named_all_is_not_the_whole():
    stored = study({"a": [1, 1]}, facts={"class": ["all", "b"]})
    assert solved_table(stored, outcomes_of(stored)).data["class"].tolist() == ["all (a group)", "b", "all"]


def test_a_speed_up_with_its_interval():
    (found,) = against_base([1, 1, 1], [2, 4, 8])
    margin = 2 ** (4.3027 / math.sqrt(3))  # the logs to base 2 have a deviation of 1, and t has 2 degrees of freedom
    assert found.ratio[:3] == pytest.approx((4, 4 / margin, 4 * margin), rel=1e-4)
    assert (found.wins, found.losses, found.at_least, found.at_most, found.p_value) == (3, 0, None, None, 2 / 8)


def test_time_outs_on_both_sides_give_no_bound():
    stored = study({"mine": [0.5, "timeout", "timeout", "timeout"], "base": ["timeout", 1, 1, 1]}, baseline="base")
    table = speed_ups_table(stored, outcomes_of(stored))
    assert table.rows == [["mine", "base", "whole grid", "–", "0", "–", "1 : 3", "3 : 1", "0 : 0", "0", "1"]]


@pytest.mark.parametrize(
    ("mine", "base", "at_least", "at_most"),
    [
        ([1, 2], [5, "timeout"], 5, None),
        ([5, "timeout"], [1, 2], None, 0.2),
        ([1, 2, 9], [5, "timeout", "presumed"], 5, None),
        ([1, 2, "skipped"], [5, "timeout", 1], 5, None),
        ([1, 2, "timeout"], [5, "timeout", "timeout"], None, None),
        ([1, 2, "wrong"], [5, "timeout", 1], None, None),
        ([1, 2, "presumed"], [5, "timeout", 1], None, None),
        ([1, 2, 1], [5, "timeout", "error"], None, None),
        ([1, 2], [5, "presumed"], None, None),
    ],
)
def test_a_bound_is_given_only_where_it_is_true(mine, base, at_least, at_most):
    (found,) = against_base(mine, base)
    assert (found.at_least, found.at_most) == pytest.approx((at_least, at_most))


@pytest.mark.parametrize(
    ("mine", "base", "words"), [([1.5], ["timeout"], "≥ 6.66×"), (["timeout"], [1.231], "≤ 0.124×")]
)
def test_a_bound_stays_true_when_it_is_rounded(mine, base, words):
    stored = study({"mine": mine, "base": base}, baseline="base")
    assert speed_ups_table(stored, outcomes_of(stored)).rows[0][5] == words


def test_every_instance_is_accounted_for():
    mine = [1, 3, 2, "memory", "timeout", "presumed", "skipped", {"seconds": 1, "cpu": "other"}]
    (found,) = against_base(mine, [2, 2, 2, 2, "timeout", 2, 2, 2])
    assert (found.both_solved, found.wins, found.losses, found.not_compared) == (3, 1, 3, 2)
    assert (found.timeouts, found.baseline_timeouts, found.failures, found.baseline_failures) == (2, 1, 1, 0)


def test_the_signed_rank_test():
    # Of the 64 ways to sign six ranks, three have a negative sum of at most 2: none, {1} and {2}.
    assert signed_rank_p(np.array([1, -2, 3, 4, 5, 6, 0.0])) == pytest.approx(2 * 3 / 64)
    assert signed_rank_p(np.zeros(5)) == 1


def test_holms_correction():
    assert holm(np.array([0.04, 0.01, 0.03, 0.6])).tolist() == pytest.approx([0.09, 0.04, 0.09, 0.6])
    assert holm(np.array([0.7, 0.6])).tolist() == [1, 1]


def test_all_rows_of_the_table_are_corrected_together():
    found = against_base([1] * 8, [2, 3, 4, 5, 6, 7, 8, 9], ["class"], facts={"class": list("aaaaabbb")})
    assert [(one.where, one.p_value) for one in found] == [
        ({}, 2 / 256),
        ({"class": "a"}, 2 / 32),
        ({"class": "b"}, 2 / 8),
    ]
    assert [one.p_corrected for one in found] == [6 / 256, 4 / 32, 2 / 8]


def test_the_seeds_of_one_file_are_one_instance_to_the_test():
    (found,) = against_base([1] * 8, [2, 3, 4, 5, 6, 7, 8, 9], seeds=4)
    assert (found.wins, found.ratio.pairs, found.p_value) == (8, 2, 0.5)


def test_the_default_baseline_is_the_slowest_exact_variant_that_solved_something():
    cells = {
        "quick": [1, 1],
        "slow": [2, "timeout"],
        "never": ["timeout"] * 2,
        "h": [9, (9, 1)],
        "peer": ["skipped"] * 2,
    }
    found = speed_ups(outcomes_of(study(cells, heuristics=["h"])), None, [], [])
    assert [(one.algorithm, one.baseline) for one in found] == [
        (name, "slow") for name in ("quick", "never", "h", "peer")
    ]


LOADED = {"seconds": 0.4, "cpu_seconds": 0.1}


@pytest.mark.parametrize(
    ("other", "clock", "ratio"),
    [
        ([{"seconds": 0.1, "cpu_seconds": 0.1}] * 3, "CPU time", 1),
        ([{"seconds": 0.1, "cpu_seconds": None, "waits_or_parallel": None}] * 3, "wall-clock time", 4),
        ([{"seconds": 0.1, "cpu_seconds": 0.01, "waits_or_parallel": True}] * 3, "wall-clock time", 4),
        ([0.1, 0.1, "timeout"], "wall-clock time", 4),
    ],
)
def test_both_sides_are_on_one_clock_which_is_named(other, clock, ratio):
    stored = study({"mine": other, "base": [LOADED] * 3}, baseline="base")
    table = speed_ups_table(stored, outcomes_of(stored))
    assert (table.data.clock[0], table.data.speed_up[0]) == (clock, pytest.approx(ratio))
    assert f"Times are {clock}" in table.note
    assert f"compared by {clock}" in cautions([stored])[0]


def test_two_models_of_cpu_are_not_pooled_and_that_is_said():
    elsewhere = {"seconds": 9, "cpu": "y"}
    stored = study({"a": [1, 1, elsewhere], "b": [2, 2, elsewhere]})
    assert [(row.solved, row.par2_seconds) for row in solved_by_group(outcomes_of(stored), [], 0)] == [(3, 1), (3, 2)]
    assert "different CPUs: x; y" in cautions([stored])[0]


def test_a_crossover_and_the_speed_up_at_the_largest_size():
    sizes = [2**i for i in range(4, 14)]
    outcomes = outcomes_of(study({"a": [n / 1000 for n in sizes], "flat": [0.1] * 10}, facts={"n": sizes}))
    (crossing,) = crossovers(outcomes, ["n"], ["n"])
    assert (crossing.winner, crossing.at, crossing.between) == ("flat", pytest.approx(100), (64, 128))
    overall, largest = speed_ups(outcomes, None, [], ["n"])
    assert (largest.baseline, largest.where, largest.ratio.mean) == ("a", {"n": 8192}, pytest.approx(81.92))
    assert overall.ratio.low < 2**8.5 / 100 < overall.ratio.high


@pytest.mark.parametrize(("power", "verdict"), [(0, "tight"), (1, "refuted")])
def test_a_claim_on_files_is_judged_along_their_sizes_and_fields(power, verdict):
    points = [(kind, 2**i, 4**j) for kind in "ab" for i in range(4, 12) for j in range(1, 7)]
    facts = dict(zip(["class", "n", "R"], zip(*points, strict=True), strict=True))
    times = [1e-8 * n * R**power * (9 if kind == "a" else 1) for kind, n, R in points]
    claims = [{"algorithm": "a", "bound": "n", "cost": "seconds"}]
    (judged,) = judge_claims(study({"a": times}, facts=facts | {"items": facts["n"]}, claims=claims))
    assert judged.verdict == verdict
