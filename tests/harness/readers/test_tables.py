"""Other people's timings: benchmark tools' files, units, unfinished trials and series."""

import json
from datetime import timedelta

import openpyxl
import pandas as pd
import pytest

SIZES = [2**i for i in range(6, 15)]
COSTS = {"scan": lambda n: n * 1e-7, "pairs": lambda n: n * n * 1e-9}
LINEAR = "".join(f"{n},{n * 1e-6:f},{{}}\n" for n in SIZES)


def fit(lab, text, *options, name="t.csv"):
    path = lab.write(name, text if isinstance(text, str) else json.dumps(text))
    return json.loads(lab.capdp("fit", path, "--json", *options).stdout)


def refusal(lab, text, *options):
    return lab.capdp("fit", lab.write("t.csv", text), *options, status=2).stderr


def verdicts(found):
    return {name: one["verdict"] for name, one in found["series"].items()}


def each():
    return [(name, n, cost(n)) for name, cost in COSTS.items() for n in SIZES]


def google_json():
    def record(name, n, seconds, aggregate):
        unit, scale = ("us", 1e6) if n > 1000 else ("ns", 1e9)
        run = f"{name}/size:{n}/repeats:3/real_time"
        kind = {"name": f"{run}_{aggregate}", "run_name": run, "run_type": "aggregate", "aggregate_name": aggregate}
        time = seconds * scale if aggregate != "stddev" else 1
        return kind | {"real_time": time, "cpu_time": time, "time_unit": unit}

    rows = [record(*run, aggregate) for run in each() for aggregate in ("mean", "median", "stddev")]
    return {
        "context": {},
        "benchmarks": [
            *rows,
            {"name": "scan_BigO", "run_name": "scan", "run_type": "aggregate", "aggregate_name": "BigO"},
        ],
    }


def google_csv():
    rows = [
        f'"{name}/{n}{end}",9,{time},{time},ms\n'
        for name, n, s in each()
        for end, time in (("", s * 1e3), ("_mean", 1), ("_stddev", 5))
    ]
    return (
        "Running ./bench\nname,iterations,real_time,cpu_time,time_unit\n" + "".join(rows) + '"scan_BigO",,1.6,1.6,N\n'
    )


def hyperfine_json():
    results = [
        {"command": f"{name} -j 64 {n}", "mean": s, "median": s, "parameters": {"size": str(n)}}
        for name, n, s in each()
    ]
    return {"results": [{"command": "reference", "mean": 1, "median": 1}, *results]}


def hyperfine_csv(parameter=True):
    rows = [f"{name} {n},{s},0,{s},0,0,{s},{s}" + f",{n}" * parameter for name, n, s in each()]
    return "\n".join(
        [
            "command,mean,stddev,median,user,system,min,max" + ",parameter_n" * parameter,
            *rows,
            "reference,1,0,1,0,0,1,1,",
        ]
    )


def hyperfine_markdown():
    rows = [f"| `{name} {n} \\| wc` | {s * 1e3:.4f} ± 0.1 | 0.0 | 9.9 | 1.00 |" for name, n, s in each()]
    return "\n".join(["| Command | Mean [ms] | Min [ms] | Max [ms] | Relative |", "|:---|---:|---:|---:|---:|", *rows])


def pytest_json(value=str):
    def record(name, n, seconds):
        ids = {"name": f"test_it[{name}-{n}]", "fullname": f"t.py::test_it[{name}-{n}]"}
        return ids | {"params": {"how": value(name), "size": n}, "stats": {"median": seconds, "ops": 1 / seconds}}

    return {"machine_info": {}, "benchmarks": [record(*run) for run in each()]}


def jmh_csv():
    rows = [
        f'"B.{name}{end}","thrpt",1,5,"{1e-3 / s:.6f}",NaN,"ops/ms",{n}'.replace(".", ",").replace("B,", "B.")
        for name, n, s in each()
        for end in ("", ":gc")
    ]
    return "\n".join(
        ['"Benchmark","Mode","Threads","Samples","Score","Score Error (99.9%)","Unit","Param: size"', *rows]
    )


