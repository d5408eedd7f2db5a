"""Each variant against the baseline, on the same instances: overall, and in each group."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from capdp.algorithms.results import Array
from capdp.harness.analysis.comparison.outcomes import TIMEOUTS, Outcome, Outcomes
from capdp.harness.analysis.comparison.statistics import Ratio, holm, mean_ratio, signed_rank_p


class SpeedUp(NamedTuple):
    algorithm: str
    baseline: str
    where: dict[str, Any]  # empty overall
    both_solved: int
    ratio: Ratio | None  # over those
    at_least: float | None  # with the baseline's time-outs too, if only it left any instance unsolved
    at_most: float | None  # and the other way round
    wins: int
    losses: int
    timeouts: int
    baseline_timeouts: int
    failures: int  # instances left unsolved in any other way
    baseline_failures: int
    not_compared: int  # one of the two did not run, or they ran on different CPUs
    p_value: float | None
    p_corrected: float | None = None


def comparable(pair: Outcomes) -> Outcomes:
    """Keep the instances on which two variants met: both had their turn, on one model of CPU."""
    has_time = ~(pair.solved & np.isnan(pair.seconds))
    first, second = pair.cpu.T
    same_cpu = (first == second) | (first == "") | (second == "")
    return pair.where(((pair.outcome != Outcome.NOT_RUN) & has_time).all(axis=1) & same_cpu)


def log_ratios(pair: Outcomes) -> Array:
    """Return the log of the second's time ÷ the first's, with an unsolved trial at the limit."""
    first, second = np.log(pair.penalised()).T
    return second - first


def _by_source(pair: Outcomes, keep: Array) -> Array:
    """The seeds of one file are no independent instances, so they give one mean."""
    _, source, repeats = np.unique(pair.source[keep], return_inverse=True, return_counts=True)
    return np.bincount(source, log_ratios(pair)[keep], len(repeats)) / repeats


def _bound(pair: Outcomes, slower: int) -> float | None:
    """A time-out took at least the limit. That bounds the mean only if the other side solved every instance, and
    this side failed in no other way. A trial that was skipped proves nothing, and is left out."""
    own = pair.outcome[:, slower]
    if not pair.solved[:, 1 - slower].all() or not np.isin(own, (Outcome.SOLVED, *TIMEOUTS)).all():
        return None
    if not (own == Outcome.TIMEOUT).any():
        return None
    return float(np.exp(_by_source(pair, own != Outcome.PRESUMED_TIMEOUT).mean()))


def _speed_up(everything: Outcomes, where: dict[str, Any]) -> SpeedUp:
    """The outcomes are those of a variant and then the baseline."""
    pair = comparable(everything)
    both, either = pair.solved_by_all, pair.solved_by_any
    own, baseline = np.where(pair.solved, pair.seconds, np.inf).T
    timeouts = np.isin(pair.outcome, TIMEOUTS).sum(axis=0)
    failures = (~pair.solved).sum(axis=0) - timeouts
    return SpeedUp(
        algorithm=pair.labels[0],
        baseline=pair.labels[1],
        where=where,
        both_solved=int(both.sum()),
        ratio=mean_ratio(_by_source(pair, both)) if both.any() else None,
        at_least=_bound(pair, slower=1),
        at_most=_bound(pair, slower=0),
        wins=int((own < baseline).sum()),
        losses=int((own > baseline).sum()),
        timeouts=int(timeouts[0]),
        baseline_timeouts=int(timeouts[1]),
        failures=int(failures[0]),
        baseline_failures=int(failures[1]),
        not_compared=len(everything.instances) - len(pair.instances),
        p_value=signed_rank_p(_by_source(pair, either)) if either.any() else None,
    )


def default_baseline(outcomes: Outcomes) -> str:
    """Return the slowest, on the instances that all ran. An exact variant that solved something comes first."""
    was_run = outcomes.outcome != Outcome.NOT_RUN
    shared = was_run[:, was_run.any(axis=0)].all(axis=1)
    slowness = np.nansum(np.log(outcomes.penalised()[shared]), axis=0)

    def rank(column: int) -> tuple[Any, ...]:
        is_exact = outcomes.labels[column] not in outcomes.heuristics
        return outcomes.solved[:, column].any(), is_exact, slowness[column]

    return outcomes.labels[max(range(len(outcomes.labels)), key=rank)]


def speed_ups(outcomes: Outcomes, baseline: str | None, by: Sequence[str], sizes: Sequence[str]) -> list[SpeedUp]:
    """The overall rows come first. With no groups, each variant also has a row at the largest of these `sizes`."""
    outcomes = outcomes.of([label for label in outcomes.labels if label not in outcomes.unknown_times])
    if len(outcomes.labels) < 2 or not len(outcomes.instances) or baseline in outcomes.unknown_times:
        return []
    baseline = baseline or default_baseline(outcomes)
    pairs = [[label, baseline] for label in outcomes.labels if label != baseline]
    found = [_speed_up(outcomes.of(pair), {}) for pair in pairs]
    if len(groups := outcomes.groups(by)) > 1:
        for values, group in groups.items():
            found += [_speed_up(group.of(pair), dict(zip(by, values, strict=True))) for pair in pairs]
    elif sizes:
        largest = (comparable(outcomes.of(pair)).at_largest(sizes) for pair in pairs)
        found += [_speed_up(part, fixed) for part, fixed in largest if fixed]
    tested = [index for index, speed_up in enumerate(found) if speed_up.p_value is not None]
    for index, corrected in zip(tested, holm(np.array([found[index].p_value for index in tested])), strict=True):
        found[index] = found[index]._replace(p_corrected=float(corrected))
    return found
