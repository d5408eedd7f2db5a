import pytest

from capdp.harness.core.recall import JUST_RUN, Work, is_far_cheaper


@pytest.mark.parametrize(
    ("first", "repeat", "expected"),
    [
        (Work(1e-4, JUST_RUN), Work(1e-6), True),
        (Work(1e-4), Work(1e-6), False),  # it may have started cold
        (Work(1.5e-5, JUST_RUN), Work(1e-7), False),
        (Work(5e-4, JUST_RUN), Work(1e-4), False),  # the processor learns a short call
        (Work(0.5), Work(0.1), True),
        (Work(0.25), Work(0.1), False),  # the machine drifts
        (Work(0.2, peak_bytes=10**8), Work(0.01), False),  # new pages
        (Work(0.2, peak_bytes=10**8), Work(1e-6), True),  # which a look-up does not touch
        (Work(1e-6, ops=40), Work(1e-6, ops=1), True),
        (Work(1e-6, ops=2), Work(1e-6, ops=0), False),
    ],
)
def test_what_is_far_cheaper(first, repeat, expected):
    assert is_far_cheaper(repeat, first) is expected
