"""The answer that opens a report: a few sentences, and one row for each result."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from capdp.harness.analysis.claims import Finding
from capdp.harness.analysis.growth.verdict import worst
from capdp.harness.core.columns import NO_ANSWER, NOT_REPEATED, REMEMBERS
from capdp.harness.core.errors import listed
from capdp.harness.plan.trials import describe
from capdp.harness.report.tables import statement
from capdp.harness.report.text_table import TextTable
from capdp.harness.store.folder import Stored

_BASES = {
    "ops": "counted operations",
    "instructions": "machine instructions",
    "lines": "lines of Python",
    "seconds": "time",
    "peak_bytes": "memory",
    "answer": "the size of the answer",
}


class Result(NamedTuple):
    """The claims whose sources are the same up to the first comma."""

    name: str
    findings: list[Finding]

    @property
    def says(self) -> str:
        given = " ".join(dict.fromkeys(finding.claim.says for finding in self.findings if finding.claim.says))
        return given or "; ".join(
            dict.fromkeys(f"{finding.claim.algorithm}: {statement(finding)}" for finding in self.findings)
        )

    @property
    def verdict(self) -> str:
        return worst([finding.verdict for finding in self.findings]).verdict

    @property
    def outcome(self) -> str:
        if self.verdict in ("refuted", "inconclusive"):
            return self.verdict
        # Such a claim is about a construction, whose cost may be measured but proves nothing.
        return "checked" if any(finding.cost == "checks" for finding in self.findings) else "confirmed"

    @property
    def count_outcome(self) -> str | None:
        """None where nothing was counted."""
        return None if all(finding.cost == "seconds" for finding in self.findings) else self.outcome

    @property
    def time_verdict(self) -> str | None:
        """None for a construction, of which no time says anything."""
        timed = [finding.time for finding in self.findings if finding.time]
        if not timed or any(finding.cost == "checks" for finding in self.findings):
            return None
        return worst(timed).verdict

    @property
    def time_outcome(self) -> str | None:
        passes = [finding.time.passes for finding in self.findings if finding.time]
        if self.time_verdict == "inconclusive" and any(passes):
            return f"{sum(passes)} of {len(passes)} confirmed"
        return "confirmed" if self.time_verdict in ("tight", "holds") else self.time_verdict

    @property
    def lead(self) -> Finding:
        """The claim that fails, or else the one that states the result."""
        return min(
            self.findings,
            key=lambda finding: (
                finding.verdict.verdict != self.verdict or finding.verdict.passes,
                not finding.claim.says,
            ),
        )

    @property
    def evidence(self) -> str:
        verdict = self.lead.verdict
        if verdict.where:
            return f"{self.lead.claim.algorithm}: {verdict.where[0]}"
        return f"{self.lead.claim.algorithm}: {(verdict.passes and verdict.seen) or verdict.reason}"


def results(findings: list[Finding]) -> list[Result]:
    groups: dict[str, list[Finding]] = {}
    for finding in findings:
        if not finding.is_control:
            unnamed = finding.claim.source == "claim"
            name = (
                f"{finding.claim.algorithm}, {statement(finding)}"
                if unnamed
                else finding.claim.source.partition(",")[0]
            )
            groups.setdefault(name, []).append(finding)
    # Where claims say what they mean, those that do not are side remarks, unless they fail.
    worded = any(finding.claim.says for finding in findings)
    return [
        Result(name, group)
        for name, group in groups.items()
        if not worded or any(finding.claim.says or not finding.verdict.passes for finding in group)
    ]


def results_table(findings: list[Finding]) -> TextTable:
    rows = [
        [result.name, result.says, result.outcome, result.time_outcome or "–", result.evidence]
        for result in results(findings)
    ]
    return TextTable(["Result", "What it says", "Finding", "By time", "Evidence"], rows)


def _by_time(passed: list[Finding]) -> list[str]:
    timed = [finding.time for finding in passed if finding.time and finding.cost != "seconds"]
    if not timed:
        return []
    passes, refutations = (
        sum(verdict.passes for verdict in timed),
        sum(verdict.verdict == "refuted" for verdict in timed),
    )
    if len(timed) == 1:
        return [f"By time it is {'confirmed too' if passes else timed[0].verdict}."]
    return [
        f"Time confirms {passes} of the {len(timed)} claims that pass on counts, and refutes {refutations or 'none'}."
    ]


def opening(findings: list[Finding], conclusions: list[str]) -> str:
    rows, sentences = results(findings), []
    names = {
        outcome: [result.name for result in rows if result.outcome == outcome]
        for outcome in ("refuted", "inconclusive")
    }
    sentences += [f"{outcome.title()}: {listed(who)}." for outcome, who in names.items() if who]
    tally = Counter(result.outcome for result in rows)
    if count := tally["confirmed"]:
        confirmed = [finding for result in rows if result.outcome == "confirmed" for finding in result.findings]
        bases = listed([words for cost, words in _BASES.items() if any(finding.cost == cost for finding in confirmed)])
        if any(names.values()):
            subject = "One result is" if count == 1 else f"{count} results are"
        else:
            subject = "Every bound tested here is"
        sentences.append(f"{subject} confirmed by {bases}.")
    controls = [finding for finding in findings if finding.is_control]
    if controls and all(finding.verdict.verdict == "refuted" for finding in controls):
        sentences.append("The same rule refutes every control, a bound known to be too low.")
    sentences += _by_time([finding for finding in findings if finding.verdict.passes and not finding.is_control])
    sentences += filter(None, conclusions)
    if tally["checked"]:
        sentences.append("A result marked as checked gave the right answer on every instance, which is no proof.")
    return " ".join(sentences)


def warnings(findings: list[Finding]) -> list[str]:
    """What a reader must not miss, and the rows for the results do not show."""
    controls = [finding for finding in findings if finding.is_control and not finding.as_expected]
    slow = [
        finding for finding in findings if finding.verdict.passes and finding.time and finding.time.verdict == "refuted"
    ]
    return [
        f"In {finding.experiment}, the control {finding.claim.algorithm} against {statement(finding)} "
        f"is {finding.verdict.verdict}."
        for finding in controls
    ] + [
        f"{finding.claim.algorithm} against {statement(finding)} passes on counts, but is refuted by time."
        for finding in slow
    ]


def load_warning(findings: list[Finding]) -> str:
    if not (loaded := [finding for finding in findings if finding.load]):
        return ""
    names = list(dict.fromkeys(finding.experiment for finding in loaded))
    where = listed(names) if len(names) < 4 else f"{len(names)} experiments"
    most = max(finding.load or 0 for finding in loaded)
    return f"In {where}, load stretched wall times up to {most:.1f}-fold, so CPU time is judged."


def cautions(experiments: Iterable[Stored]) -> list[str]:
    """What casts doubt on a run without failing it."""
    lines = []
    for stored in experiments:
        name, frame = stored.record.name, stored.frame
        if len(frame) < stored.record.trials:
            lines.append(f"{name}: partial, with {len(frame)} of {stored.record.trials} trials")
        lines += [
            f"{name}: {algorithm}: {REMEMBERS}" for algorithm in frame.algorithm[frame.detail == REMEMBERS].unique()
        ]
        unrepeated = frame[frame.detail.astype(str).str.startswith(NOT_REPEATED)].drop_duplicates("algorithm")
        lines += [
            f"{name}: {row.algorithm} at {describe(row.grid_point)}: {row.detail}" for row in unrepeated.itertuples()
        ]
        silent = frame.algorithm[frame.detail == NO_ANSWER].unique()
        if len(silent) and len(stored.record.algorithms) > 1:
            lines.append(f"{name}: nothing was compared where {listed(list(silent))} gave no answer that can be seen")
    return lines


def faults(judged: dict[Stored, list[Finding]]) -> list[str]:
    """What fails a run: unexpected verdicts, wrong answers and crashes."""
    lines = []
    for stored, findings in judged.items():
        name, frame = stored.record.name, stored.frame
        lines += [
            f"{name}: {finding.claim.algorithm} against {statement(finding)} is {finding.verdict.verdict}, "
            f"but {finding.expect} was expected ({finding.verdict.reason})"
            for finding in findings
            if not finding.as_expected
        ]
        for (algorithm, status), rows in frame[frame.status.isin(["wrong", "error"])].groupby(["algorithm", "status"]):
            first = rows.iloc[0]
            saved = ""
            if status == "wrong" or stored.record.searched:
                saved = f" (instances are in {stored.folder / ('wrong' if status == 'wrong' else 'worst')})"
            place = f"{describe(first.grid_point)}, seed {first.seed}"
            lines.append(f"{name}: {algorithm} has {len(rows)} {status} trials{saved}; at {place}: {first.detail}")
    return lines
