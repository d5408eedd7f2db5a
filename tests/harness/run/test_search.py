"""The search for worst cases."""

import json
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

import capdp
from capdp.harness.analysis.claims import judge_claims
from capdp.harness.core.answers import same_answer
from capdp.harness.core.calls import Instance
from capdp.harness.core.rows import Samples
from capdp.harness.problems.general_mutations import mutate_any
from capdp.harness.problems.registry import PROBLEMS
from capdp.harness.run.child.answers import as_answer, stored_form
from capdp.harness.store.folder import open_results
from examples import worst_cases

SIZES = {"n": {"from": 8, "to": 256}}
NUMBERS = "def make(n, rng): return rng.integers(0, 1000, n).tolist()"
RISES = "def f(a): return {'value': sum(a), 'ops': 1 + sum(x < y for x, y in zip(a, a[1:]))}"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("program", "bound", "verdict"),
    [("quicksort", "n * log(n)", "refuted"), ("distinct", "n", "refuted"), ("merge_sort", "n * log(n)", "tight")],
)
def test_the_search_finds_what_random_instances_miss(lab, program, bound, verdict):
    found = capdp.measure(getattr(worst_cases, program), worst_cases.numbers, bound, grid=SIZES, seeds=1, search={})
    assert found.verdict == verdict
    assert ("no worse instance found" in found.reason) == (verdict == "tight")
    assert (found.frame.ops >= found.frame.random_ops).all()
    assert any(text.get_text().startswith("before the search") for text in found.figure().findobj(Text))


def searching(lab, program=RISES, **keys):
    lab.write("p.py", program)
    lab.write("sizes.py", NUMBERS)
    return lab.config(**{"grid": {"n": [20, 40]}, "search": {"steps": 100}} | keys)


def saved(lab, folder="worst"):
    return {file.name: file.read_text() for file in (lab.out / "e" / folder).iterdir()}


@pytest.mark.slow
def test_it_repeats_exactly_and_resumes_and_what_it_saves_runs_again(lab):
    searching(lab)
    lab.run()
    first, files = lab.rows().sort_values("n"), saved(lab)
    assert "ran 0 of 2" in lab.run().stderr
    exec(RISES, program := {})
    again = [program["f"](*json.loads(files[name])["arguments"])["ops"] for name in sorted(files)]
    assert again == first.ops.tolist()
    assert (first.ops > 1.5 * first.random_ops).all()
    searching(lab, algorithms=["p.py:f", "q.py:g"], search={"against": "p.py:f", "steps": 100})
    lab.write("q.py", "def g(a): return sum(a)")
    assert "ran 2 of 4" in lab.run().stderr
    assert lab.statuses() == ["ok"] * 4
    lab.out = lab.folder / "parallel"
    lab.run("--jobs", 2)
    assert saved(lab) == files


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fault", "status", "code"),
    [("1 / 0", "error", 1), ("__import__('os').abort()", "error", 1), ("while True: pass", "timeout", 0)],
)
def test_a_mutant_that_breaks_a_variant_is_a_finding(lab, fault, status, code):
    program = f"def f(a):\n if a == sorted(a):\n  {fault}\n return {{'value': 0, 'ops': 1}}"
    searching(lab, program, grid={"n": 20}, limits={"seconds": 0.3})
    lab.run(status=code)
    ((numbers,),) = (json.loads(text)["arguments"] for text in saved(lab).values())
    assert (lab.statuses(), numbers) == ([status], sorted(numbers))


@pytest.mark.slow
@pytest.mark.parametrize("keys", [{"algorithms": ["p.py:f", "q.py:g"], "reference": "q.py:g"}, {"check": "q.py:check"}])
def test_so_is_a_wrong_answer_on_a_cheap_mutant(lab, keys):
    lab.write("q.py", "def g(a): return sum(a)\ndef check(result, a): return result['value'] == sum(a)")
    searching(
        lab,
        "def f(a): return {'value': sum(set(a)), 'ops': len(set(a))}",
        grid={"n": 5},
        search={"against": "p.py:f"},
        **keys,
    )
    lab.run(status=1)
    ((numbers,),) = (json.loads(text)["arguments"] for text in saved(lab, "wrong").values())
    assert (lab.statuses("p.py:f"), len(set(numbers)) < 5) == (["wrong"], True)


@pytest.mark.slow
def test_a_command_or_a_peer_with_no_count_is_refused(lab):
    searching(lab, algorithms=[{"command": "echo 1"}])
    assert "prints no `ops`" in lab.run(status=2).stderr
    lab.knapsack(algorithms=["highs"], search={"against": "highs"})
    assert "counts no operations" in lab.run(status=2).stderr


