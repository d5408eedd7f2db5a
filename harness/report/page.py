"""Write a results folder's verdicts, figures, tables and report.html."""

import base64
import json
import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import jinja2

from harness.analysis import verdict
from harness.analysis.claims import Finding, judge_claims
from harness.config.experiment import safe_name
from harness.report import tables
from harness.report.drawing import Plot, render
from harness.report.export import TextTable
from harness.report.figures import plots
from harness.report.style import looks
from harness.store.folder import Stored, write_text

_FIGURES_PER_PROCESS = 8  # fewer do not repay its start


@dataclass(frozen=True, eq=False)
class Section:
    stored: Stored
    folder: Path
    findings: list[Finding]
    plots: dict[str, Plot]
    tables: dict[str, TextTable]

    def embedded(self, name: str) -> str:
        return "data:image/svg+xml;base64," + base64.b64encode((self.folder / f"{name}.svg").read_bytes()).decode()


def _render_all(sections: list[Section]) -> None:
    jobs = [(plot, section.folder / name) for section in sections for name, plot in section.plots.items()]
    if (processes := min(os.cpu_count() or 1, len(jobs) // _FIGURES_PER_PROCESS)) < 2:
        for job in jobs:
            render(*job)
        return
    with ProcessPoolExecutor(processes, multiprocessing.get_context("spawn")) as pool:
        list(pool.map(render, *zip(*jobs, strict=True)))


def write_report(experiments: list[Stored], out: Path) -> list[Finding]:
    styles = looks({name for stored in experiments for name in stored.record.algorithms})
    sections = []
    for stored in experiments:
        (folder := out / stored.folder.name).mkdir(parents=True, exist_ok=True)
        for stale in (*folder.glob("fig-*.*"), *folder.glob("table-*.*")):
            stale.unlink()
        own = judge_claims(stored)
        sections.append(Section(stored, folder, own, plots(stored, own, styles), tables.experiment_tables(stored, own)))
        for name, table in sections[-1].tables.items():
            table.write(folder / f"table-{name}")
    _render_all(sections)

    findings = [finding for section in sections for finding in section.findings]
    write_text(out / "claims.json", json.dumps([one.as_json() for one in findings], indent=1, allow_nan=False) + "\n")
    tables.claims_table(findings).write(out / "claims")
    if (paper := tables.paper_table(findings)).rows:
        paper.write(out / "table-1")
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = templates.get_template("report.html.j2").render(
        sections=sections, findings=findings, paper=paper, words=tables, rules=verdict, anchor=safe_name
    )
    write_text(out / "report.html", page)
    return findings
