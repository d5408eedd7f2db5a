import json
import subprocess
import sys
from decimal import Decimal

import numpy as np
import pytest

from capdp.harness.problems.knapsack_generators import jooken

FORMATS = {
    "counted": "3 5\n6 3\n5 2\n7 4\n",
    "commented": "# value, weight\n3 5\n6 3\n5 2\n7 4\n",
    "with solution": "3 5\n6 3\n5 2\n7 4\n1 1 0\n",
    "kplib": "\n3\n5\n\n6 3\n5 2\n7 4\n",
    "jooken": "3\n0 6 3\n1 5 2\n2 7 4\n5\n",
    "pisinger": "a_1\nn 3\nc 5\nz 11\ntime 0.00\n1,6,3,1\n2,5,2,1\n3,7,4,0\n-----\n",
    "json": '{"weights": [3, 2, 4], "values": [6, 5, 7], "capacity": 5}\n',
    "json items": '{"capacity": 5, "items": [{"weight": 3, "profit": 6}, '
    '{"weight": 2, "value": 5}, {"weight": 4, "value": 7}]}',
}
UKP = "## comment\nm: 2\nc: 7\nbegin data\n2 3\n3\t.5e+1\nend data\nlog 12\n"


def solve(lab, content, *options, name="instance"):
    (path := lab.folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    output = lab.capdp("solve", path, "--json", *options).stdout
    return [json.loads(line, parse_float=Decimal) for line in output.splitlines()]


@pytest.mark.parametrize("name", FORMATS)
def test_formats_are_recognised_by_content(lab, saved, name):
    (answer,) = solve(lab, saved(FORMATS[name]))
    assert list(answer) == ["instance", "value", "weight", "items", "counts", "method", "optimal", "bound"]
    assert [answer[key] for key in ("value", "weight", "items", "counts")] == [11, 5, [0, 1], [1, 1]]
    assert (answer["optimal"], answer["bound"]) == (True, 11)


def test_unbounded(lab, saved):
    (answer,) = solve(lab, saved(UKP))
    assert (answer["value"], answer["counts"]) == (11, [2, 1])
    assert solve(lab, FORMATS["counted"], "--unbounded", "--capacity", "7.5")[0]["value"] == 16
    assert solve(lab, FORMATS["counted"], "--capacity", "4", name="a.ukp")[0]["value"] == 10


def test_many_instances_to_a_file_in_order(lab):
    text = FORMATS["pisinger"] + "\n" + FORMATS["pisinger"].replace("a_1", "a_2").replace("c 5", "c 6")
    assert [(one["instance"], one["value"]) for one in solve(lab, text)] == [("a_1", 11), ("a_2", 12)]
    assert len(solve(lab, FORMATS["json"] * 3)) == 3


@pytest.mark.parametrize(
    "text",
    [
        "name,weight,value\ncafé,0.1,3\nb,0.2,4.5\nc,0.3,5\n",
        "Packing list;;\n;;\nPROFIT;Weight (kg);Name\n3;0,1;café\n4,5;0,2;b\n5;0,3;c\n12,5;0,6;Total\n",
        ' Value \tItem\tweight\tnote\n3\tcafé\t.1\n4.50\tb\t2e-1\t"x\ty"\n5\tc\t0.3\tz\n',
        "Items, weight in kg, value in EUR\nname;weight;value\ncafé;0,1;3\nb;0,2;4,5\nc;0,3;5\n;0,6;12,5\n",
        "name,weight,value,value/kg\nTotal (3 items),0.6,12.5,\ncafé,0.1,3,30\nb,0.2,4.5,22\nc,0.3,5,17\n",
        'sep=,\nname,weight,value\ncafé,"0,1",3\nb,"0,2","4,5"\nc,"0,3",5\n',
    ],
)
def test_spreadsheets(lab, saved, text):
    (answer,) = solve(lab, saved(text), "--capacity", "0.3")
    assert (answer["value"], answer["weight"], answer["names"]) == (
        Decimal("7.5"),
        Decimal("0.3"),
        ["café", "b"],
    )


def test_an_ambiguous_number_needs_the_option(lab):
    text = "weight;value\n1;1.234\n1;900\n"
    assert "--decimal" in lab.capdp("solve", lab.write("t.csv", text), "--capacity", 1, status=2).stderr
    assert [solve(lab, text, "--capacity", 1, "--decimal", mark)[0]["value"] for mark in ".,"] == [900, 1234]


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("40 2781\n" + "".join(f"{w} {w}\n" for w in range(100, 180, 2)), [], 2780),
        ("3 1000000000\n10 500000001\n10 500000000\n1 3\n", [], 11),
        ("3 4\n1.6 3\n1.2 2\n1.1 2\n", [], Decimal("2.3")),
        ("4 5\n-5 1\n6 3\n-1 1\n4 3\n", [], 6),
        ("1 1\n1234567890.123456789 1\n", [], Decimal("1234567890.123456789")),
        ("1 1e18\n100 1\n", ["--unbounded"], 10**20),
        ("0 0\n", [], 0),
    ],
)
def test_exact_answers(lab, text, options, expected):
    assert solve(lab, text, *options)[0]["value"] == expected


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("3 5\n6 3\n5 2\n", [], "line 3: the file ends before item 3 of 3"),
        ("3 5\n6 3\n5 2\n7", [], "line 4: expected `value weight`"),
        ("1 5\n6 3\n5 2\n", [], "line 3: '5 2' follows the 1 items"),
        ("2 5\n6 3\n5 2\n1 1\n", [], "line 4"),
        ("2\n0 6 3\n1 5 2\n", [], "before the capacity"),
        ("1 5\n6 -3\n", [], "line 2: weight is negative"),
        ("1 5\n6 nan\n", [], "line 2: weight is 'nan'"),
        (UKP.split("end")[0], [], "before `end data`"),
        (FORMATS["pisinger"] + "a_2\nn 3\n", [], "line 11"),
        (FORMATS["json"][:-9], [], "line 1: not valid JSON"),
        ('{"weights": [1], "values": [NaN], "capacity": 1}', [], "value 0 of instance 1"),
        ('{"weights": [1], "values": [1], "capacity": 1, "unbouned": true}', [], "did you mean"),
        ("weight,value\n1,2\n", [], "--capacity"),
        ("weight,value\n", ["--capacity", 1], "no items"),
        ("weight,value\n1,2\n3,\n", ["--capacity", 1], "line 3: value is missing"),
        ("weight,value,profit\n1,2,3\n", ["--capacity", 1], "could be the value"),
        ('weight,value,name\n1,2,"a\n3,4,b\n', ["--capacity", 1], "line 2: a quotation mark"),
        ("weight,value\n1,2\n", ["--capacity", "1,000"], "--capacity must"),
        ("weight,price,value per kg\n1,2,2\n", ["--capacity", 1], "no known knapsack format"),
        ("name,weight,value\na,1,2\nb,3,4\nAverage,2,3\n", ["--capacity", 1], "line 4: this looks like a summary"),
        ("weight\tvalue\n1.200\t1.200\n3.000\t950\n", ["--capacity", 1], "--decimal"),
        ('name,weight,value\n"tent,2,3\n27" screen,1,1\n', ["--capacity", 1], "line 2: a quotation mark"),
        ("size,price\n1,2\n", [], "no known knapsack format"),
        ("", [], "empty"),
        ("1 5\n7 0\n", ["--unbounded"], "infinite"),
        (f"2 4\n{2**62} 2\n{2**62} 2\n", [], "2^63"),
        ("1 1e15\n1 1\n", ["--method", "bellman"], "GiB"),
        ("1 1\n1 1\n", ["--method", "quick"], "unknown method"),
    ],
)
def test_refusals(lab, text, options, message):
    result = lab.capdp("solve", lab.write("bad.txt", text), *options, status=2)
    assert message in result.stderr
    assert not result.stdout


