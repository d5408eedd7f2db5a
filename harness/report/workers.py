"""Other processes to judge and draw in. Each imports the main module afresh, so only the command line uses them."""

import gc
import multiprocessing
import os
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any

Submit = Callable[..., Future[Any]]

_EXPERIMENTS_PER_PROCESS = 5  # fewer do not repay its start
_COLLECT_EVERY = 100_000  # objects; a figure makes many, and little garbage


def at_once(function: Callable[..., Any], *arguments: Any) -> Future[Any]:
    done: Future[Any] = Future()
    done.set_result(function(*arguments))
    return done


@contextmanager
def workers(experiments: int) -> Iterator[Submit]:
    if (processes := min(os.cpu_count() or 1, experiments // _EXPERIMENTS_PER_PROCESS)) < 2:
        yield at_once
        return
    pool = ProcessPoolExecutor(processes, multiprocessing.get_context("spawn"), gc.set_threshold, (_COLLECT_EVERY,))
    try:
        yield pool.submit
    finally:
        pool.shutdown(cancel_futures=True)
