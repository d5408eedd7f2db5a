"""The searches keep within the memory that they are allowed."""

import tracemalloc

import numpy as np
import pytest

from capdp.algorithms import solve_knapsack
from capdp.algorithms.knapsack import watch
from capdp.algorithms.knapsack.tuned import turns
from capdp.harness.problems.knapsack_generators import jooken, off_residue

MIB = 2**20
HARD = jooken(np.random.default_rng(0), 400, 10**10, 14, 0.1, 0.001).arguments


def peak_of(*arguments, **options):
    solve_knapsack(*arguments, **options)  # the compiler's memory is not the search's
    tracemalloc.start()
    try:
        return solve_knapsack(*arguments, **options), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("method", ["auto", "core"])
def test_at_the_limit_it_stops_with_a_packing_and_a_bound(method):
    weights, values, capacity = HARD
    found, peak = peak_of(*HARD, method, memory=3 * MIB)
    assert MIB < peak <= 3 * MIB
    assert not found.optimal
    assert found.counts @ weights <= capacity
    assert found.counts @ values == found.value <= solve_knapsack(*HARD).value <= found.bound


def test_the_envelope_goes_on_when_the_core_runs_out(monkeypatch):
    monkeypatch.setattr(turns, "_LEADING", 0)
    monkeypatch.setattr(turns, "_CORE_BEHIND", 1)
    instance = jooken(np.random.default_rng(0), 240, 10**10, 10, 0.1, 0.001).arguments
    found = solve_knapsack(*instance, memory=20 * MIB)
    assert (found.optimal, found.method, found.value) == (True, "envelope", solve_knapsack(*instance).value)


def test_a_table_is_filled_only_if_it_fits():
    instance = off_residue(np.random.default_rng(0), 2000).arguments
    roomy, cramped = (solve_knapsack(*instance, memory=memory) for memory in (10 * MIB, 0))
    assert (roomy.optimal, roomy.method, cramped.optimal) == (True, "proximity", False)
    assert cramped.value <= roomy.value <= cramped.bound


@pytest.mark.parametrize("method", ["auto", "core"])
def test_a_caller_who_set_no_limit_gets_an_error_and_not_an_unproven_packing(monkeypatch, method):
    monkeypatch.setattr(watch, "_free_in", lambda _: 2 * MIB)
    with pytest.raises(MemoryError, match="set `memory` or `seconds`"):
        solve_knapsack(*HARD, method)
    assert not solve_knapsack(*HARD, method, memory=10**15).optimal  # more than the machine has