def test_a_file_past_the_size_limit(lab):
    with open("huge", "wb") as file:
        file.truncate(10**9 + 1)
    assert "1 GB" in lab.capdp("solve", "huge", status=2).stderr


def test_for_a_person_with_the_profile(lab, examples):
    output = lab.capdp("solve", examples / "items.csv", "--capacity", 5, "--profile", "p.csv", "--plot", "p.svg").stdout
    assert "value   20\n  weight  4.6 of 5" in output
    assert [line.split()[-1] for line in output.splitlines()[-3:]] == ["tent", "stove", "camera"]
    assert (lab.folder / "p.csv").read_text().split() == [
        "capacity,value",
        "0,0",
        "1,5",
        "2,8",
        "3,13",
        "4,16",
        "5,20",
    ]
    assert "best value" in (lab.folder / "p.svg").read_text()


@pytest.mark.slow
@pytest.mark.parametrize("arguments", [["--help"], ["solve", "a.kp"]])
def test_start_up_stays_lean(lab, arguments):
    lab.write("a.kp", FORMATS["counted"])
    command = [sys.executable, "-X", "importtime", "-c", "from capdp.harness.cli import main; main()", *arguments]
    imported = {
        line.split("|")[-1].strip()
        for line in subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    }
    assert "typer" in imported
    assert not {"pandas", "matplotlib"} & imported