@pytest.mark.parametrize(
    ("content", "size", "series"),
    [
        (google_json(), "size", "{}"),
        (google_csv(), "n", "{}"),
        (hyperfine_json(), "size", "{} -j 64 {{size}}"),
        (hyperfine_csv(), "n", "{} {{n}}"),
        (hyperfine_csv(), "parameter_n", "{} {{n}}"),
        (hyperfine_csv(False), "n", "{} {{n}}"),
        (pytest_json(), "size", "test_it, how = {}"),
        (
            pytest_json(lambda name: f"UNSERIALIZABLE[<function <lambda> at 0x{len(name)}>]"),
            "size",
            "test_it, how = {}",
        ),
        (hyperfine_markdown(), "n", "{} {{n}} | wc"),
        (jmh_csv(), "size", "B.{}"),
        (jmh_csv(), "Param_size", "B.{}"),
    ],
    ids=lambda given: given if isinstance(given, str) and len(given) < 20 else "",
)
def test_a_tools_file_gets_a_verdict_for_each_series(lab, content, size, series):
    scan, pairs = map(series.format, COSTS)
    found = fit(lab, content, "--bound", size, "--predict", f"{size}=1e5")
    assert (found["verdict"], verdicts(found)) == ("refuted", {scan: "tight", pairs: "refuted"})
    assert [found["series"][name]["prediction"]["estimate"] for name in (scan, pairs)] == pytest.approx(
        [0.01, 10], rel=0.02
    )
    alone = fit(lab, content, "--where", "name=" + ("scan" if "it" not in series else scan))
    assert (alone["verdict"], "series" in alone, alone["best"]) == (None, False, size.split("_")[-1])


def test_a_row_with_no_parameter_is_left_out_with_a_note(lab, caplog):
    fit(lab, hyperfine_csv(), "--cost", "user + mean", "--bound", "n")
    assert [record.getMessage().split(": ")[-1] for record in caplog.records] == ["'reference'"]


def test_google_benchmarks_errors_and_several_arguments(lab):
    def record(name, time, **more):
        return {"name": name, "run_type": "iteration", "real_time": time, "cpu_time": time, "time_unit": "ns"} | more

    rows = [record(f"BM<a/b>/dense/{n}/{m}", n * m) for n in SIZES for m in SIZES[:5]]
    rows += [record(f"BM_fails/{n}/{m}", n * (n < 9000), error_occurred=n > 9000) for n in SIZES for m in SIZES[:5]]
    rows += [record(f"BM_one/{n}", n) for n in SIZES]
    found = fit(lab, {"benchmarks": rows}, "--bound", "n * m")
    assert verdicts(found) == {"BM<a/b>/dense": "tight", "BM_fails": "inconclusive", "BM_one": "inconclusive"}
    assert "no parameter m" in found["series"]["BM_one"]["reason"]


def test_series_share_one_table_and_one_figure(lab):
    printed = lab.capdp("fit", lab.write("t.csv", hyperfine_csv()), "--bound", "n").stdout
    assert printed.split("─\n")[1].split()[:8] == ["scan", "{n}", "tight", "n", "9", "pairs", "{n}", "refuted"]
    assert all(label in (lab.folder / "t-fit.svg").read_text() for label in ("scan {n}: tight", "pairs {n}: refuted"))


@pytest.mark.parametrize(
    ("heading", "label"), [("case", lambda name, n: f"{name}/{n}"), ("fast", lambda name, n: int(name == "scan"))]
)
def test_a_slow_series_among_many_is_no_outlier(lab, heading, label):
    rows = [f"{n},{s},{label(name, n)}" for name, n, s in each() for _ in range(9 if name == "scan" else 1)]
    assert sorted(verdicts(fit(lab, "\n".join([f"n,seconds,{heading}", *rows]), "--bound", "n")).values()) == [
        "refuted",
        "tight",
    ]


