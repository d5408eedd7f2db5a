import json
import pickle
import sys
import zlib
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from capdp.harness.core.answers import same_answer
from capdp.harness.core.calls import Answer, Instance
from capdp.harness.problems.model import WrongAnswerError
from capdp.harness.problems.registry import PROBLEMS
from capdp.harness.run.child.answers import as_answer, stored_form
from capdp.harness.run.child.instance_file import as_file

SMALL = {"n": 24, "D": 4, "M": 40, "V": 8, "T": 200, "k": 3, "R": 30, "gap": 2, "items": 4, "length": 3, "groups": 3}
CASES = [
    (problem, name)
    for problem in PROBLEMS
    for name, generator in PROBLEMS[problem].generators.items()
    if not generator.catalogue and name != "workload"
]
NOT_INSTALLED = ("ortools_bb", "cpsat") if sys.version_info >= (3, 15) else ()  # as in pyproject.toml's `dev`


def make(problem, name, seed=0):
    generator = PROBLEMS[problem].generators[name]
    given = {p.name: SMALL[p.name] for p in generator.parameters if p.name in SMALL}
    overrides = {"every_order": {"n": 4}, "convolution_hard": {"entry": 1, "k": 1}, "pisinger": {"kind": "circle"}}
    return generator.make(np.random.default_rng(seed), **given | overrides.get(name, {}))


def solve(problem, variant, instance):
    return as_answer(PROBLEMS[problem].variants[variant].solve(*instance.arguments, **instance.options))


@pytest.mark.parametrize(("problem", "name"), CASES)
def test_every_variant_agrees_on_every_generator_and_passes_its_checks(problem, name):
    instance, answers = make(problem, name), set()
    assert pickle.dumps(instance) == pickle.dumps(make(problem, name))
    unsuited = {
        "arbitrary": ("concave", "step_concave"),
        "step_concave": ("concave",),
        "random_dag": ("lagrangian",),
    }
    unsuited |= dict.fromkeys(["from_knapsack", "convolution_chain"], ("lagrangian",))
    for variant in PROBLEMS[problem].variants:
        if variant not in (*unsuited.get(name, ()), *NOT_INSTALLED):
            answer = solve(problem, variant, instance)
            answers.add(stored_form(answer.value))
            if verify := PROBLEMS[problem].verify:
                verify(answer, *instance.arguments, **instance.options)
            if instance.check:
                instance.check(answer)
    assert len(answers) == 1


@pytest.mark.parametrize(("problem", "name"), [case for case in CASES if PROBLEMS[case[0]].verify or make(*case).check])
def test_the_checks_can_fail(problem, name):
    instance, verify = make(problem, name), PROBLEMS[problem].verify
    right = solve(problem, PROBLEMS[problem].reference, instance)
    wrong = replace(right, value=right.value + 1)
    if verify:
        with pytest.raises(WrongAnswerError):
            verify(wrong, *instance.arguments, **instance.options)
    if instance.check:
        with pytest.raises(WrongAnswerError):
            instance.check(wrong)


@pytest.mark.parametrize(
    ("problem", "answer", "arguments"),
    [
        ("knapsack", Answer(2, [1, 1]), ([2, 2], [1, 1], 3)),
        ("knapsack", Answer(2, [2, 0]), ([1, 2], [1, 1], 3)),
        ("separated", Answer(2, [0, 1]), ([1, 1, 1], 2, 2)),
        ("increasing", Answer(2, [0, 1]), ([2, 1], [1, 1], 2)),
        ("chain", Answer(2, [0, 2]), ([1, 1, 1], [(0, 1)], 2)),
        ("monge_path", Answer(2, [0, 1, 2]), (3, lambda i, j: 1, 1)),
    ],
)
def test_an_infeasible_solution_is_wrong_though_its_value_adds_up(problem, answer, arguments):
    with pytest.raises(WrongAnswerError):
        PROBLEMS[problem].verify(answer, *arguments)


def test_distinct_weights_has_the_parameters_asked_for():
    arguments = make("knapsack", "distinct_weights").arguments
    assert {name: size(*arguments) for name, size in PROBLEMS["knapsack"].parameters.items()} == {
        name: SMALL[name] for name in "nTDMV"
    }


@pytest.mark.parametrize("name", ["undominated", "unbounded_hard"])
def test_no_item_is_dominated(name):
    weights, values, _ = make("unbounded", name).arguments
    assert (np.diff(values[weights.argsort()]) > 0).all()
    assert 2 * weights.min() > weights.max() or 2 * values.min() < values.max()


def test_answers_compare_by_content():
    assert stored_form([1, 2.0]) == stored_form(np.array([1, 2])) == stored_form(np.ma.array([1, 2]))
    assert stored_form([1, None]) == stored_form(np.ma.array([1, 2], mask=[0, 1])) != stored_form([1, 2])
    assert same_answer(0.1 + 0.2, "0.3")
    assert not same_answer(2**62, 2**62 + 1)


def test_floats_agree_up_to_rounding_and_no_further():
    x = np.random.default_rng(0).random(1000)
    first, second = x.cumsum() / x.sum(), (x / x.sum()).cumsum()
    assert same_answer(stored_form(first), stored_form(second.tolist()))
    assert not same_answer(stored_form(first), stored_form(second[::-1]))
    assert same_answer(stored_form([1, 2]), stored_form([1, 2 + 1e-15]))
    assert not same_answer(stored_form([2**60, 1]), stored_form([2**60, 2]))
    assert same_answer(stored_form(4.964172975386813e20), stored_form(4.964172975386817e20))


def test_a_count_without_a_value_is_kept():
    assert as_answer({"ops": 5}).ops == 5


def test_exports_lose_nothing():
    instance = Instance(({(0, 1): 2}, {3}, SimpleNamespace(w=np.arange(2000))))
    assert json.loads(as_file("mine", instance)[1])["arguments"] == [[[[0, 1], 2]], [3], {"w": list(range(2000))}]
    with pytest.raises(TypeError, match="bytes"):
        as_file("mine", Instance((b"",)))


def test_highs_tells_large_weights_apart():
    for seed in range(12):
        weights, values = 10**7 + np.random.default_rng(seed).integers(0, 21, (2, 10))
        instance = weights, values, int(weights.sum()) // 2
        variants = PROBLEMS["knapsack"].variants
        assert variants["highs"].solve(*instance).value == variants["auto"].solve(*instance).value


def test_highs_is_as_exact_as_the_sums_need_and_no_more():
    """At its tightest tolerance, HiGHS gives one too little here."""
    point = {"R": 10_000, "kind": "multiple_correlated", "n": 50}
    rng = np.random.default_rng([0, zlib.crc32(json.dumps(point).encode())])
    instance = PROBLEMS["knapsack"].generators["pisinger"].make(rng, **point)
    assert solve("knapsack", "highs", instance).value == solve("knapsack", "bellman", instance).value
