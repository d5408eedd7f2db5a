"""The report's tables, as text."""

import json
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from capdp.harness.analysis.claims import Judged
from capdp.harness.analysis.comparison.outcomes import outcomes_of
from capdp.harness.analysis.comparison.regressions import Change
from capdp.harness.analysis.growth.result import Rank, Result
from capdp.harness.core.formulas import pretty
from capdp.harness.core.metrics import METRICS, OPS
from capdp.harness.core.rows import describe
from capdp.harness.readers.rows.costs import on_one_cpu
from capdp.harness.report.result_words import reason
from capdp.harness.report.study_tables import crossovers_table, solved_table, speed_ups_table
from capdp.harness.report.text_table import TextTable
from capdp.harness.store.folder import Stored


def statement(judged: Judged) -> str:
    return judged.claim.check or pretty(judged.claim.bound or "")


def outcome(judged: Judged) -> str:
    remark = ", as expected" if judged.claim.expect in ("refuted", "inconclusive") else ""
    metric = judged.result.series.metric
    basis = f" ({metric.noun})" if metric.exact else f" (by {metric.noun})"
    return judged.verdict + ("" if metric == OPS else basis) + (remark if judged.as_expected else ", UNEXPECTED")


def excess(result: Result) -> list[str]:
    return [f"{name}: {interval}" for name, interval in result.exponents.items()]


def claims_table(claims: list[Judged]) -> TextTable:
    return TextTable(
        ["Source", "Experiment", "Variant", "Claim", "Verdict", "By time", "Excess exponents"],
        [
            [
                judged.claim.source,
                judged.record.name,
                judged.claim.algorithm,
                statement(judged),
                outcome(judged),
                str(judged.result.time.verdict) if judged.result.time else "–",
                "; ".join(excess(judged.result)) or reason(judged.result),
            ]
            for judged in claims
        ],
    )


def _exponent(number: float) -> str:
    return f"{number:z.2f}"


def paper_table(claims: list[Judged]) -> TextTable:
    """The paper's Table 1. A logarithm in a bound shows as a small part of its claimed exponent."""
    rows = []
    for judged in claims:
        if place := judged.claim.table:
            shape, exponents = judged.result.shape, judged.result.exponents
            claimed = shape.ratios.claimed if shape else {}
            rows.append(
                [
                    place.setting,
                    f"{statement(judged)} ({judged.claim.source})",
                    judged.claim.algorithm,
                    "; ".join(f"{name}: {_exponent(claimed[name])}" for name in exponents),
                    "; ".join(
                        f"{name}: {_exponent(claimed[name] + extra.estimate)} ± {extra.high - extra.estimate:.2f}"
                        for name, extra in exponents.items()
                    ),
                    judged.verdict,
                    place.lower_bound,
                ]
            )
    header = [
        "Setting",
        "Bound",
        "Variant",
        "Claimed exponents",
        "Measured",
        "Verdict",
        "Conditional lower bound (cited)",
    ]
    return TextTable(header, rows)


def ranking_rows(ranking: Sequence[Rank]) -> list[list[str]]:
    return [
        [str(place), pretty(rank.bound), f"{rank.misfit:.1%}", rank.verdict] for place, rank in enumerate(ranking, 1)
    ]


def _figure(number: Any) -> str:
    if math.isnan(number):
        return ""
    return f"{number:.0f}" if number >= 1000 else np.format_float_positional(number, 4, fractional=False, trim="-")


def _summary(stored: Stored) -> TextTable:
    keys = {row.trial_key for row in on_one_cpu([row for row in stored.rows if row.is_ok])}
    finished = stored.frame[stored.frame.trial_key.isin(keys)].astype({"ops": float, "peak_bytes": float})
    medians = finished.groupby(["algorithm", "grid_point"]).agg(
        trials=("seed", "size"),
        seconds=("seconds", "median"),
        ops=("ops", "median"),
        peak_bytes=("peak_bytes", "median"),
    )
    points = {text: json.loads(text) for text in finished.grid_point.unique()}
    names = list(next(iter(points.values()), {}))
    rows = sorted(
        medians.itertuples(),
        key=lambda row: (row[0][0], [(type(v) is str, v) for v in points[row[0][1]].values()]),
    )
    return TextTable(
        ["algorithm", *names, *medians.columns],
        [[algorithm, *map(str, points[text].values()), *map(_figure, costs)] for (algorithm, text), *costs in rows],
    )


def experiment_tables(stored: Stored, claims: list[Judged]) -> dict[str, TextTable]:
    """Return the tables that have rows, by file name."""
    frame, outcomes = stored.frame, outcomes_of(stored)
    rankings = {(judged.claim.algorithm, judged.result.series.metric.name): judged.result.ranking for judged in claims}
    failed = frame[frame.status != "ok"].sort_values("status", key=lambda status: status == "skipped", kind="stable")
    tables = {
        "claims": claims_table(claims),
        "rivals": TextTable(
            ["Variant", "Cost", "Rank", "Bound", "Typical misfit", "Verdict"],
            [[*key, *row] for key, ranking in rankings.items() for row in ranking_rows(ranking)],
        ),
        "crossovers": crossovers_table(stored, outcomes),
        "solved": solved_table(stored, outcomes),
        "speed-ups": speed_ups_table(stored, outcomes),
        "failures": TextTable(
            ["Variant", "Instance", "Seed", "Status", "Detail"],
            [
                [row.algorithm, describe(row.grid_point), str(row.seed), row.status, str(row.detail)]
                for row in failed.itertuples()
            ],
        ),
        "medians": _summary(stored),
    }
    return {name: table for name, table in tables.items() if table.rows}


def comparison_table(changes: list[Change]) -> TextTable:
    compared = dict.fromkeys(cost for change in changes for cost in change.ratios)
    costs = [cost for cost in METRICS | compared if cost in compared]
    nouns = [METRICS[cost].noun.title() if cost in METRICS else cost for cost in costs]
    return TextTable(
        [
            "Experiment",
            "Variant",
            *(f"{noun}, new ÷ old [95 % interval]" for noun in nouns),
            "Result",
        ],
        [
            [
                change.experiment,
                change.algorithm,
                *(str(change.ratios.get(cost, "–")) for cost in costs),
                "; ".join([*(f"FAIL: {fault}" for fault in change.faults), *change.notes]) or "ok",
            ]
            for change in changes
        ],
    )


def series_table(results: Mapping[str, Result]) -> TextTable:
    rows = [
        [
            name,
            result.verdict or "–",
            pretty(result.naming.best or "–"),
            str(len(result.series.cost)),
        ]
        for name, result in results.items()
    ]
    return TextTable(["Series", "Verdict", "Growth", "Rows"], rows)