@pytest.mark.slow
def test_a_mutation_of_ones_own(lab):
    lab.write("sizes.py", "def make(n): return 'a' * n")
    lab.write("p.py", "def f(text): return {'ops': 1 + text.count('b')}\ndef m(rng, text): return 'b' + text[:-1]")
    lab.config(grid={"n": 9}, search={"steps": 5, "mutation": "p.py:m"})
    lab.run()
    assert lab.rows()[["random_ops", "ops"]].to_numpy().tolist() == [[1, 6]]


@pytest.mark.slow
def test_an_instance_that_cannot_be_changed_or_copied_is_refused(lab):
    with pytest.raises(ValueError, match="give the search a `mutation`"):
        capdp.measure(abs, lambda n: n, grid={"n": 3}, search={})
    with pytest.raises(ValueError, match="cannot be pickled"):
        capdp.measure(sum, lambda n: (i for i in range(n)), grid={"n": 3}, search={})


@pytest.mark.slow
def test_naive_matching_is_refuted_by_its_lines_and_the_inner_loop_is_named(lab):
    keys = {"grid": {"n": {"from": 8, "to": 128}}, "seeds": 1, "search": {"steps": 200}}
    found = capdp.measure(worst_cases.naive_find, worst_cases.text_and_pattern, "n", **keys)
    assert (found.verdict, found.evidence, found.where[0].function) == ("refuted", "lines", "naive_find")
    assert (found.frame.lines > 5 * found.frame.random_lines).iloc[-1]


@pytest.mark.slow
def test_a_mutant_that_raises_one_line_is_kept_though_the_total_falls(lab):
    def gated(state):
        if state[0] == 0:
            for _ in range(9):
                pass
        if state[0] == 1:
            state.clear()
        elif state[0] == 2:
            for _ in range(99):
                pass

    search = {"steps": 40, "mutation": lambda rng, state: [state[0] + 1]}
    frame = capdp.measure(gated, lambda n: [0], grid={"n": 1}, seeds=1, search=search).frame
    assert frame.random_lines[0] < 30 < 200 < frame.lines[0]


def mutants(*arguments):
    rng, origin = np.random.default_rng(0), Instance(arguments)
    before, found = pickle.dumps(origin), [origin]
    for _ in range(200):
        found.append(mutate_any(rng, found[-1], origin))
    assert pickle.dumps(origin) == before
    assert len({repr(mutant.arguments) for mutant in found}) > 20
    return [mutant.arguments for mutant in found]


@pytest.mark.parametrize("texts", [("the quick fox", "quiz"), (b"\x00\xffabcdef", b"abc"), (bytearray(b"abcdefgh"),)])
def test_text_keeps_its_type_its_length_and_its_letters(texts):
    for *changed, setting in mutants(*texts, 3):
        assert [(type(text), len(text)) for text in changed] == [(type(text), len(text)) for text in texts]
        assert set().union(*changed) <= set().union(*texts)
        assert setting == 3


def test_a_dict_keeps_its_keys_and_the_range_of_its_values():
    original = {"a": 3, "b": 9, "c": 4, "d": 7}
    for (changed,) in mutants(original):
        assert changed.keys() == original.keys()
        assert all(type(value) is int and 3 <= value <= 9 for value in changed.values())


def test_words_and_records_keep_their_shapes():
    for words, record in mutants(["red", "green", "blue"], {"name": "abc", "sizes": [1, 5, 9], "flag": True}):
        assert [type(word) for word in words] == [str] * 3
        assert (len(record["name"]), len(record["sizes"]), record["flag"]) == (3, 3, True)


@pytest.mark.parametrize(
    "arguments",
    [
        ({"v0": ["v1", "v2"], "v1": ["v2"], "v2": ["v3"], "v3": []}, "v0"),
        (b"some bytes", "utf-8"),
        (["", "ab", "c"] * 4, "k"),
    ],
)
def test_a_name_or_a_setting_beside_the_data_is_left_alone(arguments):
    assert {setting for _, setting in mutants(*arguments)} == {arguments[1]}


EDGES = [(0, 1, 5), (0, 3, 2), (1, 2, 9), (2, 5, 4), (3, 4, 7), (1, 5, 3), (4, 5, 6)]


def test_a_graph_keeps_its_nodes_its_number_of_edges_and_its_kind():
    names = "abcdef"
    acyclic = {names[node]: {names[head]: w for tail, head, w in EDGES if tail == node} for node in range(6)}
    for (graph,) in mutants(acyclic):
        edges = [(tail, head, weight) for tail in graph for head, weight in graph[tail].items()]
        assert (list(graph), len(edges)) == (list(names), 7)
        assert all(tail < head and 2 <= weight <= 9 for tail, head, weight in edges)
    undirected = [[b if a == node else a for a, b, _ in EDGES if node in (a, b)] for node in range(6)]
    for (graph,) in mutants(undirected):
        arcs = {(tail, head) for tail in range(6) for head in graph[tail]}
        assert (len(arcs), arcs) == (14, {(head, tail) for tail, head in arcs})
    pairs = {node: [(head, weight) for tail, head, weight in EDGES if tail == node] for node in range(6)}
    assert {sum(map(len, graph.values())) for (graph,) in mutants(pairs)} == {7}


