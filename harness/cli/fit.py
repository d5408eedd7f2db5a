"""`capdp fit`: verdicts, growths and a figure for anyone's table."""

import json
import logging
from contextlib import suppress
from pathlib import Path
from typing import Any

from capdp.harness.analysis.fits import Fit, fit_timings, leading, names_in, parse_bounds
from capdp.harness.analysis.growth.candidates import Prediction
from capdp.harness.cli.console import show_table
from capdp.harness.config.schema import number
from capdp.harness.core.errors import InputError
from capdp.harness.core.formulas import short_number
from capdp.harness.readers.timings.reading import how_it_was_read, read_timings
from capdp.harness.readers.timings.request import Request
from capdp.harness.report import tables

log = logging.getLogger("capdp")


def _sizes(settings: list[str]) -> dict[str, float]:
    pairs = [part.partition("=") for setting in settings for part in setting.split(",")]
    try:
        return {name.strip(): number(value) for name, _, value in pairs}
    except ValueError:
        raise InputError(f"--predict takes sizes such as n=1e7, not {' '.join(settings)!r}") from None


def _predictions(fits: dict[str, Fit], at: dict[str, float]) -> dict[str, Prediction]:
    """Series may differ in their parameters, so each takes the sizes that it knows."""
    predictions, known = {}, set[str]()
    for name, fit in fits.items():
        sizes = {key: size for key, size in at.items() if fit.parameter(key) in fit.sample.axes}
        known.update(sizes)
        with suppress(InputError):
            predictions[name] = fit.predict(sizes)
    if not predictions or known != set(at):
        fits[leading(fits)].predict(at)  # says why
    return predictions


def _draw(fits: dict[str, Fit], stem: Path) -> str | None:
    from capdp.harness.report.drawing import render
    from capdp.harness.report.figures import fits_plot

    try:
        if plot := fits_plot(fits):
            stem.parent.mkdir(parents=True, exist_ok=True)
            render(plot, stem)
            return f"{stem}.png"
    except OSError as error:
        log.warning("%s: cannot write the figure (%s); choose a folder with --out", stem.parent, error.strerror)
    return None


def _as_json(fits: dict[str, Fit], predictions: dict[str, Prediction] | None) -> dict[str, Any]:
    series = {name: fit.as_json() for name, fit in fits.items()}
    for name in series if predictions is not None else ():
        series[name]["prediction"] = predictions[name]._asdict() if predictions and name in predictions else None
    top = series[lead := leading(fits)]
    return top if len(series) == 1 else top | {"reason": f"for {lead}: {top['reason']}", "series": series}


def _print(fits: dict[str, Fit], predictions: dict[str, Prediction], where: str) -> None:
    if len(fits) > 1:
        show_table(*tables.series_table(fits))
    for name, fit in fits.items():
        print(f"{name}: {fit.title}" if len(fits) > 1 else fit.title)
        for line in fit.lines():
            print(f"  {line}")
        for axis, power in fit.verdict.exponents.items() if fit.verdict else ():
            print(f"  at the largest sizes, cost ÷ bound grows like {axis} to the power {power}")
        if name in predictions:
            print(
                "  at {}, the cost should be about {}, and 9 times in 10 between {} and {}".format(
                    where, *map(short_number, predictions[name])
                )
            )
        if fit.verdict and fit.verdict.outliers:
            print(f"  {fit.verdict.outliers} of {len(fit.sample.cost)} rows are outliers among their repeats")
        if fit.ranking:
            show_table(["Rank", "Bound", "Typical misfit", "Verdict"], tables.ranking_rows(fit.ranking))


def fit(path: Path, request: Request, texts: list[str], predict: list[str], out: Path | None, as_json: bool) -> int:
    at = _sizes(predict)
    bounds = parse_bounds(texts)
    timings = read_timings(path, request, names_in(bounds))
    fits = fit_timings(timings, bounds)
    predictions = _predictions(fits, at) if at else None
    if not as_json:
        _print(fits, predictions or {}, ", ".join(f"{name} = {short_number(size)}" for name, size in at.items()))
        print(how_it_was_read(timings))
    figure = _draw(fits, (out or Path()) / f"{path.resolve().stem}-fit") if out or not as_json else None
    if as_json:
        entry = {"bound": next(iter(texts), None), **_as_json(fits, predictions), "figure": figure}
        entry["read"] = how_it_was_read(timings)
        print(json.dumps(entry, allow_nan=False))
    elif figure:
        print(f"Figure: {figure} (and .svg, .pdf)")
    return 0
