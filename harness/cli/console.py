"""Terminal output. Results go to standard output, and progress to standard error."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich import box
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Table

_LOG_EVERY = 30  # seconds between lines where there is no terminal


def console(*, stderr: bool = False) -> Console:
    """Names come from users, so nothing is read as markup."""
    screen = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    screen.width = screen.width if screen.is_terminal else 160
    return screen


def show_table(header: list[str], rows: list[list[str]]) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for heading in header:
        table.add_column(heading, overflow="fold")
    for row in rows:
        table.add_row(*row)
    console().print(table)


@contextmanager
def progress(name: str, total: int) -> Iterator[Callable[[int], None]]:
    screen = console(stderr=True)
    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        MofNCompleteColumn(),
        TimeElapsedColumn(),
    )
    with Progress(
        *columns, console=screen, transient=True, refresh_per_second=2, disable=not screen.is_terminal
    ) as bar:
        task, logged = bar.add_task(name, total=total), time.monotonic()

        def advance(trials: int) -> None:
            nonlocal logged
            bar.advance(task, trials)
            if not screen.is_terminal and time.monotonic() > logged + _LOG_EVERY:
                screen.print(f"{name}: {bar.tasks[0].completed:.0f} of {total} trials")
                logged = time.monotonic()

        yield advance
