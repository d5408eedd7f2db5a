"""How each variant fared on each instance, on one clock. Every comparison of variants starts from this."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum, auto
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from capdp.algorithms.results import Array
from capdp.harness.core.rows import Recall, Row, Status
from capdp.harness.readers.rows.clocks import Clock, common_clock
from capdp.harness.readers.rows.costs import commonest_cpu, known_seconds, unresolved_recall
from capdp.harness.store.folder import Stored


class Outcome(IntEnum):
    SOLVED = auto()
    NOT_OPTIMAL = auto()  # a heuristic's answer
    TIMEOUT = auto()
    PRESUMED_TIMEOUT = auto()  # skipped after a time-out on an easier instance
    MEMORY = auto()
    WRONG = auto()
    ERROR = auto()
    NOT_RUN = auto()


TIMEOUTS = Outcome.TIMEOUT, Outcome.PRESUMED_TIMEOUT
_SHORTEST = 1e-9  # seconds; a command that times itself may say 0, which has no logarithm


@dataclass(frozen=True, eq=False)
class Outcomes:
    labels: list[str]
    heuristics: set[str]
    limit: float  # seconds
    clock: Clock
    main_cpu: str  # the model that ran the most trials
    texts: list[str]  # the values of the axes of text
    unknown_times: set[str]  # the variants that remember results outside their process

    # These have an entry for each instance.
    instances: Array  # one of its rows, for its settings
    source: Array  # a number that the repeats of one file share

    # These have a row for each instance and a column for each variant. A number that is missing is NaN.
    outcome: Array
    seconds: Array  # of each trial that gave an answer in time
    gap: Array
    peak_bytes: Array
    cpu: Array  # its model, or "" where nothing ran
    rows: Array  # or None

    @property
    def solved(self) -> Array:
        return self.outcome == Outcome.SOLVED

    @property
    def solved_by_all(self) -> Array:
        return np.asarray(self.solved.all(axis=1))

    @property
    def solved_by_any(self) -> Array:
        return np.asarray(self.solved.any(axis=1))

    @property
    def on_main_cpu(self) -> Array:
        """Mark the instances that no variant ran on another model."""
        return np.asarray(((self.cpu == self.main_cpu) | (self.cpu == "")).all(axis=1))

    def penalised(self, factor: float = 1) -> Array:
        """Return the times, with each unsolved trial at this multiple of the limit."""
        return np.where(self.solved, self.seconds, factor * self.limit)

    def setting(self, name: str) -> list[Any]:
        return [row.setting(name) for row in self.instances]

    def _arrays(self) -> dict[str, Any]:
        return {name: part for name, part in vars(self).items() if isinstance(part, np.ndarray)}

    def where(self, keep: Array) -> "Outcomes":
        """Choose instances."""
        return replace(self, **{name: part[keep] for name, part in self._arrays().items()})

    def of(self, labels: Sequence[str]) -> "Outcomes":
        """Choose variants."""
        columns = [self.labels.index(label) for label in labels]
        tables = {name: part[:, columns] for name, part in self._arrays().items() if part.ndim == 2}
        return replace(self, labels=list(labels), **tables)

    def rank(self, value: Any) -> tuple[Any, ...]:
        """Order a setting's values: texts as the grid lists them."""
        return self.texts.index(value) if value in self.texts else -1, *sort_key(value)

    def groups(self, by: Sequence[str]) -> dict[tuple[Any, ...], "Outcomes"]:
        """Split the instances by these settings, in order of their values."""
        members = defaultdict(list)
        for position, values in enumerate(zip(*map(self.setting, by), strict=True)):
            members[values].append(position)
        in_order = sorted(members, key=lambda values: list(map(self.rank, values)))
        return {values: self.where(np.array(members[values])) for values in in_order}

    def at_largest(self, axes: Sequence[str]) -> tuple["Outcomes", dict[str, Any]]:
        """Fix each axis in turn at the greatest value left."""
        chosen, fixed = self, {}
        for axis in axes if len(self.instances) else ():
            (fixed[axis],), chosen = chosen.groups([axis]).popitem()
        return chosen, fixed


def sort_key(value: Any) -> tuple[bool, Any]:
    """Numbers come before text."""
    return (False, value) if isinstance(value, int | float) else (True, str(value))


def _outcome(row: Row, limit: float, is_heuristic: bool) -> Outcome:
    if row.status is Status.SKIPPED:
        return Outcome.PRESUMED_TIMEOUT if row.presumed_timeout else Outcome.NOT_RUN
    if not row.is_ok:
        return Outcome[row.status.name]
    if row.seconds > limit:  # it was stored under a higher one, which other variants may not have had
        return Outcome.TIMEOUT
    return Outcome.NOT_OPTIMAL if is_heuristic and row.optimality_gap != 0 else Outcome.SOLVED


def _instances(rows: Sequence[Row]) -> dict[tuple[str, int], Row]:
    """A trial that was skipped does not know the sizes that were measured on its instance."""
    instances: dict[tuple[str, int], Row] = {}
    for row in rows:
        if instances.setdefault((row.grid_point, row.seed), row).status is Status.SKIPPED:
            instances[row.grid_point, row.seed] = row
    return instances


_KNOWN: WeakKeyDictionary[Stored, Outcomes] = WeakKeyDictionary()  # each table and figure asks again


def outcomes_of(stored: Stored) -> Outcomes:
    if stored not in _KNOWN:
        _KNOWN[stored] = _gathered(stored)
    return _KNOWN[stored]


def _gathered(stored: Stored) -> Outcomes:
    record, instances = stored.record, _instances(stored.rows)
    heuristics, position = record.heuristics, {instance: index for index, instance in enumerate(instances)}
    limit = record.limit_seconds or max((row.limit_seconds or 0 for row in stored.rows), default=0)
    clock, shape = common_clock(stored.by_label), (len(instances), len(record.algorithms))
    outcome = np.full(shape, Outcome.NOT_RUN)
    cpu, trials = np.full(shape, "", dtype=object), np.full(shape, None, dtype=object)
    seconds, gap, peak_bytes = np.full((3, *shape), np.nan)
    unknown_times = set()
    for column, label in enumerate(record.algorithms):
        rows = stored.by_label.get(label, [])
        if (recall := unresolved_recall(rows)) is Recall.OUTSIDE:
            unknown_times.add(label)
        for row in rows:
            cell = position[row.grid_point, row.seed], column
            outcome[cell] = ending = _outcome(row, limit, label in heuristics)
            cpu[cell], trials[cell] = row.cpu or "", row
            if ending in (Outcome.SOLVED, Outcome.NOT_OPTIMAL):
                gap[cell], peak_bytes[cell] = row.optimality_gap, row.costs.get("peak_bytes")
                if label not in unknown_times and known_seconds(row, recall) is not None:
                    seconds[cell] = row.cpu_seconds if clock.is_cpu else row.seconds
    source = np.arange(len(instances))
    if record.has_one_instance_a_point:
        source = np.unique([point for point, _ in instances], return_inverse=True)[1]
    return Outcomes(
        labels=list(record.algorithms),
        heuristics=heuristics,
        limit=limit,
        clock=clock,
        main_cpu=commonest_cpu(stored.rows) or "",
        texts=record.texts,
        unknown_times=unknown_times,
        instances=np.array(list(instances.values()), dtype=object),
        source=source,
        outcome=outcome,
        seconds=np.maximum(seconds, _SHORTEST),
        gap=gap,
        peak_bytes=peak_bytes,
        cpu=cpu,
        rows=trials,
    )