@pytest.mark.slow
def test_a_folder_of_files_is_checked_against_published_optima(lab):
    lab.write("set/a.csv", FORMATS["pisinger"])
    lab.write("set/deep/b.kp", "2 0.3\n1.5 0.1\n2 0.2\n")
    lab.write("set/c.ukp", UKP)
    lab.write("set/README.md", "Three files.")
    lab.config(problem="knapsack", generator="files", grid={"folder": "set"}, algorithms=["auto"])
    for optimum, status in ("3.5", "ok"), ("3.6", "wrong"):
        lab.write("set/optima.csv", f"path,optimum\ndeep/b.kp,{optimum}\n")
        lab.run(status=int(status == "wrong"))
        assert dict(zip(lab.rows().file, lab.rows().status, strict=True)) == {
            "a.csv": "ok",
            "deep/b.kp": status,
        }


@pytest.mark.parametrize(
    "text",
    [
        "item,weight,value,piece(s)\nrope,2,5,3\nlamp,3,4,1\nflask,4,9,0\n",
        "name,Max. qty,weight per item,weight,value\nrope,3,0,2,5\nlamp,1,0,3,4\nflask,0,0,4,9\nTotal,,0,9,19\n",
        '{"items": [{"weight": 2, "value": 5, "Quantity": 3}, {"weight": 3, "value": 4}]}',
        '{"weights": [2, 3, 4], "values": [5, 4, 9], "copies": [3, 1, 0]}',
    ],
)
def test_a_quantity_means_copies(lab, text):
    lab.write("q.txt", text)
    found = json.loads(lab.capdp("solve", "q.txt", "--capacity", 6, "--json", "--profile", "p.csv").stdout)
    assert (found["value"], found["counts"]) == (15, [3])
    assert (lab.folder / "p.csv").read_text().endswith("6,15\n")
    assert "cannot be unbounded" in lab.capdp("solve", "q.txt", "--capacity", 6, "--unbounded", status=2).stderr


@pytest.mark.parametrize("cell", ["", "1.5", "-1"])
def test_a_quantity_must_be_a_count(lab, cell):
    lab.write("q.csv", f"weight,value,quantity\n1,2,3\n2,3,{cell}\n")
    assert "line 3: quantity must be a whole" in lab.capdp("solve", "q.csv", "--capacity", 6, status=2).stderr


def test_items_across_the_columns_are_refused_with_the_way_out(lab):
    table = lab.write("t.csv", "Item,1,2,3\nWeight,2.4,0.9,1.3\nValue,1200,500,650\n")
    assert "transpose the table" in lab.capdp("solve", table, "--capacity", 5, status=2).output


def test_a_solve_that_reaches_its_memory_limit_gives_a_packing_and_a_bound(lab):
    weights, values, capacity = jooken(np.random.default_rng(0), 400, 10**10, 14).arguments
    file = lab.write(
        "t.json", json.dumps({"weights": weights.tolist(), "values": values.tolist(), "capacity": capacity})
    )
    found = json.loads(lab.capdp("solve", file, "--memory", 0.0001, "--json").stdout)
    assert not found["optimal"]
    assert found["weight"] <= capacity
    assert found["value"] < found["bound"]
