"""Judge each series of a file or a data frame."""

import logging
from collections.abc import Sequence
from typing import Any

from capdp.harness.analysis.growth.judge import assess, rank_bounds
from capdp.harness.analysis.growth.result import Result
from capdp.harness.config.schema import Claim
from capdp.harness.core.errors import InputError
from capdp.harness.core.formulas import parse
from capdp.harness.core.series import Series
from capdp.harness.readers.timings.request import Request
from capdp.harness.readers.timings.series import FileSeries, read_series

log = logging.getLogger("capdp")


def parameters_in(bound: str | None, rivals: list[str]) -> list[str]:
    """Raises InputError if one of these is no formula."""
    try:
        formulas = [parse(text) for text in (bound, *rivals) if text is not None]
    except ValueError as error:
        raise InputError(str(error)) from None
    return list(dict.fromkeys(name for formula in formulas for name in formula.names))


def assess_with_rivals(kinds: Sequence[Series], bound: str | None, rivals: list[str]) -> Result:
    """Rivals are ranked even with no bound."""
    bounds = list(dict.fromkeys(filter(None, [bound, *rivals]))) if set(rivals) - {bound} else []
    ranking = rank_bounds(kinds, bounds)
    if unranked := set(bounds) - {rank.bound for rank in ranking}:
        log.warning("cannot rank %s: too few sizes, or 0 or undefined on some rows", ", ".join(sorted(unranked)))
    return assess(kinds, Claim(bound=bound, rivals=rivals) if bound else None, ranking)


def judge_file(
    given: Any, request: Request, bound: str | None, rivals: list[str]
) -> tuple[dict[str, Result], FileSeries]:
    """`given` is a path or a data frame."""
    read = read_series(given, request, parameters_in(bound, rivals))
    return {name: assess_with_rivals(kinds, bound, rivals) for name, kinds in read.series.items()}, read
