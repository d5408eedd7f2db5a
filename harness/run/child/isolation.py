"""Make a counted call from the same state every time, whatever was called before it."""

import gc
import os
import pickle
import random
import resource
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from capdp.harness.core.errors import OtherProcessesError, ending
from capdp.harness.run.child.calling import clear_caches

R = TypeVar("R")


def _can_fork() -> bool:
    """A copy would lack this process's other threads, and might wait for one for ever. Only Linux lists them."""
    return os.path.isdir("/proc/self/task") and len(os.listdir("/proc/self/task")) == 1


def in_a_copy(work: Callable[[], R]) -> R:
    """Do the work in a fork of this process where that is safe, so that nothing it remembers outlives it."""
    if not _can_fork():
        return work()
    reading, writing = os.pipe()
    if (copy := os.fork()) == 0:
        try:
            _report(work, writing)
            signal.pause()  # to be killed, which spares it all tidying up
        finally:
            os._exit(1)
    os.close(writing)
    try:
        with open(reading, "rb") as pipe:
            result, error = pickle.load(pipe)
    except EOFError:
        raise ChildProcessError(f"the process {ending(os.waitstatus_to_exitcode(os.waitpid(copy, 0)[1]))}") from None
    os.kill(copy, signal.SIGKILL)
    os.waitpid(copy, 0)
    if error:
        raise error
    return result


def undisturbed(attempt: Callable[[], R | None], warm_up: Callable[[], None]) -> R:
    """An attempt gives None if the call imported or compiled something. It is then made again after a warm-up."""
    if (result := in_a_copy(attempt)) is None:
        warm_up()
        if (result := in_a_copy(attempt)) is None:
            raise RuntimeError("it imports a module or compiles with Numba in every call")
    return result


def _report(work: Callable[[], Any], descriptor: int) -> None:
    outcome: tuple[Any, ChildProcessError | None]
    try:
        outcome = work(), None
    except ChildProcessError as error:
        outcome = None, error
    except BaseException as error:  # which may not survive pickling
        outcome = None, ChildProcessError(f"{type(error).__name__}: {error}")
    with open(descriptor, "wb") as pipe:
        pickle.dump(outcome, pipe)


def seed_everything(seed: int) -> None:
    """For a function that draws from Python's or NumPy's global generator."""
    random.seed(seed)
    if numpy_random := sys.modules.get("numpy.random"):
        numpy_random.seed(seed % 2**32)


def _children_cpu() -> float:
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


@contextmanager
def collector_off() -> Iterator[None]:
    """Its sweeps come at ever longer intervals, and would put steps in a count."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


@contextmanager
def repeatable(solve: Callable[..., Any], seed: int) -> Iterator[None]:
    """Surround one counted call. Raises ChildProcessError if some of its work went uncounted."""
    clear_caches(solve)
    seed_everything(seed)
    before = _children_cpu()
    yield
    if _children_cpu() > before:
        raise OtherProcessesError
