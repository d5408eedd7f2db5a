"""`capdp solve`. It imports neither pandas nor, unless asked for a plot, matplotlib."""

import json
import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from capdp.algorithms import knapsack_profile, unbounded_profile
from capdp.algorithms.results import Packing
from capdp.harness.cli.attended import Solver, Task
from capdp.harness.cli.packing import best_packing, without_noise
from capdp.harness.core.errors import InputError
from capdp.harness.readers.instances.capacity import read_capacity
from capdp.harness.readers.instances.formats import read_instances
from capdp.harness.readers.instances.instance import FileInstance, Reading
from capdp.harness.readers.tables.numerals import plain


@contextmanager
def _blaming(label: str) -> Iterator[None]:
    try:
        yield
    except (ValueError, OverflowError, MemoryError) as error:
        raise InputError(f"{label}: {str(error) or 'out of memory'}") from None


def _print_json(label: str, instance: FileInstance, packing: Packing) -> None:
    items = np.flatnonzero(packing.counts).tolist()
    rest = {"items": items, "counts": packing.counts[items].tolist(), "method": packing.method}
    rest["optimal"] = packing.optimal
    if instance.item_names:
        rest["names"] = [instance.item_names[item] for item in items]
    # The json module would turn a Decimal into a string or a float.
    exact = f'"value": {plain(packing.value)}, "weight": {plain(packing.weight)}'
    bound = f'"bound": {plain(packing.bound)}'
    print(f'{{"instance": {json.dumps(label)}, {exact}, {json.dumps(rest)[1:-1]}, {bound}}}', flush=True)


def _print_plain(label: str, instance: FileInstance, packing: Packing) -> None:
    items = np.flatnonzero(packing.counts).tolist()
    kind = "with copies" if instance.copies else "0/1"
    if instance.unbounded:
        kind = "unbounded"
    outcome = f"solved by {packing.method}" if packing.optimal else f"NOT PROVEN the best; found by {packing.method}"
    print(f"{label} ({kind}, {outcome})")
    print(f"  layout  {instance.layout}")
    print(f"  value   {plain(packing.value)}")
    if not packing.optimal:
        print(f"  bound   {plain(packing.bound)} (no packing is worth more)")
    print(f"  weight  {plain(packing.weight)} of {plain(instance.capacity)}")
    print(f"  items   {len(items)} of {len(instance.weights)}" + (", by position from 0:" if items else ""))
    columns: dict[str, list[Any]] = {
        "item": items,
        "weight": [instance.weights[i] for i in items],
        "value": [instance.values[i] for i in items],
    }
    if instance.unbounded or instance.copies:
        columns["copies"] = packing.counts[items].tolist()
    cells = [[heading, *map(plain, column)] for heading, column in columns.items()]
    widths = [max(map(len, column)) for column in cells]
    names = ["name", *(instance.item_names[i] for i in items)] if instance.item_names else [""] * (len(items) + 1)
    for *row, name in zip(*cells, names, strict=True) if items else []:
        numbers = "  ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True))
        print(f"    {numbers}  {' '.join(name.split())}".rstrip())


def read_all(
    files: list[Path], capacity: str | None, unbounded: bool, reading: Reading
) -> list[tuple[str, FileInstance]]:
    """Read every file before solving any, so that a bad one costs no time."""
    labelled = []
    for path in files:
        instances = read_instances(path, reading, capacity is not None)
        for position, instance in enumerate(instances, 1):
            room = instance.capacity if capacity is None else read_capacity(capacity, reading.decimal, instance)
            if room is None:
                raise InputError(f"{path}: the file gives no capacity; add --capacity T")
            if instance.copies is not None and (unbounded or instance.unbounded):
                raise InputError(
                    f"{path}: the file gives quantities, so it cannot be unbounded; drop that, or --ignore them"
                )
            label = instance.name or str(path) + (f"#{position}" if len(instances) > 1 else "")
            instance = replace(instance, capacity=room, unbounded=unbounded or instance.unbounded)
            labelled.append((label, without_noise(label, instance)))
    return labelled


def write_profile(label: str, instance: FileInstance, table: Path | None, plot: Path | None) -> None:
    for item, refusal in instance.maybe_totals.items():
        if instance.weights[item] <= (instance.capacity or 0):
            raise InputError(refusal)
    function: Any = unbounded_profile if instance.unbounded else partial(knapsack_profile, copies=instance.copies)
    with _blaming(label):
        profile = Task(partial(function, instance.weights, instance.values, instance.capacity), label).result()
    if table:
        with table.open("w") as file:
            file.write("capacity,value\n")
            file.writelines(f"{capacity},{plain(value)}\n" for capacity, value in enumerate(profile))
    if plot:
        from capdp.harness.report.figures.canvas import render
        from capdp.harness.report.figures.staircase import Staircase

        render(
            Staircase(f"{Path(label).name}: best value at each capacity", profile),
            plot.with_suffix(""),
            suffixes=[plot.suffix],
        )


def solve(
    instances: list[tuple[str, FileInstance]], method: str, seconds: float | None, memory: float | None, as_json: bool
) -> None:
    for label, instance in instances:
        solver = Solver(label, method, math.inf if seconds is None else seconds, memory)
        with _blaming(label):
            packing = best_packing(label, instance, solver)
        if solver.watch.out_of_memory and not packing.optimal:
            print(f"{label}: the search ran out of memory; --memory sets how much it may use", file=sys.stderr)
        (_print_json if as_json else _print_plain)(label, instance, packing)
        if solver.interrupted:
            raise KeyboardInterrupt
