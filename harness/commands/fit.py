"""`capdp fit`: a verdict and a figure for anyone's table."""

import json
import logging
from dataclasses import replace
from pathlib import Path

from harness.analysis.claims import verdict_json
from harness.analysis.timings import Request, read_timings
from harness.analysis.verdict import judge_bound, rank_bounds, with_lost_trials
from harness.commands.console import show_table
from harness.errors import InputError
from harness.formulas import parse, pretty
from harness.report.drawing import render
from harness.report.figures import sample_plot
from harness.report.tables import excess, ranking_rows

log = logging.getLogger("capdp")


def fit(request: Request, texts: list[str], out: Path | None, as_json: bool) -> int:
    try:
        bounds = list(map(parse, dict.fromkeys(texts)))
    except ValueError as error:
        raise InputError(str(error)) from None
    sample, lost, kinds = read_timings(
        replace(request, names=list(dict.fromkeys(name for one in bounds for name in one.names)))
    )
    verdict = with_lost_trials(judge_bound(sample, bounds[0]), lost)
    for kind, rows in kinds.items():  # pooled, a slow minority could pass for outliers
        if verdict.verdict != "refuted" and (own := judge_bound(sample.where(rows), bounds[0])).verdict == "refuted":
            verdict = own.about(f"for {kind}")
    ranking = rank_bounds(sample, bounds) if len(bounds) > 1 else []
    if len(bounds) > 1 and (unranked := {bound.text for bound in bounds} - {rank.bound for rank in ranking}):
        log.warning("cannot rank %s: too few sizes, or 0 or undefined on some rows", ", ".join(sorted(unranked)))
    stem, figure = (out or Path()) / f"{request.path.resolve().stem}-fit", None
    if (out or not as_json) and (plot := sample_plot(sample, bounds, verdict, request.cost)):
        try:
            stem.parent.mkdir(parents=True, exist_ok=True)
            render(plot, stem)
            figure = f"{stem}.png"
        except OSError as error:
            log.warning("%s: cannot write the figure (%s); choose a folder with --out", stem.parent, error.strerror)
    if as_json:
        print(json.dumps({"bound": texts[0], **verdict_json(verdict, ranking), "figure": figure}, allow_nan=False))
        return 0
    print(f"{request.cost} against {pretty(texts[0])}: {verdict.verdict}")
    for line in verdict.finding, verdict.seen, verdict.step and f"to settle it, {verdict.step}":
        if line:
            print(f"  {line}")
    for line in excess(verdict):
        print(f"  excess exponent in {line}")
    print(f"  rows: {len(sample.cost)}; outliers: {verdict.outliers}; overhead: {verdict.overhead:.3g}")
    if ranking:
        show_table(["Rank", "Bound", "Typical misfit", "Verdict"], ranking_rows(ranking))
    if figure:
        print(f"Figure: {figure} (and .svg, .pdf)")
    return 0