@pytest.mark.parametrize(
    ("heading", "good", "bad"),
    [("status", "OK", word) for word in ("OOM", "ER", "FAIL", "TO", "TLE", "what")]
    + [("timed_out", "false", "true"), ("exit_code", "0", "137"), ("solved", "yes", "no"), ("error", "", "disk full")]
    + [("timed_out", good, bad) for good in ("0.0", "") for bad in ("1.0", "✓")]
    + [("verdict", "AC", "WA"), ("result", "ok", "RE"), ("anything", "solved", "unknown"), ("status", "ok", "")]
    + [("job_status", "COMPLETED", "OOM"), ("job_status", "", "OOM"), ("termination", "normal", "time limit")]
    + [("Status Code", "0", "137"), ("Status Code", "200", "500"), ("exit", "0", "137"), ("exit_code", "0.0", "-9.0")]
    + [(heading, "True", "False") for heading in ("correct", "is_valid", "converged")]
    + [("hit_limit", "False", "True"), ("status", "✓", "✗"), ("success", "✓", ""), ("errors", "0", "3")]
    + [("termination", "gap closed", "node limit"), ("anything", "✓", "✗")]
    + [("solved", "10", "7"), ("notes", "", "killed by hand"), ("state", "cold", "OOM"), ("timeout", "0", "1")],
)
def test_only_a_word_known_to_mean_success_counts_as_one(lab, heading, good, bad):
    text = f"n,seconds,{heading}\n" + LINEAR.replace("{}", good)
    assert fit(lab, text, "--bound", "n")["verdict"] == "tight"
    found = fit(lab, f"{text}32768,0.032768,{bad}\n", "--bound", "n")
    assert (found["verdict"], f"{heading} is {bad!r}" in found["reason"]) == ("inconclusive", True)


@pytest.mark.parametrize("cell", ["#N/A", "TIMEOUT", "-1", "inf", ">60"])
def test_an_unfinished_trial_can_refute_and_never_rescues(lab, cell):
    text = "n,seconds,who\n" + LINEAR.replace("{}", "a") + f"32768,{cell},a\n"
    assert [fit(lab, text, "--bound", bound)["verdict"] for bound in ("n", "1")] == ["inconclusive", "refuted"]


def test_rows_that_are_left_out_are_not_looked_at(lab):
    text = "n,seconds,who\n" + LINEAR.replace("{}", "a") + "many,whatever,b\n"
    assert fit(lab, text, "--bound", "n", "--where", "who=a")["verdict"] == "tight"


def spelled(seconds):
    return (
        f'"{seconds * 1e6:,.1f} us"'
        if seconds < 0.01
        else f"{seconds * 1e3:.2f}ms"
        if seconds < 0.1
        else f"{seconds:.4f} s"
    )


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("n,Score,Unit", lambda n, s: f"{n},{1 / s},ops/s"),
        ("n,Score (ops/ms)", lambda n, s: f"{n},{1e-3 / s}"),
        ("n,Score", lambda n, s: f"{n},{spelled(s)}"),
        ("n,Score,Unit", lambda n, s: f"{n},{s * 1e6},us/op" if n < 999 else f"{n},{s},s/op"),
        ("n,Score\nitems,ms", lambda n, s: f"{n},{s * 1e3}"),
        ("| n | Score [ms] |\n|--:|:-:|", lambda n, s: f"| `{n}` | {s * 1e3:.4f} ± 0.1 |"),
        ("n,Score,min,max,stddev", lambda n, s: f"{n},{s},{s / 2},{s * 2},{s / 9}"),
    ],
)
def test_units_are_converted(lab, caplog, header, row):
    text = "\n".join([header, *(row(n, COSTS["pairs"](n)) for n in SIZES)])
    found = fit(lab, text, "--cost", "Score", "--bound", "n", "--predict", "n=1e5")
    assert (found["verdict"], found["prediction"]["estimate"]) == ("refuted", pytest.approx(10, rel=0.02))
    assert all("is a rate" in record.getMessage() for record in caplog.records)


