import json

import pandas as pd
import pytest

TABLE = "n,k,run,Time (s)\n" + "".join(
    f"{2**i},{k},{run},{(2**i * k**0.5 + 300) * (1 + (i * k + run) % 5 / 50) / 1e4:.5f}\n"
    for i in range(5, 14)
    for k in (2, 8, 32)
    for run in (1, 2)
)


def fit(lab, path, *more, bound="n * sqrt(k)"):
    return json.loads(lab.capdp("fit", path, "--cost", "Time (s)", "--bound", bound, "--json", *more).stdout)


@pytest.mark.parametrize(
    "layout",
    [
        lambda text: text,
        lambda text: "Timings, café;;;\n;;;\n" + text.replace(",", ";").replace(".", ",") + ";;;\n",
        lambda text: text.replace(",", "\t"),
    ],
)
def test_a_table_reads_the_same_however_it_is_saved(lab, saved, layout):
    (lab.folder / "saved.csv").write_bytes(saved(layout(TABLE)))
    clean = fit(lab, lab.write("t.csv", TABLE))
    assert (clean["verdict"], list(clean["exponents"])) == ("tight", ["n", "k"])
    assert fit(lab, "saved.csv") == clean


def test_a_parameter_absent_from_the_bound_is_fitted(lab):
    found = fit(lab, lab.write("t.csv", TABLE), bound="n")
    assert (found["verdict"], found["next_step"][:8]) == ("inconclusive", "extend k")
    assert found["exponents"]["k"]["estimate"] == pytest.approx(0.5, abs=0.02)


def test_parquet_parts_with_different_columns_lose_none(lab):
    frame = pd.read_csv(lab.write("t.csv", TABLE))
    (lab.folder / "parts").mkdir()
    frame[:20].to_parquet("parts/a.parquet")
    frame[20:].assign(note="x").to_parquet("parts/b.parquet")
    assert fit(lab, "parts") == fit(lab, "t.csv")


def test_several_algorithms_are_not_pooled(lab):
    frame = pd.read_csv(lab.write("t.csv", TABLE))
    pd.concat([frame.assign(algorithm="a"), frame.assign(algorithm="b", n=frame.n**0.5)]).to_csv(
        "both.csv", index=False
    )
    assert [one["verdict"] for one in fit(lab, "both.csv")["series"].values()] == ["tight", "inconclusive"]
    assert fit(lab, "both.csv", "--where", "algorithm=a") == fit(lab, "t.csv")


def test_time_outs_in_a_status_column(lab):
    rows = [f"{2**i},{2**i},ok" for i in range(4, 12)] + [f"{2**i},1e9,timeout" for i in (12, 12, 12, 13)]
    assert fit(lab, lab.write("t.csv", "\n".join(["n,Time (s),status", *rows])), bound="n")["verdict"] == "refuted"


def test_the_figure_and_the_ranking(lab):
    output = lab.capdp(
        "fit", lab.write("t.csv", TABLE), "--cost", "time_s", "--bound", "n * k", "--rival", "n * sqrt(k)"
    )
    assert "holds" in output.stdout
    assert output.stdout.split("─\n")[1].split()[:2] == ["1", "n·sqrt(k)"]
    assert (lab.folder / "t-fit.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("text", "bound", "message"),
    [
        ("n,t\n1,2\n", "m", "unknown column 'm'"),
        ("n,t\n1,2\n", "n +", "not a formula"),
        ("n,t\n1,2\n2,fast\n", "n", "line 3: t is 'fast'"),
        ("n,t\n1,2\n2,\n", "n", "line 3: t is missing"),
        ("n,t\n1,2\n2,3,5\n", "n", "line 3: 3 cells"),
        ("n;t\n1.000;2\n", "n", "line 2: '1.000' could be 1 or 1000"),
        ("n,t,t\n1,2,3\n", "n", "two columns"),
        ("PAR1 and no more", "n", "Parquet"),
        ("", "n", "no header"),
    ],
)
def test_refusals(lab, text, bound, message):
    assert message in lab.capdp("fit", lab.write("t.csv", text), "--cost", "t", "--bound", bound, status=2).stderr


@pytest.mark.parametrize("status", ["timeout", "error"])
def test_an_unfinished_trial_with_no_cost_never_passes(lab, status):
    rows = [f"{2**i},{2**i},ok" for i in range(4, 12)] + [f"4096,,{status}"]
    found = fit(lab, lab.write("t.csv", "\n".join(["n,Time (s),status", *rows])), bound="n")
    assert found["verdict"] == "inconclusive"
    assert "without them: tight" in found["reason"]


def test_a_slow_kind_of_input_is_not_lost_among_the_rest(lab):
    rows = [f"{2**i},{2**i},random" for i in range(4, 14)] * 10 + [f"{2**i},{4**i},sorted" for i in range(4, 14)]
    found = fit(lab, lab.write("t.csv", "\n".join(["n,Time (s),input", *rows])), bound="n")
    assert (found["verdict"], found["reason"][:18]) == ("refuted", "for input = sorted")


def test_a_constant_bound_and_aggregated_parquet(lab):
    frame = pd.DataFrame({"lambda": [2**i for i in range(10)] * 2, "cpu": 0.5})
    frame.groupby("lambda").agg({"cpu": ["mean", "max"]}).to_parquet("t.parquet")
    for bound in "1", "lambda^0":
        assert "tight" in lab.capdp("fit", "t.parquet", "--cost", "cpu_mean", "--bound", bound, "--json").stdout


@pytest.mark.parametrize(
    ("cost", "options", "expected"),
    [
        ("ops", [], "refuted"),
        ("Instructions", [], "refuted"),
        ("steps", ["--exact"], "refuted"),
        ("steps", [], "tight"),
    ],
)
def test_only_an_exact_cost_shows_a_logarithm(lab, cost, options, expected):
    lab.write("t.csv", f"n,{cost}\n" + "".join(f"{2**i},{i * 2**i}\n" for i in range(14, 25)))
    assert (
        f'"verdict": "{expected}"'
        in lab.capdp("fit", "t.csv", "--cost", cost, "--bound", "n", "--json", *options).stdout
    )


def test_a_bounded_column_has_a_constant_of_its_own(lab):
    lab.write("t.csv", "n,pct,ops\n" + "".join(f"{2**i},{p},{p * 2**i}\n" for i in range(5, 12) for p in (5, 20, 80)))
    for options, expected in ([], "refuted"), (["--bounded", "pct"], "tight"):
        assert f"against n: {expected}" in lab.capdp("fit", "t.csv", "--cost", "ops", "--bound", "n", *options).stdout
