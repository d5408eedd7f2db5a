from itertools import accumulate

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from capdp.algorithms import maxplus_convolve

entries = st.lists(st.integers(-4, 4) | st.integers(-(10**15), 10**15), min_size=1, max_size=40)


def brute(a, b):
    return [max(a[j] + b[i - j] for j in range(len(a)) if 0 <= i - j < len(b)) for i in range(len(a) + len(b) - 1)]


def concave(slopes):
    return list(accumulate([slopes[0], *sorted(slopes[1:], reverse=True)]))


@given(entries, entries, st.sampled_from(["auto", "naive"]))
def test_any_sequences(a, b, method):
    assert maxplus_convolve(a, b, method=method).tolist() == brute(a, b)


@given(entries, entries, st.sampled_from(["concave", "step_concave"]))
def test_concave(a, slopes, method):
    assert maxplus_convolve(a, concave(slopes), method=method).tolist() == brute(a, concave(slopes))


@given(entries, entries, st.integers(1, 9), st.integers(0, 8))
def test_step_concave_with_any_last_step(a, slopes, step, cut):
    b = np.repeat(concave(slopes), step).tolist()
    b = b[: len(b) - cut % step]
    assert maxplus_convolve(a, b, method="step_concave").tolist() == brute(a, b)


def test_the_tail_that_lemma_3_3_gets_wrong():
    assert maxplus_convolve([0, -5], [0, 0, 1], method="step_concave").tolist() == [0, 0, 1, -4]


@pytest.mark.parametrize("step", [1, 7, 300])
@pytest.mark.parametrize("spread", [2, 10**6])
def test_long_sequences_agree(step, spread):
    rng = np.random.default_rng(step)
    a, b = rng.integers(0, spread, 5000), np.repeat(concave(rng.integers(-spread, spread, 3000)), step)[:2999]
    expected = maxplus_convolve(a, b, method="naive").tolist()
    assert maxplus_convolve(a, b, method="step_concave").tolist() == expected
    assert maxplus_convolve(a, b).tolist() == maxplus_convolve(b, a).tolist() == expected


@pytest.mark.parametrize("method", ["naive", "concave", "step_concave"])
def test_extreme_entries(method):
    a, b = [-(2**62), 2**62 - 1, -(2**62)], [-(2**62) + 1, 2**62, -(2**62) + 1]
    assert maxplus_convolve(a, b, method=method).tolist() == brute(a, b)
    with pytest.raises(OverflowError):
        maxplus_convolve([2**62], [2**62], method=method)


def test_decimals_are_exact():
    assert maxplus_convolve([0.1, 0.25], [0.2]).tolist() == [0.3, 0.45]


@pytest.mark.parametrize(
    ("b", "method", "message"),
    [
        ([0, 1, 3], "concave", r"b\[2\] - b\[1\]"),
        ([0, 0, 1, 1, 3], "step_concave", r"b\[4\] - b\[2\]"),
        ([], "auto", "empty"),
        ([0, float("nan")], "auto", r"b\[1\]"),
        ([0], "fast", "unknown method"),
    ],
)
def test_refusals(b, method, message):
    with pytest.raises(ValueError, match=message):
        maxplus_convolve([1, 2], b, method=method)
