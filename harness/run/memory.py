"""Measure and cap the memory of a process. Peaks need Linux; elsewhere they are None."""

import ctypes
import resource
import sys
from contextlib import suppress
from pathlib import Path

import psutil

_TRIM = getattr(ctypes.CDLL(None), "malloc_trim", None)
_INHERITED = resource.getrlimit(resource.RLIMIT_DATA)


def status(field: str, pid: int | str = "self") -> int | None:
    try:
        return 1024 * int(Path(f"/proc/{pid}/status").read_bytes().split(field.encode() + b":")[1].split()[0])
    except (OSError, IndexError):
        return None


def reset_peak() -> int | None:
    """Return the resident size, from which VmHWM now rises. `ru_maxrss` would carry the parent's peak."""
    if _TRIM:
        _TRIM(0)  # or freed memory would be used again unseen
    try:
        Path("/proc/self/clear_refs").write_text("5")
    except OSError:
        return None
    return status("VmRSS")


def cap(extra: int | None) -> None:
    """Make allocations fail past `extra` bytes more than now, or lift the cap."""
    if sys.platform == "linux":
        soft, hard = _INHERITED
        if extra is not None:
            wanted = min((status("VmData") or 0) + extra, 2**62)
            soft = wanted if soft == resource.RLIM_INFINITY else min(soft, wanted)
        resource.setrlimit(resource.RLIMIT_DATA, (soft, hard))


def family(pid: int) -> list[psutil.Process]:
    """Return a process and its descendants, or nothing once it is gone."""
    try:
        process = psutil.Process(pid)
        return [process, *process.children(recursive=True)]
    except psutil.Error:
        return []


def resident(processes: list[psutil.Process]) -> int:
    total = 0
    for process in processes:
        with suppress(psutil.Error):
            total += process.memory_info().rss
    return total