@pytest.mark.slow
def test_the_grids_parameters_stay_true(lab):
    grid = {"n": 40, "D": 5, "M": 30, "T": 200}
    lab.knapsack(generator="distinct_weights", grid=grid, algorithms=["core", "smawk"], search={"against": "core"})
    lab.run()
    rows = lab.rows().set_index("algorithm")
    assert rows[list(grid)].to_dict("records") == [grid] * 2
    assert rows.ops["core"] > 3 * rows.random_ops["core"]
    assert pd.isna(rows.random_ops["smawk"])
    (file,) = (lab.out / "e/worst").iterdir()
    assert json.loads(lab.capdp("solve", file, "--json").stdout)["value"] == int(rows.answer["core"])


@pytest.mark.parametrize(
    "original", [[3, 9, 4, 7], (0.5, -1.5, 2.0), np.arange(12, dtype=np.uint8).reshape(4, 3), [(0, 1.5), (4, 2.5)]]
)
def test_general_mutations_keep_the_type_the_shape_and_the_range(original):
    rng, origin = np.random.default_rng(0), Instance((original, "text"), {"k": 2})
    mutant, seen = origin, set()
    for _ in range(300):
        mutant = mutate_any(rng, mutant, origin)
        numbers, first = np.asarray(mutant.arguments[0]), np.asarray(original)
        assert (type(mutant.arguments[0]), numbers.shape, numbers.dtype) == (type(original), first.shape, first.dtype)
        assert ((first.min(axis=0) <= numbers) & (numbers <= first.max(axis=0))).all()
        assert (mutant.arguments[1], mutant.options) == ("text", {"k": 2})
        seen.add(numbers.tobytes())
    assert len(seen) > 20


@pytest.mark.parametrize(
    ("name", "generator", "sizes"),
    [
        ("knapsack", "bounded_weights", {"n": 20, "M": 30, "V": 50}),
        ("knapsack_profile", "distinct_weights", {"n": 20, "D": 4, "M": 30}),
        ("bounded", "with_copies", {"n": 10, "M": 20}),
        ("unbounded", "undominated", {"M": 20, "T": 999}),
        ("unbounded_profile", "undominated", {"M": 20, "T": 999}),
        ("convolution", "concave", {"n": 20}),
        ("chain", "semiorder", {"n": 30, "k": 3}),
        ("separated", "uniform", {"n": 30, "k": 3, "gap": 2}),
        ("increasing", "random_keys", {"n": 30, "k": 12}),
        ("monge_path", "points", {"n": 20, "k": 3}),
        ("monge_to_all", "band", {"n": 20, "k": 4}),
        ("monge_by_length", "band_to_end", {"n": 20}),
    ],
)
def test_built_in_mutations_keep_the_preconditions(name, generator, sizes):
    """Every method would refuse an instance that broke one, or else disagree with the reference."""
    problem, rng, seen = PROBLEMS[name], np.random.default_rng(0), set()
    mutant = origin = problem.generators[generator].make(rng, **sizes)
    variants = [one for label, one in problem.variants.items() if not one.peer and label != "by_value"]
    for _ in range(60):
        mutant = problem.mutate(rng, mutant, origin)
        seen.add(pickle.dumps(mutant))
        answers = [stored_form(as_answer(one.solve(*mutant.arguments, **mutant.options)).value) for one in variants]
        assert all(same_answer(answer, answers[0]) for answer in answers)
    assert len(seen) > 10


@pytest.mark.slow
def test_the_time_is_that_of_the_instance_with_the_highest_count(lab):
    """At each size, one seed of three finds the slow case."""
    lab.write("sizes.py", "def make(n, seed): return [seed] * n")
    lab.write("p.py", "def f(a): return {'ops': len(a) ** (2 if a[0] == 0 else 1)}")
    claims = [{"bound": "n", "expect": "refuted"}]
    lab.config(grid={"n": {"from": 4, "to": 512}}, seeds=3, search={"steps": 1}, claims=claims)
    lab.run()
    (stored,) = open_results(lab.out)
    rows = [row.with_samples(Samples((1e-3 * row.costs["ops"],), (1e-3 * row.costs["ops"],))) for row in stored.rows]
    (judged,) = judge_claims(replace(stored, rows=rows))
    assert judged.result.time.verdict == "refuted"
