"""Write a results folder's verdicts, figures, tables and report.html."""

import base64
import json
from dataclasses import dataclass
from pathlib import Path

import jinja2

from capdp.harness.analysis.claims import Judged
from capdp.harness.config.experiment import safe_name
from capdp.harness.report import result_words, setup_words, study_words, summary, tables
from capdp.harness.report.figures.canvas import render
from capdp.harness.report.figures.choice import Styled, plots
from capdp.harness.report.figures.looks import Look, looks
from capdp.harness.report.latex_text import escaped
from capdp.harness.report.text_table import TextTable, as_csv
from capdp.harness.report.workers import Submit, at_once
from capdp.harness.store.folder import Stored, write_text

_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).parent),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


@dataclass(frozen=True, eq=False)
class Section:
    stored: Stored
    folder: Path
    claims: list[Judged]
    plots: dict[str, Styled]  # by file name
    tables: dict[str, TextTable]

    @property
    def conclusion(self) -> str:
        """The config's own words stand only if the verdicts bear them out."""
        borne_out = self.claims and all(judged.as_expected and not judged.excused for judged in self.claims)
        return self.stored.record.conclusion if borne_out else ""

    def embedded(self, name: str) -> str:
        return "data:image/svg+xml;base64," + base64.b64encode((self.folder / f"{name}.svg").read_bytes()).decode()


def _write_section(stored: Stored, claims: list[Judged], folder: Path, styles: dict[str, Look]) -> Section:
    folder.mkdir(parents=True, exist_ok=True)
    for stale in (*folder.glob("fig-*.*"), *folder.glob("table-*.*")):
        stale.unlink()
    figures = {f"fig-{safe_name(name)}": figure for name, figure in plots(stored, claims, styles).items()}
    section = Section(stored, folder, claims, figures, tables.experiment_tables(stored, claims))
    for name, figure in figures.items():
        write_text(folder / f"{name}.csv", as_csv(figure.plot.numbers()))
    for name, table in section.tables.items():
        table.write(folder / f"table-{name}")
    setup = setup_words.experimental_setup(stored)
    write_text(folder / "setup.txt", setup + "\n")
    write_text(folder / "setup.tex", escaped(setup) + "\n")
    return section


def write_report(by_experiment: dict[Stored, list[Judged]], out: Path, submit: Submit = at_once) -> None:
    styles = looks(stored.record.algorithms for stored in by_experiment)
    sections, drawn = [], []
    for stored, claims in by_experiment.items():
        sections.append(section := _write_section(stored, claims, out / stored.folder.name, styles))
        drawn += [submit(render, plot, section.folder / name, style) for name, (plot, style) in section.plots.items()]
    for figure in drawn:
        figure.result()

    claims = [judged for own in by_experiment.values() for judged in own]
    write_text(
        out / "claims.json",
        json.dumps([result_words.claim_json(judged) for judged in claims], indent=1, allow_nan=False) + "\n",
    )
    tables.claims_table(claims).write(out / "claims")
    if (results := summary.results_table(claims)).rows:
        results.write(out / "summary")
    if (paper := tables.paper_table(claims)).rows:
        paper.write(out / "table-1")
    page = _TEMPLATES.get_template("report.html.j2").render(
        sections=sections,
        claims=claims,
        paper=paper,
        tables=tables,
        words=result_words,
        summary=summary,
        study=study_words,
        setup_words=setup_words,
        anchor=safe_name,
    )
    write_text(out / "report.html", page)
