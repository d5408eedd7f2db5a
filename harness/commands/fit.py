"""`capdp fit`: a verdict and a figure for anyone's table."""

import json
import logging
from dataclasses import replace
from pathlib import Path

from harness.analysis.claims import verdict_json
from harness.analysis.timings import Request, read_timings
from harness.analysis.verdict import judge_bound, rank_bounds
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
        raise InputError(f"--bound: {error}") from None
    sample = read_timings(replace(request, names=list(dict.fromkeys(name for one in bounds for name in one.names))))
    verdict = judge_bound(sample, bounds[0])
    ranking = rank_bounds(sample, bounds) if len(bounds) > 1 else []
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
    print(f"{request.cost} against {pretty(texts[0])}: {verdict.verdict}" + (verdict.reason and f" ({verdict.reason})"))
    for line in excess(verdict):
        print(f"  excess exponent in {line}")
    print(f"  rows: {len(sample.cost)}; outliers: {verdict.outliers}; overhead: {verdict.overhead:.3g}")
    if ranking:
        show_table(["Rank", "Bound", "Typical misfit", "Verdict"], ranking_rows(ranking))
    if figure:
        print(f"Figure: {figure} (and .svg, .pdf)")
    return 0
