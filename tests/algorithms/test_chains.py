from functools import partial
from itertools import combinations, pairwise, permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from capdp.algorithms import (
    best_chain,
    concavity_breaking_rewards,
    increasing_subsequence,
    property_p_witness,
    separated_subsequence,
)
from capdp.algorithms.reductions.small_orders import all_orders, concave_for_all_rewards

rewards = st.lists(st.integers(-2, 2), max_size=10) | st.lists(st.integers(-99, 99), max_size=10)


def check(solve, values, k, follows, at_most=False, order=sorted):
    chains = [
        order(subset) for size in range(0 if at_most else k, k + 1) for subset in combinations(range(len(values)), size)
    ]
    chains = [chain for chain in chains if all(follows(*step) for step in pairwise(chain))]
    if not chains:
        with pytest.raises(ValueError, match="infeasible"):
            solve()
        return
    result = solve()
    assert result.indices.tolist() in chains
    assert result.value == sum(values[i] for i in result.indices) == max(sum(values[i] for i in c) for c in chains)


def closure(n, edges):
    reach = np.zeros((n, n), dtype=bool)
    for tail, head in edges:
        reach[tail, head] = True
    for middle in range(n):
        reach |= reach[:, [middle]] & reach[middle]
    return reach


def is_witness(reach, a, b, c, v):
    return reach[a, b] and reach[b, c] and not reach[a, v] and not reach[v, c]