def test_a_floor_under_a_falling_bound_is_the_finding(lab):
    text = "p,seconds\n" + "".join(f"{2**i},{30 + 64 / 2**i}\n" for i in range(7))
    assert fit(lab, text, "--bound", "1 / p")["verdict"] == "refuted"


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("n,seconds\n", [], "no rows"),
        ("n,seconds\n512,0.5\n1.024,1.5\n", [], "line 3: '1.024' may be a decimal or thousands"),
        ("n,seconds\n1,2 s\n2,3 kB\n", [], "mixes units"),
        ("n,seconds\n1,2 ms\n2,3\n", [], "mixes units"),
        ("n,MB/s\n1,2\n2,3\n", ["--cost", "MB/s"], "throughput"),
        ("n,x\n1,2\n2,3\n", [], "name the cost with --cost"),
        ("n,seconds\n" + LINEAR.replace(",{}", ""), ["--predict", "m=5"], "unknown parameter 'm'"),
        ("n,seconds\n1,2\n", ["--predict", "n"], "such as n=1e7"),
        ('{"results": [{"command": "a 1"', [], "cut short"),
        ('{"results": [{"mean": 1}]}', [], "not as its tool writes it"),
        ('{"other": 1}', [], "not from Google Benchmark"),
    ],
)
def test_refusals(lab, text, options, message):
    assert message in refusal(lab, text, *options)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)


def test_workbooks_for_fit_and_for_solve(lab):
    timings = [["My timings"], [], ["n", "seconds"], *([n, n * 1e-6] for n in SIZES)]
    items = [["name", "weight", "value"], ["a", 0.1 + 0.2, 5], ["b", 0.7, 4], ["c", 0.8, 6]]
    workbook("t.xlsx", notes=[["Ask me"]], timings=timings)
    assert '"tight"' in lab.capdp("fit", "t.xlsx", "--bound", "n", "--json").stdout
    workbook("t.xlsx", items=items, timings=timings)
    assert "choose one with --sheet" in lab.capdp("solve", "t.xlsx", "--capacity", 1, status=2).stderr
    assert '"value": 9' in lab.capdp("solve", "t.xlsx", "--capacity", 1, "--sheet", "items", "--json").stdout
    (lab.folder / "t.xlsx").write_bytes((lab.folder / "t.xlsx").read_bytes()[:2000])
    assert "cut short" in lab.capdp("fit", "t.xlsx", status=2).stderr


def test_slow_rows_with_no_label_are_no_outliers_either(lab):
    rows = [f"{n},{s}" for name, n, s in each() for _ in range(3 if name == "scan" else 1)]
    assert "may mix two programs" in fit(lab, "\n".join(["n,seconds", *rows]), "--bound", "n")["reason"]


@pytest.mark.parametrize(
    "resave",
    [
        str.upper,
        lambda text: f"```csv\n{text}\n```",
        lambda text: text.replace(",", ";").replace(".", ",").replace(";1024\n", ";1.024\n"),
        lambda text: text + "\nTotal,9,9,9,9,9,9,9,64",
    ],
)
def test_a_tools_table_after_a_spreadsheet(lab, resave):
    assert list(verdicts(fit(lab, resave(hyperfine_csv()), "--bound", "n")).values()) == ["tight", "refuted"]


def table(header, row, sizes=SIZES):
    return "\n".join([header, *map(row, sizes)]) + "\n"


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("Error", "1.2 ns"), ("Error", "1 ns"), ("error", "2%"), ("error", "1e-9"), ("timeout", "1"), ("result", "false")],
)
def test_a_spread_a_limit_or_an_answer_is_no_failure(lab, caplog, heading, cell):
    assert fit(lab, f"n,seconds,{heading}\n" + LINEAR.replace("{}", cell), "--bound", "n")["verdict"] == "tight"
    assert not caplog.records


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(("error", "verdict"), [("1.2 ns", "tight"), ("disk full", "inconclusive")])
def test_benchmarkdotnets_table(lab, error, verdict):
    header = "| Method | N | Mean | Error | StdDev | Gen0 |\n|--|--|--|--|--|--|"
    text = table(header, lambda n: f"| Sum | {n} | {n * 3.1:,.1f} ns | {error} | 0.9 ns | - |")
    assert fit(lab, text, "--cost", "Mean", "--bound", "N")["verdict"] == verdict


