"""A call's CPU time, and whether it or the machine's load is to blame where wall time differs."""

import os
import resource
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

_SHARE = 0.1  # of the wall time; a smaller gap is not worth explaining
_SPAWN = 0.003  # seconds that starting a process may take on nobody's account


class Usage(NamedTuple):
    cpu: float  # of all threads, and of the processes that were waited for
    own_gap: bool  # the call itself waited or ran in parallel, so CPU time cannot stand in for wall time


def queued_seconds(task: int | str) -> float:
    """Return the seconds for which a thread was ready to run and had no core. Only Linux tells."""
    try:
        return int(Path(f"/proc/{task}/schedstat").read_bytes().split()[1]) / 1e9
    except (OSError, IndexError):
        return 0.0


def _others() -> tuple[float, int]:
    """Return the CPU time of finished children, and how often this process has blocked."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return children.ru_utime + children.ru_stime, resource.getrusage(resource.RUSAGE_SELF).ru_nvcsw


class Meter:
    """Starts when it is made."""

    def __init__(self) -> None:
        self._queued, (self._children, self._blocked) = queued_seconds("thread-self"), _others()
        self._thread, self._process = time.thread_time(), time.process_time()

    def of_call(self, seconds: float) -> Usage:
        process, thread = time.process_time() - self._process, time.thread_time() - self._thread
        children, blocked = _others()
        cpu = process + children - self._children
        idle = seconds - thread - (queued_seconds("thread-self") - self._queued)
        # Time that a hypervisor takes away is idle too, but nothing blocks then.
        waited = blocked > self._blocked and idle > _SHARE * seconds
        return Usage(cpu, waited or cpu - thread > _SHARE * seconds)

    def of_command(self, pid: int, reap: Callable[[], object], start: float) -> tuple[float, Usage]:
        """Wait for a process that was started at `start`, and also return its wall time."""
        if sys.platform == "linux":  # this leaves its record in /proc
            os.waitid(os.P_PID, pid, os.WEXITED | os.WNOWAIT)
        else:
            reap()
        seconds = time.perf_counter() - start
        queued = queued_seconds(pid) + queued_seconds("thread-self") - self._queued
        reap()
        cpu = _others()[0] - self._children
        return seconds, Usage(cpu, max(seconds - cpu - queued, cpu - seconds) > _SHARE * seconds + _SPAWN)
