from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from capdp.algorithms import (
    best_chain,
    increasing_subsequence,
    monge_values_to_all,
    solve_knapsack,
    solve_unbounded,
)
from capdp.algorithms.reductions.convolution_to_chain import ConvolutionAsChain
from capdp.algorithms.reductions.convolution_to_knapsack import ConvolutionAsKnapsack
from capdp.algorithms.reductions.knapsack_to_chain import KnapsackAsChain
from capdp.algorithms.reductions.square_gaps import SquareGaps
from capdp.algorithms.reductions.three_way import ThreeWay

sources = (
    st.sampled_from([0, 1, 50])
    .flatmap(lambda top: st.lists(st.tuples(*[st.integers(-top, top)] * 3), min_size=2, max_size=7))
    .map(lambda rows: ThreeWay(*np.array(rows).T))
)


@given(sources)
def test_three_way_convolution_and_its_reductions(source):
    triples = [list(t) for t in product(range(source.k + 1), repeat=3) if sum(t) == source.k]
    expected = max(source.x[i] + source.y[j] + source.z[m] for i, j, m in triples)
    assert source.optimum() == expected
    packed, chained = ConvolutionAsKnapsack(source), ConvolutionAsChain(source)
    for result in solve_knapsack(*packed.instance()), solve_unbounded(*packed.instance()):
        assert packed.decode_value(result.value) == source.worth(packed.decode(result.counts)) == expected
    for result in best_chain(*chained.instance()), increasing_subsequence(*chained.as_subsequence()):
        assert chained.decode_value(result.value) == source.worth(chained.decode(result.indices)) == expected


@given(st.lists(st.tuples(st.integers(1, 9), st.integers(1, 20)), min_size=1, max_size=6), st.integers(0, 25))
def test_knapsack_as_a_chain(pairs, capacity):
    weights, values = np.array(pairs).T
    subsets = np.array(list(product((0, 1), repeat=len(pairs))))
    reduction = KnapsackAsChain(weights, values, capacity)
    result = best_chain(*reduction.instance(), at_most=True)
    counts = reduction.decode(result.indices)
    assert counts @ weights <= capacity
    expected = (subsets @ values)[subsets @ weights <= capacity].max()
    assert reduction.decode_value(result.value) == counts @ values == expected


@given(st.integers(2, 40), st.integers(1, 8))
def test_square_gaps(n, k):
    family = SquareGaps(n, k)
    values = monge_values_to_all(*family.instance(), method="parametric")
    assert family.decode(values).tolist() == family.least_squares().tolist()
    assert family.needed_edges_by_formula() == family.needed_edges_by_dp()


@pytest.mark.parametrize(("n", "k"), [(12, 3), (17, 4)])
def test_the_edges_counted_are_those_that_change_an_answer(n, k):
    _, edges, _ = SquareGaps(n, k).instance()
    before = monge_values_to_all(n, edges, k).tolist()
    raised = [edges + np.outer(row, [0, 0, 1]) for row in np.eye(len(edges), dtype=np.int64)]
    changed = sum(monge_values_to_all(n, graph, k, method="parametric").tolist() != before for graph in raised)
    assert changed == SquareGaps(n, k).needed_edges_by_formula()


def test_a_solution_that_is_not_one_is_refused():
    with pytest.raises(ValueError, match="add up to 1"):
        ThreeWay(*np.zeros((3, 2), dtype=np.int64)).worth([1, 1, 0])
