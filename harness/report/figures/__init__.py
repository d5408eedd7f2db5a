"""Figures. Each kind is one file, which makes a `Plot` of a `Source`. `canvas.py` draws any plot at its final size."""

from collections.abc import Iterable

from capdp.harness.config.document import Place
from capdp.harness.config.experiment import Experiment
from capdp.harness.config.schema import Style


def check_styles(experiments: Iterable[Experiment]) -> None:
    """Refuse a font or a style file before anything is measured. Only Matplotlib can judge those."""
    for experiment in experiments:
        config = experiment.config
        styles: list[tuple[Place, Style]] = [(["style"], config.style)]
        styles += [(["figures", index, "style"], figure.style) for index, figure in enumerate(config.figures)]
        for place, style in styles:
            if style.font or style.rc:
                from capdp.harness.report.figures.sheets import check_style

                check_style(style, experiment.document, place)