def test_a_column_that_changes_only_at_the_end_is_reported(lab, caplog):
    fit(lab, "n,seconds,agrees\n" + LINEAR.replace("{}", "True") + "32768,0.03,False\n", "--bound", "n")
    assert "agrees is 'False' only at the largest size" in caplog.text


def test_a_blank_status_fails_even_where_only_blanks_are_chosen(lab):
    text = "n,seconds,who,status\n" + LINEAR.replace("{}", "a,ok") + LINEAR.replace("{}", "b,")
    assert fit(lab, text, "--bound", "n", "--where", "who=b")["verdict"] == "inconclusive"


@pytest.mark.parametrize(("cell", "verdict"), [("-1", "inconclusive"), ("skipped", "tight")])
def test_one_term_of_a_formula_can_mark_the_row(lab, cell, verdict):
    text = "n,user,system\n" + LINEAR.replace("{}", "0") + f"32768,2,{cell}\n"
    assert fit(lab, text, "--cost", "user + system", "--bound", "n")["verdict"] == verdict


@pytest.mark.parametrize(
    ("heading", "labels"),
    [
        ("state", ("cold", "warm")),
        ("cache_status", ("hit", "miss")),
        ("input", ("normal", "bad")),
        ("early_exit", (0, 1)),
        ("input_valid", (True, False)),
    ],
)
def test_words_that_are_no_outcomes_tell_series_apart(lab, heading, labels):
    rows = [f"{n},{s},{labels[name == 'pairs']}" for name, n, s in each() for _ in range(3 if name == "scan" else 1)]
    found = fit(lab, "\n".join([f"n,seconds,{heading}", *rows]), "--bound", "n")
    assert list(verdicts(found).values()) == ["tight", "refuted"]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("n,time,Time Units", "{}"),
        ("n,time,scale", "{}"),
        ("n,mem,unit,time,time_unit", "5,MB,{}"),
        ("n,time,unit,mem,unit", "{},5,MB"),
        ("n,setup,setup_unit,time,in", "5,h,{}"),
    ],
)
def test_a_cost_takes_its_own_column_of_units(lab, header, row):
    cells = {10: "500,ns", 100: "50,us", 1000: "5,ms", 10000: "500,ms", 100000: "50,s"}
    found = fit(
        lab, table(header, lambda n: f"{n},{row.format(cells[n])}", cells), "--bound", "n", "--predict", "n=1e6"
    )
    assert (found["verdict"], found["prediction"]["estimate"]) == ("refuted", pytest.approx(5000, rel=0.02))


@pytest.mark.parametrize("cost", ["time", "ops"])
def test_a_cost_takes_no_other_columns_units(lab, cost):
    text = table(f"n,mem,unit,{cost}", lambda n: f"{n},5,{'kB' if n < 999 else 'MB'},{n}")
    assert fit(lab, text, "--bound", "n")["verdict"] == "tight"


def rates(heading):
    return table(f"n,{heading}", lambda n: f"{n},{1e12 / n**2}")


@pytest.mark.parametrize("heading", ["qps", "rps", "TPS", "fps", "ops_s", "read_qps", "OPS (Kops/s)"])
def test_a_rate_of_calls_is_inverted(lab, heading):
    assert fit(lab, rates(heading), "--cost", heading, "--bound", "n")["verdict"] == "refuted"


