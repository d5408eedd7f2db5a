"""What `import capdp` offers. Each function takes the same path as its command."""

import logging
import os
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

import pandas as pd

from capdp.harness.analysis.claims import Finding, cost_column, growth_of, judge_claims, worst_found
from capdp.harness.analysis.fits import Fit, fit_table, parse_bounds
from capdp.harness.analysis.rows import as_sample
from capdp.harness.analysis.series import Request
from capdp.harness.config.bundled import find_config
from capdp.harness.config.document import Document, as_document
from capdp.harness.config.experiment import load_all, load_experiment
from capdp.harness.config.schema import Cost
from capdp.harness.errors import InputError, require_posix, unknown
from capdp.harness.report.results import Entry, Result, Results
from capdp.harness.store.folder import Stored, locked, open_results

log = logging.getLogger("capdp")

PathLike = str | os.PathLike[str]
_BUDGET = 10  # seconds; a config's default would try the patience of someone at a prompt


@contextmanager
def _refusing() -> Iterator[None]:
    try:
        yield
    except (InputError, OSError) as error:
        raise ValueError(str(error)) from None


def _listed(given: Any) -> list[str]:
    if given is not None and not isinstance(given, Iterable):
        raise InputError(f"expected text or a list of texts, not {given!r}")
    return [] if given is None else [given] if isinstance(given, str) else list(map(str, given))


def _require_types(**given: Any) -> None:
    for name, value in given.items():
        if value is not None and not isinstance(value, str | os.PathLike if name == "out" else str):
            raise InputError(f"{name} must be {'a path' if name == 'out' else 'text'}, not {value!r}")


def _run(source: Path | Document, out: PathLike | None, quick: bool, **how: Any) -> dict[Stored, list[Finding]]:
    require_posix()
    from capdp.harness.pipeline import measure_all
    from capdp.harness.report import summary
    from capdp.harness.report.page import write_report

    _require_types(out=out, scheduler=how["scheduler"])
    if type(how["jobs"]) is not int or how["jobs"] < 1:
        raise InputError(f"jobs must be a whole number of at least 1, not {how['jobs']!r}")
    experiments = load_all([source], quick)
    with nullcontext(out) if out else tempfile.TemporaryDirectory(prefix="capdp-") as folder, locked(Path(folder)):
        measure_all(experiments, Path(folder), quick=quick, **how)
        judged = {stored: judge_claims(stored) for stored in open_results(Path(folder))}
        if out:
            write_report(judged, Path(out))
    ours = {one: own for one, own in judged.items() if one.record.name in [other.config.name for other in experiments]}
    for line in filter(
        None, [summary.load_warning([one for own in ours.values() for one in own]), *summary.cautions(ours)]
    ):
        log.warning("%s", line)
    return ours


def run(
    config: PathLike | Mapping[str, Any],
    out: PathLike | None = None,
    *,
    quick: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
) -> Results:
    """Run a config: a YAML file, a bundled name, or a dict, in which functions may stand for plug-ins.

    Returns `.claims`, as in claims.json, `.frames`, each experiment's rows by name, and `.faults`, which would make
    the command fail. With `out`, the run resumes from that folder and writes its report there.
    """
    from capdp.harness.report.summary import faults

    with _refusing():
        if not isinstance(config, Mapping | str | os.PathLike):
            raise InputError(f"a config is a path or a dict, not {type(config).__name__}")
        source = (
            as_document({"name": "experiment", **config}) if isinstance(config, Mapping) else find_config(Path(config))
        )
        judged = _run(source, out, quick, jobs=jobs, scheduler=scheduler)
    claims = [Entry(one.as_json()) for own in judged.values() for one in own]
    return Results(claims, {stored.record.name: stored.frame for stored in judged}, faults(judged))


