"""The report's tables, as text."""

import json
import math
from collections.abc import Mapping
from typing import Any

from capdp.harness.analysis.claims import Finding
from capdp.harness.analysis.comparison.regressions import COST_NAMES, Change
from capdp.harness.analysis.comparison.speed_ups import crossovers, speed_ups
from capdp.harness.analysis.fits import Fit
from capdp.harness.analysis.growth.verdict import Rank, Verdict
from capdp.harness.analysis.rows import on_one_cpu
from capdp.harness.core.formulas import pretty, short_number
from capdp.harness.plan.trials import describe
from capdp.harness.report.text_table import TextTable
from capdp.harness.store.folder import Stored

_BASIS = {
    "seconds": " (by time)",
    "instructions": " (instructions)",
    "lines": " (lines)",
    "peak_bytes": " (memory)",
    "answer": " (the answer's size)",
    "checks": " (checked)",
}


def statement(finding: Finding) -> str:
    return finding.claim.check or pretty(finding.claim.bound or "")


def outcome(finding: Finding) -> str:
    remark = ", as expected" if finding.claim.expect in ("refuted", "inconclusive") else ""
    return finding.verdict.verdict + _BASIS.get(finding.cost, "") + (remark if finding.as_expected else ", UNEXPECTED")


def excess(verdict: Verdict) -> list[str]:
    return [f"{name}: {interval}" for name, interval in verdict.exponents.items()]


def claims_table(findings: list[Finding]) -> TextTable:
    return TextTable(
        ["Source", "Experiment", "Variant", "Claim", "Verdict", "By time", "Excess exponents"],
        [
            [
                finding.claim.source,
                finding.experiment,
                finding.claim.algorithm,
                statement(finding),
                outcome(finding),
                finding.time.verdict if finding.time else "–",
                "; ".join(excess(finding.verdict)) or finding.verdict.reason,
            ]
            for finding in findings
        ],
    )


def _exponent(number: float) -> str:
    return f"{number:z.2f}"


def paper_table(findings: list[Finding]) -> TextTable:
    """The paper's Table 1. A logarithm in a bound shows as a small part of its claimed exponent."""
    rows = []
    for finding in findings:
        if place := finding.claim.table:
            claimed, exponents = finding.verdict.claimed, finding.verdict.exponents
            rows.append(
                [
                    place.setting,
                    f"{statement(finding)} ({finding.claim.source})",
                    finding.claim.algorithm,
                    "; ".join(f"{name}: {_exponent(claimed[name])}" for name in exponents),
                    "; ".join(
                        f"{name}: {_exponent(claimed[name] + extra.estimate)} ± {extra.high - extra.estimate:.2f}"
                        for name, extra in exponents.items()
                    ),
                    finding.verdict.verdict,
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


def ranking_rows(ranking: list[Rank]) -> list[list[str]]:
    return [
        [str(place), pretty(rank.bound), f"{rank.misfit:.1%}", rank.verdict] for place, rank in enumerate(ranking, 1)
    ]


def _figure(number: Any) -> str:
    if math.isnan(number):
        return ""
    return f"{number:.0f}" if number >= 1000 else f"{number:.4g}"


def _summary(frame: Any) -> TextTable:
    finished = on_one_cpu(frame[frame.status == "ok"]).astype({"ops": float, "peak_bytes": float})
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


def experiment_tables(stored: Stored, findings: list[Finding]) -> dict[str, TextTable]:
    """Return the tables that have rows, by file name."""
    frame, record = stored.frame, stored.record
    rankings = {(finding.claim.algorithm, finding.cost): finding.ranking for finding in findings}
    failed = frame[frame.status != "ok"].sort_values("status", key=lambda status: status == "skipped", kind="stable")
    tables = {
        "claims": claims_table(findings),
        "rivals": TextTable(
            ["Variant", "Cost", "Rank", "Bound", "Typical misfit", "Verdict"],
            [[*key, *row] for key, ranking in rankings.items() for row in ranking_rows(ranking)],
        ),
        "crossovers": TextTable(
            ["Faster when larger", "Than", "From about", "Between", "With"],
            [
                [
                    found.winner,
                    found.loser,
                    f"{found.axis} = {short_number(float(f'{found.at:.2g}'))}",
                    " and ".join(map(short_number, found.between)),
                    found.where or "–",
                ]
                for found in crossovers(frame, record.algorithms, record.axes)
            ],
        ),
        "speed-ups": TextTable(
            ["Variant", "Against", "Where", "Speed-up [95 % interval]", "Instances"],
            [
                [
                    found.algorithm,
                    found.baseline,
                    found.where,
                    f"≥ {found.ratio}" if found.at_least else str(found.ratio),
                    str(found.ratio.pairs),
                ]
                for found in speed_ups(frame, record.algorithms, record.axes, record.baseline)
            ],
        ),
        "failures": TextTable(
            ["Variant", "Instance", "Seed", "Status", "Detail"],
            [
                [row.algorithm, describe(row.grid_point), str(row.seed), row.status, str(row.detail)]
                for row in failed.itertuples()
            ],
        ),
        "medians": _summary(frame),
    }
    return {name: table for name, table in tables.items() if table.rows}


def comparison_table(changes: list[Change]) -> TextTable:
    costs = [cost for cost in COST_NAMES if any(cost in change.ratios for change in changes)]
    return TextTable(
        [
            "Experiment",
            "Variant",
            *(f"{COST_NAMES[cost].title()}, new ÷ old [95 % interval]" for cost in costs),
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


def series_table(fits: Mapping[str, Fit]) -> TextTable:
    rows = [
        [
            name,
            fit.verdict.verdict if fit.verdict else "–",
            pretty(fit.naming.best or "–"),
            str(len(fit.sample.cost)),
        ]
        for name, fit in fits.items()
    ]
    return TextTable(["Series", "Verdict", "Growth", "Rows"], rows)