@pytest.mark.parametrize("heading", ["Mops", "rate", "OPS", "MB_s", "MB per second"])
def test_any_other_rate_needs_a_formula(lab, heading):
    formula = f"1 / {heading.replace(' ', '_')}"
    assert formula in refusal(lab, rates(heading), "--cost", heading, "--bound", "n")
    assert fit(lab, rates(heading), "--cost", formula, "--bound", "n")["verdict"] == "refuted"


@pytest.mark.parametrize("heading", ["ops", "score"])
def test_a_falling_cost_is_reported(lab, caplog, heading):
    fit(lab, rates(heading), "--cost", heading, "--bound", "n")
    assert f"{heading} falls as n rises" in caplog.text


def test_ops_is_a_count_unless_the_table_shows_otherwise(lab):
    assert fit(lab, table("n,OPS", lambda n: f"{n},{n}"), "--bound", "n")["verdict"] == "tight"
    text = table("n,iqr,ops,rounds", lambda n: f"{n},0,{1e12 / n**2},5")
    assert fit(lab, text, "--bound", "n")["verdict"] == "refuted"


@pytest.mark.parametrize(
    ("header", "scale", "limit"),
    [
        ("time,limit_seconds", 1, "60"),
        ("time,timeout", 1, "60"),
        ("time (ms),Time limit", 1000, "1 min"),
        ("time_ms,timeout_s", 1000, "60"),
        ("time (ms),timeout", 1000, "60000"),
    ],
)
def test_a_cost_at_the_limit_is_a_time_out(lab, header, scale, limit):
    def verdict(last):
        text = table(f"n,{header}", lambda n: f"{n},{scale * last * n / SIZES[-1]},{limit}")
        return fit(lab, text, "--cost", header.split(",")[0], "--bound", "n")["verdict"]

    assert (verdict(50), verdict(60.1)) == ("tight", "inconclusive")


@pytest.mark.parametrize("heading", ["limit_seconds", "timeout", "other"])
def test_times_that_stop_at_a_ceiling_never_pass(lab, heading):
    text = table(f"n,seconds,{heading}", lambda n: f"{n},{min(60, 1e-7 * n**2)},60", [1000 << i for i in range(12)])
    assert fit(lab, text, "--bound", "n")["verdict"] in ("refuted", "inconclusive")
    assert fit(lab, text, "--bound", "n^2")["verdict"] == "inconclusive"


def test_a_coarse_clock_is_no_ceiling(lab, caplog):
    fit(lab, table("n,seconds", lambda n: f"{n},{(n.bit_length() - 4) // 2 / 100}"), "--bound", "log(n)")
    assert not caplog.records


@pytest.mark.parametrize("heading", ["index", "system", "file_system", "run", "id", "sample", ""])
def test_words_tell_series_apart_under_any_heading(lab, heading):
    text = "\n".join([f"{heading},n,seconds,", *(f"{name},{n},{s}," for name, n, s in each())])
    assert list(verdicts(fit(lab, text, "--bound", "n")).values()) == ["tight", "refuted"]


def test_numbered_repeats_are_one_series(lab):
    text = "n,seconds,run\n" + LINEAR.replace("{}", "run 1") + LINEAR.replace("{}", "run 2")
    assert "series" not in fit(lab, text, "--bound", "n")


def test_a_label_on_a_groups_first_row_holds_for_the_group(lab):
    book = openpyxl.Workbook()
    for row in [("algorithm", "n", "seconds"), *each()]:
        book.active.append(row)
    book.active.merge_cells("A2:A10")
    book.active.merge_cells("A11:A19")
    book.save("t.xlsx")
    found = json.loads(lab.capdp("fit", "t.xlsx", "--bound", "n", "--json").stdout)
    assert verdicts(found) == {"scan": "tight", "pairs": "refuted"}
    text = "\n".join(["algorithm,n,seconds", *(f"{name * (n == SIZES[0])},{n},{s}" for name, n, s in each())])
    assert fit(lab, text, "--bound", "n") == found
    assert fit(lab, text, "--bound", "n", "--where", "algorithm=pairs")["verdict"] == "refuted"


