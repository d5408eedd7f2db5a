"""The sentences that open the report of a study."""

import math

from capdp.harness.analysis.comparison.outcomes import outcomes_of
from capdp.harness.analysis.comparison.solved import Solved, solved_by_group
from capdp.harness.core.errors import listed
from capdp.harness.core.rows import Status
from capdp.harness.report.names import Names
from capdp.harness.report.study_tables import three_digits, unsolved_words
from capdp.harness.store.folder import Stored


def _duration(seconds: float) -> str:
    return f"{three_digits(1000 * seconds)} ms" if seconds < 1 else f"{three_digits(seconds)} s"


def _count_words(solved: Solved) -> str:
    if solved.solved == solved.instances:
        return f"all {solved.instances:,}" if solved.instances > 1 else "the one"
    return f"{solved.solved:,} of the {solved.instances:,}"


def _standing(solved: Solved) -> tuple[int, float]:
    return -solved.solved, math.inf if math.isnan(solved.shifted_mean_seconds) else solved.shifted_mean_seconds


def who_solved_what(stored: Stored) -> list[str]:
    """Return a sentence for each variant, the one that solved the most first, and of those the fastest."""
    record, outcomes, sentences = stored.record, outcomes_of(stored), []
    name = Names(record.style.labels, record.variants)
    for solved in sorted(solved_by_group(outcomes, [], record.summary.shift), key=_standing):
        words = f"{name(solved.algorithm)} solved {_count_words(solved)} instance{'s' if solved.instances > 1 else ''}"
        if solved.solved and not math.isnan(solved.shifted_mean_seconds):
            words += f", with a mean time of {_duration(solved.shifted_mean_seconds)}"
        if solved.unsolved:
            words += f" ({unsolved_words(solved)})"
        if solved.mean_gap > 0:
            words += f". Its answers were {three_digits(100 * solved.mean_gap)} % from the optimum on average"
        sentences.append(f"{words}.")
    return sentences


def how_it_was_checked(stored: Stored) -> str:
    record, outcomes = stored.record, outcomes_of(stored)
    total = len(outcomes.instances)
    published = sum(row.published_optimum is not None for row in outcomes.instances)
    answered = [row for row in stored.rows if row.is_ok]
    if published:
        sentences = [f"The answers on {published:,} of the {total:,} instances were checked against published optima."]
    elif record.reads_files and not record.variants:
        sentences = ["This folder does not record which answers were checked against published optima."]
    else:
        sentences = ["No answer was checked against a published optimum."]
    exact = [label for label in outcomes.labels if label not in outcomes.heuristics]
    is_open = ~outcomes.of(exact).solved_by_any & [row.published_optimum is None for row in outcomes.instances]
    if published < total and len(record.algorithms) > 1:
        sentences.append(
            f"{'On the others' if published else 'On each instance'}, the answers were checked against each other."
        )
    if outcomes.heuristics and is_open.any():
        sentences.append(
            f"On {is_open.sum():,} instances no optimum is proven, so a gap is from the best answer found."
        )
    if verified := sum(row.verified for row in answered):
        sentences.append(
            f"Of the {len(answered):,} accepted answers, {verified:,} came with a solution that was verified."
        )
    if wrong := sorted({row.algorithm for row in stored.rows if row.status is Status.WRONG}):
        sentences.append(f"Wrong answers came from {listed(wrong)}.")
    return " ".join(sentences)


def checked_instances(stored: Stored) -> dict[str, str]:
    """Return each published optimum, by its file."""
    rows = (row for row in outcomes_of(stored).instances if row.published_optimum is not None)
    return dict(sorted((str(row.setting("file")), str(row.published_optimum)) for row in rows))
