"""Measure the memory of a process and its descendants. Peaks need Linux; elsewhere they are None."""

import ctypes
import re
from contextlib import suppress
from pathlib import Path

import psutil

_TRIM, _SET_OPTION = (getattr(ctypes.CDLL(None), name, None) for name in ("malloc_trim", "mallopt"))
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # as in glibc's malloc.h


def keep_freed_memory() -> None:
    """By default glibc hands large blocks back to the system, by thresholds that depend on what was freed before. The
    next call then pays for each page again, which puts a step in the times. This fixes the thresholds at their most."""
    if _TRIM and _SET_OPTION:
        _SET_OPTION(_M_MMAP_THRESHOLD, 32 * 2**20)
        _SET_OPTION(_M_TRIM_THRESHOLD, 2**29)


def _fields(path: str, names: bytes) -> int | None:
    """Add up the sizes in a file of /proc that a pattern names."""
    try:
        sizes = re.findall(rb"^(?:%s):\s+(\d+) kB" % names, Path(path).read_bytes(), re.MULTILINE)
    except OSError:
        return None
    return 1024 * sum(map(int, sizes)) if sizes else None


def highest(pid: int | str = "self") -> int | None:
    return _fields(f"/proc/{pid}/status", b"VmHWM")


def reset_peak() -> int | None:
    """Return the resident size, from which `highest` now rises. `ru_maxrss` would carry the parent's peak."""
    if _TRIM:
        _TRIM(0)  # or freed memory would be used again unseen
    try:
        Path("/proc/self/clear_refs").write_text("5")
    except OSError:
        return None
    return _fields("/proc/self/status", b"VmRSS")


def family(pid: int) -> list[psutil.Process]:
    """Return a process and its descendants, or nothing once it is gone."""
    try:
        process = psutil.Process(pid)
        return [process, *process.children(recursive=True)]
    except psutil.Error:
        return []


def _held(process: psutil.Process) -> int:
    """Without /proc. macOS tells a process's unshared memory only to root, so settle for all that is resident."""
    try:
        return process.memory_full_info().uss
    except psutil.AccessDenied:
        return process.memory_info().rss


class Family:
    """A process and its descendants, cheap enough to look at every few milliseconds."""

    def __init__(self, pid: int) -> None:
        self._pid = pid
        self._newest = b""  # the id of the system's newest process, when the members were last found
        self._members: list[psutil.Process] = []

    @property
    def members(self) -> list[psutil.Process]:
        """Finding them means reading every process, so do that only after the system has started one."""
        newest = b""
        with suppress(OSError):
            newest = Path("/proc/loadavg").read_bytes().split()[-1]
        if not newest or newest != self._newest:
            self._newest, self._members = newest, family(self._pid)
        return self._members

    def in_use(self) -> int:
        """Return the bytes of data that they hold. Shared pages count once, and untouched ones not at all."""
        total, members = 0, self.members
        file, names = ("status", b"RssAnon|RssShmem") if len(members) == 1 else ("smaps_rollup", b"Pss_Anon|Pss_Shmem")
        for process in members:
            with suppress(psutil.Error):
                total += _fields(f"/proc/{process.pid}/{file}", names) or _held(process)
        return total
