"""How far the ranges with no `to` go. That follows from the stored rows alone, so a run resumes, and it never
depends on a verdict, so stopping cannot favour one."""

from collections.abc import Iterator, Mapping
from typing import Any

from capdp.harness.columns import Row
from capdp.harness.config.experiment import Experiment
from capdp.harness.errors import InputError
from capdp.harness.plan import plan

LARGEST_INSTANCE = 2**28  # bytes, pickled
_LEAST_SPENT = 0.005  # seconds that the harness itself needs for a trial


def _spent(rows: list[Row]) -> float:
    return sum(
        max(_LEAST_SPENT, row.get("spent_seconds") or row["seconds"] or 0) for row in rows if row["status"] != "skipped"
    )


def _most(rows: list[Row], column: str) -> float:
    return max((row.get(column) or 0 for row in rows), default=0)


def _expected(last: float, before: float, most: float) -> float:
    """The next step is like the last one, or steeper if that was so steep that the cost must be exponential."""
    factor = min(max(1, last / before), most) if before else 2
    return last * (factor**2 if factor > 20 else factor)


def _next_step(experiment: Experiment, rows: list[tuple[dict[str, Any], Row]], axis: str) -> float | None:
    """Return the seconds that one more size should take, or None if it would come near a limit."""
    sizes, limits = experiment.grid.choices[axis], experiment.config.limits
    before, last = ([row for values, row in rows if values[axis] in size] for size in (sizes[-2:-1], sizes[-1:]))
    if any(row["status"] not in ("ok", "skipped") for row in last) or not _spent(last):
        return None
    ceilings = {
        "seconds": limits.seconds / 2,
        "peak_bytes": limits.memory,
        "instance_bytes": LARGEST_INSTANCE,
        "ops": 2**56,
    }
    for column, ceiling in ceilings.items():
        # Short times and small peaks leap by chance.
        most = float("inf") if column == "seconds" and _most(last, column) > 0.01 else 8
        if ceiling and _expected(_most(last, column), _most(before, column), most) > ceiling:
            return None
    calls = _most(last, "seconds") / max(_most(before, "seconds"), 1e-4)
    return _expected(_spent(last), _spent(before), max(8, calls))  # compiling, too, can make one size dear


def stages(experiment: Experiment, known: Mapping[str, Row]) -> Iterator[Experiment]:
    """Yield ever larger grids. Before asking for the next, put the rows of this one in `known`."""
    extent = dict.fromkeys(experiment.grid.endless, 1)
    ended: set[str] = set()
    yield experiment
    while waiting := [axis for axis in extent if axis not in ended]:
        axis = min(waiting, key=extent.__getitem__)
        rows = [(trial.values, known[trial.key]) for group in plan(experiment) for trial in group if trial.key in known]
        step = _next_step(experiment, rows, axis) if extent[axis] < len(experiment.grid.endless[axis]) else None
        if step is None or _spent([row for _, row in rows]) + step > experiment.config.budget:
            ended.add(axis)
            continue
        try:
            experiment = experiment.grown(extent | {axis: extent[axis] + 1})
        except InputError:  # past what the generator or a formula allows
            ended.add(axis)
            continue
        extent[axis] += 1
        yield experiment
