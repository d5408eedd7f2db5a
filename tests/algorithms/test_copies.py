import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from capdp.algorithms import knapsack_profile, solve_knapsack, solve_unbounded
from capdp.algorithms.knapsack import api

stock = st.lists(st.tuples(st.integers(0, 6), st.integers(-1, 9), st.integers(0, 3) | st.integers(0, 40)), max_size=5)


def brute(items, capacity):
    best = [0] * (capacity + 1)
    for weight, value, copies in items:
        best = [
            max(best[t - q * weight] + q * value for q in range(copies + 1) if q * weight <= t)
            for t in range(capacity + 1)
        ]
    return best


def solve(items, capacity, method="auto"):
    weights, values, copies = ([item[part] for item in items] for part in range(3))
    result = solve_knapsack(weights, values, capacity, method, copies=copies)
    counted = list(zip(result.counts.tolist(), items, strict=True))
    assert all(0 <= count <= most for count, (_, _, most) in counted)
    assert result.weight == sum(count * weight for count, (weight, _, _) in counted) <= capacity
    assert result.value == sum(count * value for count, (_, value, _) in counted)
    return result


@given(stock, st.integers(0, 150))
def test_against_brute_force(items, capacity):
    expected = brute(items, capacity)[-1]
    for method in api.METHODS:
        assert solve(items, capacity, method).value == expected, method


@given(stock, st.integers(0, 60))
def test_the_profile(items, capacity):
    weights, values, copies = ([item[part] for item in items] for part in range(3))
    expected = brute(items, capacity)
    for method in api.PROFILE_METHODS:
        assert knapsack_profile(weights, values, capacity, method, copies=copies).tolist() == expected, method


@pytest.mark.parametrize("listed", [api._LISTED, -100])
def test_near_ties_with_many_copies(monkeypatch, listed):
    monkeypatch.setattr(api, "_LISTED", listed)
    for rng in map(np.random.default_rng, range(300)):
        weights = rng.integers(2, 14, 6)
        items = np.column_stack((weights, 3 * weights + rng.integers(-1, 2, 6), rng.integers(1, 90, 6))).tolist()
        capacity = int(rng.integers(0, 2500))
        assert len({solve(items, capacity, method).value for method in ("auto", "proximity", "bellman")}) == 1


@pytest.mark.parametrize("method", ["auto", "proximity", "smawk"])
def test_work_does_not_grow_with_the_copies(method):
    items = [(weight, 7 * weight - 3) for weight in range(11, 24)]
    capacity = 10**4 if method == "smawk" else 10**15
    some, most = (solve([(*item, copies) for item in items], capacity, method) for copies in (10**15, 10**18))
    assert some.ops == most.ops
    assert most.value == solve_unbounded(*zip(*items, strict=True), capacity).value


def test_totals_past_64_bits_and_large_weights():
    assert solve([(3, 10**6, 10**18), (5, 1, 10**18)], 4 * 10**18 + 7).value == 10**24 + (10**18 + 7) // 5
    items = [(10**9 + 7, 10**9 + 9), (7 * 10**8 + 1, 7 * 10**8)]
    assert (
        solve([(*item, 10**18) for item in items], 10**15).value
        == solve_unbounded(*zip(*items, strict=True), 10**15).value
    )


def test_one_number_stands_for_every_item():
    assert solve_knapsack([0.5, 2], [3, 5], 3.5, copies=3).counts.tolist() == [3, 1]


@pytest.mark.parametrize("copies", [[1], [1, -1], [1, 0.5], [1, 10**18 + 1], [1, None], "ab"])
def test_refusals(copies):
    with pytest.raises(ValueError, match="copies"):
        solve_knapsack([1, 2], [1, 2], 3, copies=copies)
