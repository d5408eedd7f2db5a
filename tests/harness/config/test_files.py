"""Instances from files: the fields of their paths, and published optima."""

import re

import pytest

from capdp.harness.config.loading import load_experiment
from capdp.harness.core.errors import InputError
from capdp.harness.readers.instances.path_patterns import matching_paths


def write_instance(lab, path, items=2):
    """Every item weighs 1 and is worth 5, and two fit."""
    lab.write(path, f"{items} 2\n" + "5 1\n" * items)


def on_files(lab, *, algorithms=("auto",), **keys):
    grid = {"folder": "set"} | {key: keys.pop(key) for key in ("folder", "pattern", "optima") if key in keys}
    return lab.config(problem="knapsack", generator="files", grid=grid, algorithms=algorithms, **keys)


def points(lab, **keys):
    return {point.values["file"]: point for point in load_experiment(on_files(lab, **keys)).points}


@pytest.mark.parametrize(
    ("pattern", "path", "fields"),
    [
        ("{class}/n{items}/R{R}/*.kp", "00Un/n00050/R01000/s0.kp", {"class": "00Un", "items": "00050", "R": "01000"}),
        ("n_{items}_*_eps_{eps}_*/test.in", "n_4_c_9_eps_1e-05_s_1/test.in", {"items": "4", "eps": "1e-05"}),
        ("**/*_{s}.in", "a/b/n_4_s_100.in", {"s": "100"}),
        ("./{kind}/{kind}-[0-9]?.kp", "a (1)/a (1)-1x.kp", {"kind": "a (1)"}),
        ("{kind}/{kind}.kp", "a/b.kp", None),
        ("n{items}.kp", "n.kp", None),
        ("{a}*.kp", "xyz.kp", {"a": "x"}),
    ],
)
def test_the_fields_of_a_path(lab, pattern, path, fields):
    file = lab.write(path, "")
    assert list(matching_paths(lab.folder, pattern)) == ([(file, fields)] if fields else [])


def test_a_field_is_a_number_only_if_every_entry_is(lab):
    write_instance(lab, "set/easy/010-1e-05-7.kp")
    write_instance(lab, "set/hard/200-0.5-x.kp", items=3)
    assert [point.facts for point in points(lab, pattern="*/{a}-{b}-{c}.kp").values()] == [
        {"a": 10, "b": "1e", "c": "05-7", "class": "easy", "n": 2, "T": 2, "D": 1, "M": 1, "V": 5},
        {"a": 200, "b": "0.5", "c": "x", "class": "hard", "n": 3, "T": 2, "D": 1, "M": 1, "V": 5},
    ]


def test_a_file_directly_in_the_folder_has_its_name_as_class(lab):
    write_instance(lab, "set/a.kp")
    assert points(lab)["a.kp"].facts["class"] == "set"


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"pattern": "*/n{n}.kp"}, "grid.pattern: a/n3.kp has n = 2, but its path says 3"),
        ({"pattern": "*/n{seed}.kp"}, "'seed' is a column of the results"),
        ({"pattern": "*/n{file}.kp"}, "already has a column 'file'"),
        ({"pattern": "*/n{t}.kp"}, "already has a column 'T'"),
        ({"pattern": "/{a}/*"}, "must be relative"),
        ({"pattern": "{a}/m*"}, "holds no instance of this problem that matches {a}/m*"),
        ({"optima": "gone.csv"}, "grid.optima: there is no file gone.csv"),
        ({"optima": "other.csv"}, "no row of other.csv is about one of these files, such as a/n3.kp"),
        ({"algorithms": [{"command": "echo {class}", "parameters": {"class": 1}}]}, "already has a column 'class'"),
    ],
)
def test_refusals(lab, keys, message):
    write_instance(lab, "set/a/n3.kp")
    lab.write("other.csv", "name,optimum\nb,4\n")
    with pytest.raises(InputError, match=re.escape(message)):
        points(lab, **keys)


@pytest.mark.parametrize(
    "table",
    [
        "name,optimum\nn_1,10\nn_2,-1\nn_9,4\n",
        "Name;Optimum\nset/n_1/test;10\nn_2;\n",
        "path,optimum\n../set/n_1/test.in,10\n",
        "path,optimum\nn_1\\test.in,10\n",
        "file\toptimum\nn_1/test.in\t10\nn_1/test.in\t10\n",
    ],
)
def test_tables_of_optima(lab, table, saved):
    write_instance(lab, "set/n_1/test.in")
    write_instance(lab, "set/n_2/test.in")
    lab.write("tables/best.csv", "").write_bytes(saved(table))
    assert [point.optimum for point in points(lab, optima="tables/best.csv").values()] == [10, None]


def test_a_table_above_the_folder_is_found_by_itself(lab):
    write_instance(lab, "set/n_1/test.in")
    write_instance(lab, "set/n_2.in")
    lab.write("optima.csv", "name,optimum\nn_1,10\nn_2,11\n")
    assert [point.optimum for point in points(lab).values()] == [10, 11]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("name,optimum\ntest.in,10", "line 2: this row fits 2 instances, as in a/test.in and b/test.in"),
        ("name,optimum\na,10\na,11", "line 3: an earlier row gives this instance the optimum 10"),
        ("name,best\na,10", "no row names the column optimum"),
    ],
)
def test_an_unclear_table_is_refused(lab, rows, message):
    write_instance(lab, "set/a/test.in")
    write_instance(lab, "set/b/test.in")
    lab.write("set/optima.csv", rows + "\n")
    with pytest.raises(InputError, match=message):
        points(lab)


@pytest.mark.slow
def test_a_new_pattern_or_table_runs_nothing(lab):
    write_instance(lab, "set/a/n2.kp")
    write_instance(lab, "set/b/n3.kp", items=3)
    on_files(lab)
    lab.run()
    assert lab.rows().sort_values("n")[["class", "n", "optimum"]].values.tolist() == [["a", 2, 10], ["b", 3, 10]]
    lab.write("best.csv", "name,optimum\nn3,11\n")
    on_files(lab, pattern="{kind}/n{class}.kp", optima="best.csv")
    printed = lab.run(status=1).stderr
    assert "ran 0 of 2" in printed
    assert "answered 10, but the known optimum is 11" in printed
    assert lab.rows().sort_values("n")[["kind", "class", "optimum"]].values.tolist() == [["a", 2, 10], ["b", 3, 11]]
    on_files(lab)
    assert "ran 0 of 2 trials" in lab.run().stderr
    assert "kind" not in lab.rows()


@pytest.mark.slow
def test_sizes_and_fields_serve_as_axes(lab):
    for items in 2, 3, 4:
        write_instance(lab, f"set/a/{items}.kp", items)
    write_instance(lab, "set/b/4.kp", 4)
    lab.write("p.py", "import time\ndef f(weights, *_): time.sleep(9 * (len(weights) == 3)); return 10")
    algorithms = [{"function": "auto", "up_to": {"n": 3}}, "p.py:f"]
    on_files(lab, algorithms=algorithms, harder={"n": "higher"}, limits={"seconds": 0.3})
    lab.run()
    assert lab.rows().sort_values(["algorithm", "file"]).status.tolist() == [
        *("ok", "ok", "skipped", "skipped"),
        *("ok", "timeout", "skipped", "ok"),
    ]