def test_a_blank_between_equal_labels_is_a_label_itself(lab):
    text = table("flags,n,seconds", lambda n: f"fast,{n},{n}\n,{n},{n * n}")
    assert verdicts(fit(lab, text, "--bound", "n")) == {"flags = fast": "tight", "flags = ": "refuted"}


def test_a_series_named_mean_is_no_total(lab, caplog):
    text = table("function,n,seconds", lambda n: f"max,{n},{n}\nmean,{n},{n if n < SIZES[-1] else 'TIMEOUT'}")
    assert verdicts(fit(lab, text, "--bound", "n")) == {"max": "tight", "mean": "inconclusive"}
    assert not caplog.records


@pytest.mark.parametrize(
    "spell",
    [
        lambda s: f"{s // 60}:{s % 60:02}.00",
        lambda s: str(timedelta(seconds=s)),
        lambda s: str(pd.Timedelta(seconds=s)),
        lambda s: f"{s // 3600}h{s // 60 % 60}m{s % 60}s",
    ],
)
def test_clock_times(lab, spell):
    found = fit(lab, table("n,time", lambda n: f'{n},"{spell(9 * n)}"'), "--bound", "n", "--predict", "n=1e5")
    assert (found["verdict"], found["prediction"]["estimate"]) == ("tight", pytest.approx(9e5))


def test_durations_in_frames_and_workbooks(lab):
    rows = [[n, timedelta(seconds=9 * n)] for n in SIZES]
    pd.DataFrame(rows, columns=["n", "time"]).to_parquet("t.parquet")
    workbook("t.xlsx", timings=[["n", "time"], *rows])
    for path in "t.parquet", "t.xlsx":
        found = json.loads(lab.capdp("fit", path, "--predict", "n=1e5", "--json").stdout)
        assert found["prediction"]["estimate"] == pytest.approx(9e5)


@pytest.mark.parametrize(
    "sizes",
    [
        {"100": 100, "1K": 1e3, "2.5k": 2500, "10K": 1e4, "100K": 1e5, "1M": 1e6},
        {"256": 256, "1K": 2**10, "16K": 2**14, "256K": 2**18, "1M": 2**20},
        {"100 B": 100, "1 KiB": 2**10, "10 KiB": 10 * 2**10, "1 MiB": 2**20, "1 GiB": 2**30},
    ],
)
@pytest.mark.parametrize("options", [[], ["--bound", "input"]])
def test_sizes_with_prefixes(lab, sizes, options):
    found = fit(lab, table("input,ops", lambda n: f"{n},{sizes[n]}", sizes), "--predict", "input=1e7", *options)
    assert found["prediction"]["estimate"] == pytest.approx(1e7)


@pytest.mark.parametrize("other", ["n", "rows"])
def test_the_lone_parameter_of_the_chosen_rows_answers_to_n(lab, other):
    def record(key, n):
        name = f"test_{key}[{n}]"
        return {"name": name, "fullname": name, "params": {key: n}, "stats": {"median": n * n * 1e-9}}

    content = {"benchmarks": [record(key, n) for key in (other, "size") for n in SIZES]}
    found = fit(lab, content, "--where", "name=test_size", "--bound", "n^2", "--predict", "n=1e5")
    assert (found["verdict"], found["prediction"]["estimate"]) == ("tight", pytest.approx(10))


@pytest.mark.parametrize(
    ("heading", "cost", "shown"),
    [("time (ms)", "time", "time (s)"), ("Peak [MiB]", "Peak_MiB", "Peak (bytes)"), ("time_ms", "time_ms", "time_ms")],
)
def test_the_cost_is_named_with_the_unit_of_its_numbers(lab, heading, cost, shown):
    path = lab.write("t.csv", table(f"n,{heading}", lambda n: f"{n},{n}"))
    assert lab.capdp("fit", path, "--cost", cost, "--bound", "n").stdout.startswith(f"{shown} against n: tight")
