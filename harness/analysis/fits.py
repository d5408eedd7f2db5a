"""What is found of one series: a verdict if there is a bound, and the growth in any case."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from capdp.algorithms.results import Array
from capdp.harness.analysis.growth.candidates import Growth, Prediction, find_growth
from capdp.harness.analysis.growth.counted import Counts
from capdp.harness.analysis.growth.naming import Naming, name_growth
from capdp.harness.analysis.growth.sample import Sample
from capdp.harness.analysis.growth.verdict import (
    Rank,
    Verdict,
    judge_bound,
    rank_bounds,
    verdict_json,
    with_lost_trials,
    worst,
)
from capdp.harness.analysis.series import Series, split
from capdp.harness.core.errors import InputError
from capdp.harness.core.formulas import Formula, parse, pretty
from capdp.harness.core.variation import varies
from capdp.harness.readers.timings.normal_form import Timings

log = logging.getLogger("capdp")

_POOR_FIT = 1.5  # a factor by which a growth is typically off that a reader must be told of


@dataclass(frozen=True, eq=False)
class Fit:
    cost: str
    sample: Sample
    bounds: list[Formula]  # the claim, then its rivals
    verdict: Verdict | None
    growth: Growth | None
    ranking: list[Rank] = field(default_factory=list)
    unfinished: int = 0  # trials that the growth knows nothing of
    rows: Array | None = None  # marks its own among a table's
    unsearched: Sample | None = None  # the counts that a search started from
    evidence: str | None = None  # what the verdict rests on, if that is more than `cost`
    timing: Growth | None = None  # the growth in seconds, where `cost` is a count that capdp took in their place
    counts: Counts | None = None  # the parts of such a count

    @property
    def naming(self) -> Naming:
        return name_growth(self.growth, self.verdict, self.bounds[0].text if self.bounds else None)

    @property
    def title(self) -> str:
        if self.verdict:
            return f"{self.evidence or self.cost} against {pretty(self.bounds[0].text)}: {self.verdict.verdict}"
        best = self.naming.best
        return f"{self.cost} grows like {pretty(best)}" if best else f"{self.cost}: no single growth found"

    @property
    def growth_words(self) -> str:
        if not self.growth:
            return "too few finished sizes to name a growth"
        words = self.naming.words
        if self.growth.misfit > _POOR_FIT:
            words += f"; the closest fit is typically off by a factor of {self.growth.misfit:.1f}"
        if self.unfinished:
            words += f"; that leaves out {self.unfinished} unfinished trials"
        return words

    def lines(self) -> list[str]:
        """What was seen, for under the title."""
        verdict = self.verdict or Verdict("")
        if verdict.where:  # the places say more than a fit of the total does
            places = [line for place in verdict.where for line in place.lines()]
            return [line for line in (verdict.finding, *places, verdict.basis) if line]
        growth = self.growth_words
        if not self.verdict and self.naming.best and growth == self.naming.words:  # the title has said it
            growth = ""
        return [line for line in (verdict.finding, verdict.seen, growth, verdict.advice, verdict.basis) if line]

    def parameter(self, name: str) -> str:
        """If only one parameter varies, it may be called n."""
        varying = [axis for axis, sizes in self.sample.axes.items() if varies(sizes)]
        return varying[0] if name == "n" and name not in self.sample.axes and len(varying) == 1 else name

    def predict(self, at: Mapping[str, float]) -> Prediction:
        if not (growth := self.timing or self.growth):
            raise InputError(f"cannot predict: {self.growth_words}")
        return growth.predict({self.parameter(name): size for name, size in at.items()})

    def as_json(self) -> dict[str, Any]:
        entry = verdict_json(self.verdict or Verdict("", self.growth_words), self.ranking)
        return entry | {
            "verdict": self.verdict and self.verdict.verdict,
            "evidence": self.evidence or self.cost,
            "best": self.naming.best,
            "alternatives": self.naming.alternatives,
        }


def parse_bounds(texts: list[str]) -> list[Formula]:
    try:
        return list(map(parse, dict.fromkeys(texts)))
    except ValueError as error:
        raise InputError(str(error)) from None


def _fit(cost: str, series: Series, bounds: list[Formula]) -> Fit:
    sample, lost, lacks, rows = series
    verdict, ranking = None, []
    if lacks:
        step = "judge it alone, with --where and a bound in its own parameters"
        verdict = Verdict("inconclusive", f"it has no parameter {' or '.join(lacks)}", step)
    elif bounds:
        verdict = with_lost_trials(judge_bound(sample, bounds[0]), len(lost), "".join(lost[:1]))
        ranking = rank_bounds(sample, bounds) if len(bounds) > 1 else []
        if len(bounds) > 1 and (unranked := {bound.text for bound in bounds} - {rank.bound for rank in ranking}):
            log.warning("cannot rank %s: too few sizes, or 0 or undefined on some rows", ", ".join(sorted(unranked)))
    return Fit(cost, sample, bounds, verdict, find_growth(sample), ranking, len(lost), rows)


def names_in(bounds: list[Formula]) -> list[str]:
    return list(dict.fromkeys(name for bound in bounds for name in bound.names))


def fit_timings(timings: Timings, bounds: list[Formula]) -> dict[str, Fit]:
    return {name: _fit(timings.cost.name, series, bounds) for name, series in split(timings).items()}


def worst_first(fits: Mapping[str, Fit], count: int) -> list[str]:
    """Name that many series, beginning with the one that leads."""
    left, names = dict(fits), list[str]()
    while left and len(names) < count:
        names.append(leading(left))
        del left[names[-1]]
    return names


def leading(fits: Mapping[str, Fit]) -> str:
    """Name the series that speaks for all: that with the worst verdict, or with no bound the fastest growing."""
    if verdicts := {name: fit.verdict for name, fit in fits.items() if fit.verdict}:
        lowest = worst(list(verdicts.values()))
        return next(name for name, verdict in verdicts.items() if verdict is lowest)
    return max(fits, key=lambda name: growth.order if (growth := fits[name].growth) else ())
