"""What the Python functions return, and how it shows at a prompt, in a notebook and in a failed test."""

import base64
import io
from dataclasses import dataclass, replace
from html import escape
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from capdp.harness.analysis.fits import Fit, leading
from capdp.harness.analysis.growth.candidates import Prediction
from capdp.harness.analysis.growth.verdict import Place
from capdp.harness.core.errors import InputError
from capdp.harness.core.formulas import parse, pretty, short_number

_LISTED_SIZES = 12


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The verdict and growth of one series, or of the worst of several. `frame` holds the rows."""

    fits: dict[str, Fit]
    frame: Any
    read: str = ""  # for a table, one line on how it was read

    @property
    def _lead(self) -> Fit:
        return self.fits[leading(self.fits)]

    @property
    def verdict(self) -> str | None:
        """`tight`, `holds`, `refuted` or `inconclusive`, or None without a bound."""
        return self._lead.verdict.verdict if self._lead.verdict else None

    @property
    def reason(self) -> str:
        reason = self._lead.as_json()["reason"]
        return f"for {leading(self.fits)}: {reason}" if len(self.fits) > 1 else reason

    @property
    def evidence(self) -> str:
        """What the verdict rests on, such as `ops`, `instructions`, `lines` or `seconds`."""
        return self._lead.as_json()["evidence"]

    @property
    def where(self) -> list[Place]:
        """The places that outgrow a refuted bound, the likeliest first, where capdp counted."""
        return list(self._lead.verdict.where) if self._lead.verdict else []

    @property
    def best(self) -> str | None:
        """The formula of the growth that the data singles out, or None if it singles out none."""
        return self._lead.as_json()["best"]

    @property
    def alternatives(self) -> list[str]:
        """Where there is no `best`, the growths that the data cannot rule out, the closest first."""
        return self._lead.as_json()["alternatives"]

    @property
    def series(self) -> dict[str, "Result"]:
        return {
            name: Result({name: fit}, self.frame if fit.rows is None else self.frame[fit.rows])
            for name, fit in self.fits.items()
        }

    def predict(self, **sizes: float) -> Prediction:
        """Return the cost at other sizes as `estimate`, `low` and `high`. The interval holds it 9 times in 10."""
        try:
            return self._lead.predict(sizes)
        except InputError as error:
            raise ValueError(str(error)) from None

    def _plot(self) -> Any:
        from capdp.harness.report.figures import fits_plot

        if (plot := fits_plot(self.fits)) is None:
            raise ValueError("no finished trial has a cost that can be drawn")
        return plot

    def figure(self) -> Any:
        """Return a Matplotlib figure of the cost, its prediction, and their ratio."""
        from capdp.harness.report.drawing import styled

        with styled():
            return self._plot().draw()

    def _parts_plot(self) -> Any:
        from capdp.harness.report.parts_figure import parts_plot

        lead = self._lead
        return parts_plot(lead.counts, self.where, lead.bounds[0].text) if lead.counts and self.where else None

    def parts_figure(self) -> Any:
        """Return a Matplotlib figure of how the places in `where` grow, beside the other parts of the cost."""
        from capdp.harness.report.drawing import styled

        if (plot := self._parts_plot()) is None:
            raise ValueError("only a refutation that names places has a figure of its parts")
        with styled():
            return plot.draw()

    def save(self, stem: Path) -> None:
        """Write the figure as PNG, SVG and PDF, and that of the parts, if any, as STEM-parts."""
        from capdp.harness.report.drawing import render

        Path(stem).parent.mkdir(parents=True, exist_ok=True)
        render(self._plot(), Path(stem))
        if parts := self._parts_plot():
            render(parts, Path(f"{stem}-parts"))

    def __repr__(self) -> str:
        parts = [[f"{name}: {fit.title}" if name else fit.title, *fit.lines()] for name, fit in self.fits.items()]
        if self.read:
            parts.append([self.read])
        return "\n".join("\n  ".join(lines) for lines in parts)

    def explanation(self) -> str:
        """The verdict, with cost ÷ bound at the largest sizes. Without a bound, the closest growth stands for one."""
        sample, growth = self._lead.sample, self._lead.growth
        texts = [*(formula.text for formula in self._lead.bounds), growth.closest if growth else None]
        if not len(sample.cost) or not sample.axes or texts[0] is None:
            return repr(self)
        bound, sample = parse(texts[0]), replace(sample, columns=sample.axes | sample.columns)
        costs = pd.DataFrame(
            sample.axes | {"cost": sample.cost, "ratio": sample.cost / bound.values(sample.columns, len(sample.cost))}
        )
        costs = costs.groupby(list(sample.axes)).median().tail(_LISTED_SIZES)
        costs["ratio"] /= np.min(costs.ratio)
        header = [self._lead.cost, f"÷ ({pretty(bound.text)}), least = 1"]
        table = costs.set_axis(header, axis=1).reset_index().to_string(index=False, float_format=short_number)
        return f"{self!r}\n\n{table}"

    def _repr_html_(self) -> str:
        html = ""
        for name, fit in self.fits.items():
            title = f"{name}: {fit.title}" if name else fit.title
            lines = "<br>".join(map(escape, fit.lines()))
            html += f'<p style="white-space: pre-wrap"><b>{escape(title)}</b><br>{lines}</p>'
        if self.read:
            html += f"<p>{escape(self.read)}</p>"
        try:
            figure = self.parts_figure() if self.where else self.figure()
            figure.savefig(image := io.BytesIO(), format="png", dpi=100)
        except ValueError:
            return html
        source = "data:image/png;base64," + base64.b64encode(image.getvalue()).decode()
        return f'{html}<img alt="{escape(self._lead.title)}" src="{source}">'


class Entry(dict[str, Any]):
    """One claim, as claims.json has it. Its keys are also attributes."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    claims: list[Entry]
    frames: dict[str, Any]  # each experiment's rows
    faults: list[str]  # unexpected verdicts, wrong answers and crashes

    def __repr__(self) -> str:
        lines = []
        for claim in self.claims:
            lines.append(f"{claim.algorithm}, {claim.check or pretty(claim.bound)}: {claim.verdict}; {claim.reason}")
            lines += [f"  {Place(**place)}" for place in claim.where]
        return "\n".join(
            [*(f"{name}: {len(frame)} trials" for name, frame in self.frames.items()), *lines, *self.faults]
        )