def measure(
    function: Callable[..., Any] | str,
    generator: Callable[..., Any] | str,
    bound: str | None = None,
    *,
    cost: str = "ops",
    rivals: list[str] | str | None = None,
    out: PathLike | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    **keys: Any,
) -> Result:
    """Call `function` on what `generator` makes, in a process of its own, and judge its cost against `bound`.

    Without a bound, `.best` names the growth. Without a `grid`, each of the generator's parameters doubles from 16
    until `budget` seconds are spent, 10 by default. `cost` is `ops` (time, if the function returns no count),
    `seconds`, `instructions` or `peak_bytes`. Further keywords are config keys.
    """
    with _refusing():
        for role, given in ("function", function), ("generator", generator):
            if not callable(given) and not isinstance(given, str):
                raise InputError(f"the {role} must be callable, not {type(given).__name__}")
        if taken := {"algorithms", "claims", "also"} & set(keys):
            raise InputError(f"`{taken.pop()}` is a key for capdp.run; measure takes one function and one bound")
        bounds = parse_bounds([str(bound), *_listed(rivals)] if bound is not None else [])
        if cost not in get_args(Cost):
            raise InputError(unknown("cost", str(cost), get_args(Cost)))
        config = {"name": "measure", "generator": generator, "algorithms": [function]} | keys
        draft = load_experiment(as_document(config))
        if draft.grid.endless:
            config.setdefault("budget", _BUDGET)
        if bounds:
            config["claims"] = [{"bound": bounds[0].text, "cost": cost, "rivals": _listed(rivals)}]
        elif cost not in ("ops", "seconds") and draft.axes:  # only a claim or a figure asks for instructions
            shown = {"x": draft.axes[0], "show": {draft.variants[0].label: []}, "costs": cost}
            config.setdefault("figures", [{"name": "growth", "title": f"{cost} against {draft.axes[0]}", **shown}])
        ((stored, findings),) = _run(as_document(config), out, False, jobs=jobs, scheduler=scheduler).items()
        frame, record = stored.frame, stored.record
        if not bounds and not (frame.status == "ok").any():
            raise InputError(f"no trial finished: {frame.detail.iloc[0]}")
    column = cost_column(frame, cost)
    sample = as_sample(frame, column, record.axes, [name for one in bounds for name in one.names], record.bounded)
    unfinished = int((frame.status != "ok").sum())
    if findings:
        found = Fit(column, sample, bounds, findings[0].verdict, findings[0].growth, findings[0].ranking, unfinished)
    else:
        found = Fit(
            column, sample, [], None, growth_of(worst_found(frame, column, record), column, record), [], unfinished
        )
    if record.searched and column == "ops" and "random_ops" in frame:
        found = replace(
            found, unsearched=as_sample(frame.assign(ops=frame.random_ops), column, record.axes, sample.columns)
        )
    ordered = frame.sort_values([*record.axes, "seed"], ignore_index=True)
    return Result({record.algorithms[0]: found}, ordered)


def assert_bound(
    function: Callable[..., Any] | str, generator: Callable[..., Any] | str, bound: str, **keys: Any
) -> Result:
    """As `measure`, but raise AssertionError unless the verdict is `tight` or `holds`."""
    __tracebackhide__ = True  # pytest then points at the caller
    if bound is None:
        raise ValueError("assert_bound needs a bound; measure names the growth without one")
    result = measure(function, generator, bound, **keys)
    if result.verdict not in ("tight", "holds"):
        raise AssertionError(result.explanation())
    return result


def fit(
    table: Any,
    bound: str | None = None,
    *,
    cost: str | None = None,
    rivals: list[str] | str | None = None,
    parameters: list[str] | str | None = None,
    where: Mapping[str, Any] | list[str] | str | None = None,
    exact: bool = False,
    bounded: list[str] | str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    out: PathLike | None = None,
) -> Result:
    """Judge a data frame, or any file that `capdp fit` reads. The keywords are that command's options."""
    with _refusing():
        _require_types(cost=cost, encoding=encoding, sheet=sheet, out=out)
        if isinstance(table, str | os.PathLike):
            table = Path(table)
        elif not isinstance(table, pd.DataFrame):
            table = pd.DataFrame(table)
        if decimal not in (None, ".", ","):
            raise InputError("decimal must be . or ,")
        conditions = (
            [f"{name}={value}" for name, value in where.items()] if isinstance(where, Mapping) else _listed(where)
        )
        request = Request(cost, _listed(parameters), conditions, exact, _listed(bounded), decimal, encoding, sheet)
        result = Result(
            *fit_table(table, request, parse_bounds([] if bound is None else [str(bound), *_listed(rivals)]))
        )
        if out:
            result.save(Path(out, f"{table.stem if isinstance(table, Path) else 'table'}-fit"))
    return result
