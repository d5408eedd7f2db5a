"""`capdp solve`. It imports neither pandas nor, unless asked for a plot, matplotlib."""

import json
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from dataclasses import replace
from decimal import Context, Decimal
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from algorithms import knapsack_profile, unbounded_profile
from algorithms.results import Packing
from harness.commands.packing import best_packing, call, without_noise
from harness.errors import InputError
from harness.files.capacity import read_capacity
from harness.files.formats import read_instances
from harness.files.instance import FileInstance, Reading

R = TypeVar("R")

_PATIENCE = 2  # seconds before any sign of progress


def _attended(work: Callable[[], R], label: str) -> R:
    """Kernels cannot be interrupted, so run them in a thread that Ctrl-C may abandon, and show progress."""
    future: Future[R] = Future()

    def attempt() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    thread, start, shown = threading.Thread(target=attempt, daemon=True), time.monotonic(), 0.0
    thread.start()
    terminal = sys.stderr.isatty()
    while not wait([future], 0.2).done:
        if (elapsed := time.monotonic() - start) > (shown + (0.5 if terminal else 10) if shown else _PATIENCE):
            line = f"{label}: {_activity(thread)}, {elapsed:.0f} s"
            print(f"\r\x1b[K{line}" if terminal else f"{line}\n", end="", file=sys.stderr, flush=True)
            shown = elapsed
    if shown and terminal:
        print("\r\x1b[K", end="", file=sys.stderr, flush=True)
    try:
        return future.result()
    except (ValueError, OverflowError, MemoryError) as error:
        raise InputError(f"{label}: {error or 'out of memory'}") from None


def _activity(thread: threading.Thread) -> str:
    """Name what the thread is doing from the module that it is in, which costs the algorithms nothing."""
    frame, modules = sys._current_frames().get(thread.ident or 0), []
    while frame:
        modules.append(frame.f_globals.get("__name__", ""))
        frame = frame.f_back
    if "numba.core.dispatcher" in modules:
        return "compiling (only the first time)"
    ours = [module.rpartition(".")[2] for module in modules if module.startswith("algorithms.")]
    return f"solving ({ours[0]})" if ours else "solving"


def _plain(number: Any) -> str:
    if isinstance(number, Fraction):  # in full if it ends, and otherwise as a spreadsheet shows it
        ends = 10 ** number.denominator.bit_length() % number.denominator == 0
        number = Context(prec=100 if ends else 15).divide(number.numerator, number.denominator)
    return f"{number:f}" if isinstance(number, Decimal) else str(number)


def _print_json(label: str, instance: FileInstance, packing: Packing) -> None:
    items = np.flatnonzero(packing.counts).tolist()
    rest = {"items": items, "counts": packing.counts[items].tolist(), "method": packing.method}
    if instance.item_names:
        rest["names"] = [instance.item_names[item] for item in items]
    # The json module would turn a Decimal into a string or a float.
    exact = f'"value": {_plain(packing.value)}, "weight": {_plain(packing.weight)}'
    print(f'{{"instance": {json.dumps(label)}, {exact}, {json.dumps(rest)[1:]}', flush=True)


def _print_plain(label: str, instance: FileInstance, packing: Packing) -> None:
    items = np.flatnonzero(packing.counts).tolist()
    kind = "unbounded" if instance.unbounded else "with copies" if instance.copies else "0/1"
    print(f"{label} ({kind}, solved by {packing.method})")
    print(f"  layout  {instance.layout}")
    print(f"  value   {_plain(packing.value)}\n  weight  {_plain(packing.weight)} of {_plain(instance.capacity)}")
    print(f"  items   {len(items)} of {len(instance.weights)}" + (", by position from 0:" if items else ""))
    columns: dict[str, list[Any]] = {
        "item": items,
        "weight": [instance.weights[i] for i in items],
        "value": [instance.values[i] for i in items],
    }
    if instance.unbounded or instance.copies:
        columns["copies"] = packing.counts[items].tolist()
    cells = [[heading, *map(_plain, column)] for heading, column in columns.items()]
    widths = [max(map(len, column)) for column in cells]
    names = ["name", *(instance.item_names[i] for i in items)] if instance.item_names else [""] * (len(items) + 1)
    for *row, name in zip(*cells, names, strict=True) if items else []:
        numbers = "  ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True))
        print(f"    {numbers}  {' '.join(name.split())}".rstrip())


def read_all(
    files: list[Path], capacity: str | None, unbounded: bool, reading: Reading
) -> list[tuple[str, FileInstance]]:
    """Read every file before solving any, so that a bad one costs no time."""
    found = []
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
            found.append((label, without_noise(label, instance)))
    return found


def write_profile(label: str, instance: FileInstance, table: Path | None, plot: Path | None) -> None:
    for item, refusal in instance.doubts.items():
        if instance.weights[item] <= (instance.capacity or 0):
            raise InputError(refusal)
    profile = _attended(partial(call, unbounded_profile if instance.unbounded else knapsack_profile, instance), label)
    if table:
        with table.open("w") as file:
            file.write("capacity,value\n")
            file.writelines(f"{capacity},{_plain(value)}\n" for capacity, value in enumerate(profile))
    if plot:
        from harness.report.drawing import Staircase, render

        render(
            Staircase(f"{Path(label).name}: best value at each capacity", profile),
            plot.with_suffix(""),
            (plot.suffix,),
        )


def solve(instances: list[tuple[str, FileInstance]], method: str, as_json: bool) -> None:
    for label, instance in instances:
        packing = _attended(partial(best_packing, label, instance, method), label)
        (_print_json if as_json else _print_plain)(label, instance, packing)
