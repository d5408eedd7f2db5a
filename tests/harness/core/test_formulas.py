import pytest

from capdp.harness.core.formulas import parse, pretty


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1e6", 10**6),
        ("1_000", 1000),
        ("2**20", 1048576),
        ("010", 10),
        ("1e18 - 11", 10**18 - 11),
        ("2^62 + 1", 2**62 + 1),
        ("-2^2 + 2 * 3^2", 14),
        ("0.1 * 30", 3),
        ("min(n, 5) + max(1, 2, log(n)) + sqrt(n / 2)", 10),
        ("n² // 3", 21),
    ],
)
def test_values(text, expected):
    assert parse(text).value({"n": 8}) == expected
    assert parse(text).values({"n": [8]}, 1)[0] == pytest.approx(expected)


@pytest.mark.parametrize(
    "text", ["__import__('os')", "n.real", "[1]", "n if n else 1", "exp(n)", "log(n, 2)", "2 n", ""]
)
def test_only_arithmetic_is_accepted(text):
    with pytest.raises(ValueError, match="not a formula"):
        parse(text)


@pytest.mark.parametrize("text", ["2^63 + 1", "9^9^9^9", "1e999999999", "((2^60)^60)^60"])
def test_results_past_the_limit(text):
    with pytest.raises(ValueError, match=r"2\^63"):
        parse(text).value({})


@pytest.mark.parametrize("text", ["1 / 0", "log(0)", "(-1)^0.5"])
def test_undefined(text):
    with pytest.raises(ValueError, match="undefined"):
        parse(text).value({})


def test_typesetting():
    assert pretty("M^2 * log(M) + n**1.5") == "M²·log M + n^1.5"
