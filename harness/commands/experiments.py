"""`capdp run`, `reproduce` and `report`: the stages from config to report, in order."""

import sys
from collections import Counter
from collections.abc import Collection
from pathlib import Path

from harness.commands.console import show_table
from harness.config.experiment import Experiment, load_experiment, safe_name
from harness.errors import InputError, require_posix
from harness.plan import TimeOuts, describe, plan, triage

_MOST_EXPLAINED = 12  # claims; with more, the reasons are left to the report


def _load(configs: list[Path], quick: bool) -> list[Experiment]:
    experiments: dict[str, Experiment] = {}
    waiting, seen = list(configs), set()
    while waiting:
        if (path := waiting.pop(0)).resolve() in seen:
            continue
        seen.add(path.resolve())
        experiment = load_experiment(path, quick=quick)
        waiting[:0] = experiment.companions
        other = experiments.setdefault(safe_name(experiment.config.name).casefold(), experiment)
        if other is not experiment:
            raise experiment.document.error(["name"], f"{other.document.path} has this name too")
    return list(experiments.values())


def _dry_run(experiments: list[Experiment], out: Path) -> None:
    from harness.store.folder import experiment_folder
    from harness.store.measurements import known_rows

    for experiment in experiments:
        groups = list(plan(experiment))
        keys = {trial.key for group in groups for trial in group}
        rows = known_rows(experiment_folder(out, experiment), keys, experiment.folder)
        waiting = list(triage(experiment, groups, rows, TimeOuts()))
        to_run, total = [trial for trial, reason in waiting if not reason], sum(map(len, groups))
        print(
            f"{experiment.config.name}: {total} trials; {len(to_run)} to run, {total - len(waiting)} stored, "
            f"{len(waiting) - len(to_run)} skipped"
        )
        for label, count in Counter(trial.variant.label for trial in to_run).items():
            own = [trial for trial in to_run if trial.variant.label == label]
            print(f"  {label}: {count}, from ({describe(own[0].point)}) to ({describe(own[-1].point)})")


def report(results: Path, out: Path, only: Collection[str] | None = None) -> int:
    """Write the report, print the verdicts of the experiments in `only` (or all), and return the exit status."""
    from harness.report import tables
    from harness.report.page import write_report
    from harness.report.summary import load_warning
    from harness.store.folder import open_results

    experiments = open_results(results)
    try:
        findings = write_report(experiments, out)
    except OSError as error:
        raise InputError(
            f"{error.filename or out}: cannot write the report ({error.strerror}); "
            f"write it elsewhere with `capdp report {results} --out DIR`"
        ) from None
    findings = [finding for finding in findings if only is None or finding.experiment in only]
    if findings:
        header, rows = tables.claims_table(findings)
        show_table([header[0], *header[2:6]], [[row[0], *row[2:6]] for row in rows])
    for one in findings if len(findings) <= _MOST_EXPLAINED else []:
        print(f"{one.claim.algorithm}, {tables.statement(one)}: {one.verdict.reason}")
    if warning := load_warning(findings):
        print(warning, file=sys.stderr)
    faults = [
        f"{one.experiment}: {one.claim.algorithm} against {tables.statement(one)} is {one.verdict.verdict}, "
        f"but {one.expect} was expected" + (f" ({one.verdict.reason})" if one.verdict.reason else "")
        for one in findings
        if not one.as_expected
    ]
    for stored in (stored for stored in experiments if only is None or stored.record.name in only):
        name, frame = stored.record.name, stored.frame
        if len(frame) < stored.record.trials:
            print(f"{name}: partial, with {len(frame)} of {stored.record.trials} trials", file=sys.stderr)
        for (algorithm, status), rows in frame[frame.status.isin(["wrong", "error"])].groupby(["algorithm", "status"]):
            first = rows.iloc[0]
            saved = f" (instances are in {stored.folder / 'wrong'})" if status == "wrong" else ""
            place = f"{describe(first.grid_point)}, seed {first.seed}"
            faults.append(f"{name}: {algorithm} has {len(rows)} {status} trials{saved}; at {place}: {first.detail}")
    for fault in faults:
        print(fault, file=sys.stderr)
    print(f"Report: {out / 'report.html'}")
    return int(bool(faults))


def run(configs: list[Path], out: Path | None, *, jobs: int, scheduler: str | None, dry_run: bool, quick: bool) -> int:
    experiments = _load(configs, quick)
    out = out or Path("results", safe_name(experiments[0].config.name))
    if dry_run:
        _dry_run(experiments, out)
        return 0
    require_posix()
    from harness.commands import measuring
    from harness.store.folder import locked

    with locked(out):
        measuring.measure_all(experiments, out, jobs=jobs, scheduler=scheduler, quick=quick)
        return report(out, out, {experiment.config.name for experiment in experiments})
