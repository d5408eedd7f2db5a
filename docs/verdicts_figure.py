"""Draw verdicts.png: `python docs/verdicts_figure.py`. The costs are made up, and the verdicts are capdp's."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import capdp
from capdp.harness.config.schema import Style
from capdp.harness.core.formulas import parse, pretty
from capdp.harness.report.figures.canvas import applying
from capdp.harness.report.figures.lettering import log_ticks
from capdp.harness.report.figures.sheets import settings_for

n = 2.0 ** np.arange(6, 16)
CASES = [
    ("a count of n² − 30·n", "ops", n**2 - 30 * n, "n^2"),
    ("a count of n", "ops", n, "n * log(n)"),
    ("a count of n·log n", "ops", n * np.log2(n), "n"),
    ("a linear time that leaves a cache", "seconds", n * [1, 1.02, 1, 1.03, 1.01, 1.05, 1.1, 1.6, 2.3, 2.5], "n"),
]

with applying(settings_for(Style())):
    figure = Figure(figsize=(9.6, 2.8), layout="constrained")
    panels = figure.subplots(1, len(CASES), sharey=True)
    for panel, (words, column, cost, bound) in zip(panels, CASES, strict=True):
        ratio = cost / parse(bound).values({"n": n}, len(n))
        panel.loglog(n, ratio / ratio[0], "o-", color="#0072B2", markersize=4)
        panel.set_title(f"{words}\nagainst {pretty(bound)}", fontsize=9)
        panel.set_xlabel("n")
        verdict = capdp.fit({"n": n, column: cost}, bound).verdict
        panel.text(0.05, 0.9, verdict, transform=panel.transAxes, weight="bold", fontsize=11)
        panel.set_ylim(0.3, 3.6)
        log_ticks(panel.xaxis)
        log_ticks(panel.yaxis)
    panels[0].set_ylabel("cost ÷ bound, first size = 1")
    figure.savefig(Path(__file__).with_name("verdicts.png"), dpi=110)