def unit_intervals(rng, n, width):
    starts = rng.integers(0, 10 * n // width + 1, n)
    return [(i, j) for i in range(n) for j in range(n) if starts[j] - starts[i] >= 10]


@given(rewards, st.integers(0, 5), st.integers(1, 4))
def test_separated(values, k, gap):
    for method in "auto", "dp", "lagrangian":
        check(partial(separated_subsequence, values, k, gap, method=method), values, k, lambda i, j: j - i >= gap)


@pytest.mark.parametrize("spread", [1, 2, 10, 10**9])
@pytest.mark.parametrize("gap", [1, 3, 7])
def test_separated_for_every_k(spread, gap):
    values = np.random.default_rng(gap).integers(-spread, spread, 211)
    for k in range(210 // gap + 2):
        expected = separated_subsequence(values, k, gap, method="dp").value
        for method in "auto", "lagrangian":
            result = separated_subsequence(values, k, gap, method=method)
            assert (len(result.indices), values[result.indices].sum()) == (k, expected)
            assert (np.diff(result.indices) >= gap).all()


def test_a_slope_far_below_every_entry():
    values = [-100, 100] * 30 + [-100]
    for method in "auto", "lagrangian":
        assert separated_subsequence(values, 31, 2, method=method).value == -3100


@given(st.lists(st.tuples(st.integers(0, 4), st.integers(-5, 5)), max_size=10), st.integers(0, 5))
def test_increasing(pairs, k):
    keys, weights = [key / 3 for key, _ in pairs], [weight for _, weight in pairs]
    check(lambda: increasing_subsequence(keys, weights, k), weights, k, lambda i, j: keys[i] <= keys[j])


@pytest.mark.parametrize("method", ["auto", "dp", "lagrangian"])
def test_chains_against_brute_force(method):
    rng = np.random.default_rng(0)
    for _ in range(700):
        n = int(rng.integers(0, 9))
        place, density, spread = rng.permutation(n), rng.random(), rng.choice([2, 30])
        edges = [(i, j) for i, j in permutations(range(n), 2) if place[i] < place[j] and rng.random() < density]
        reach, values = closure(n, edges), rng.integers(-spread, spread, n).tolist()
        k, at_most = int(rng.integers(0, 6)), bool(rng.integers(2))
        has_p = not any(is_witness(reach, *four) for four in permutations(range(n), 4))
        assert (property_p_witness(n, edges) is None) == has_p
        if method == "lagrangian" and not has_p:
            with pytest.raises(ValueError, match="property P"):
                best_chain(values, edges, 1, method=method)
            continue
        check(
            lambda: best_chain(values, edges, k, method=method, at_most=at_most),  # noqa: B023
            values,
            k,
            lambda i, j, reach=reach: reach[i, j],
            at_most,
            lambda subset, place=place: sorted(subset, key=place.__getitem__),
        )


@pytest.mark.parametrize("at_most", [False, True])
@pytest.mark.parametrize("spread", [2, 1000])
def test_long_chains(spread, at_most):
    rng = np.random.default_rng(spread)
    edges, values = np.array(unit_intervals(rng, 200, 3)), rng.integers(-spread, spread, 200)
    reach = closure(200, edges)
    for k in range(1, 45):
        expected = best_chain(values, edges, k, method="dp", at_most=at_most).value
        for method in "auto", "lagrangian":
            chain = best_chain(values, edges, k, method=method, at_most=at_most).indices
            assert values[chain].sum() == expected
            assert len(chain) <= k if at_most else len(chain) == k
            assert reach[chain[:-1], chain[1:]].all()


def test_property_p_across_blocks_of_64():
    rng, outcomes = np.random.default_rng(1), set()
    for _ in range(40):
        keep = rng.choice([1, 0.998, 0.95])
        edges = [edge for edge in unit_intervals(rng, 150, rng.choice([2, 9, 40])) if rng.random() < keep]
        reach = closure(150, edges)
        apart = ~(reach | reach.T | np.eye(150, dtype=bool))
        broken = any(((part := reach[np.ix_(row, row)]) @ part).any() for row in apart)
        witness = property_p_witness(150, edges)
        assert is_witness(reach, *witness) if broken else witness is None
        outcomes.add(broken)
    assert outcomes == {False, True}


@pytest.mark.parametrize(("n", "count"), [(3, 7), (4, 40), (5, 357), (6, 4824)])
def test_lemma_4_4_in_both_directions(n, count):
    orders = list(all_orders(n))
    assert len(orders) == count
    for edges, concave in zip(orders, concave_for_all_rewards(n, orders), strict=True):
        witness = property_p_witness(n, edges)
        assert (witness is None) == concave
        if witness:
            values = concavity_breaking_rewards(n, witness)
            assert [best_chain(values, edges, k).value for k in (1, 2, 3)] == [3, 4, 6]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: best_chain([1] * 4, [(3, 0), (0, 1), (1, 2), (2, 0)], 1), "cycle: 0 -> 1 -> 2 -> 0"),
        (lambda: best_chain([1], [(0, 0)], 1), "cycle: 0 -> 0"),
        (lambda: best_chain([1, 1], [(0, 2)], 1), "head of edge 0 is 2"),
        (lambda: best_chain([1, 1], [(0, 0.5)], 1), "whole number"),
        (lambda: best_chain([1, 1], [(0, 1, 2)], 1), r"\(tail, head\)"),
        (lambda: best_chain([1, 1], [0, 1], 1), r"\(tail, head\)"),
        (lambda: separated_subsequence([1, np.nan], 1, 1), r"values\[1\]"),
        (lambda: separated_subsequence([1], 1, 0), "gap"),
        (lambda: separated_subsequence([1], -1, 1), "k must"),
        (lambda: increasing_subsequence([1, np.nan], [1, 1], 1), r"keys\[1\]"),
        (lambda: increasing_subsequence([1], [1, 1], 1), "1 keys but 2 weights"),
        (lambda: concavity_breaking_rewards(4, (0, 1, 2, 2)), "four different"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_sums_never_wrap():
    big = [2**62] * 3
    for call in (
        lambda: separated_subsequence(big, 2, 1),
        lambda: increasing_subsequence(big, big, 2),
        lambda: best_chain(big, [(0, 1)], 2),
        lambda: separated_subsequence([2**62, -(2**62)], 1, 1, method="lagrangian"),
    ):
        with pytest.raises(OverflowError):
            call()
    assert separated_subsequence([2**58, -(2**58)] * 50, 10, 1).value == 10 * 2**58
