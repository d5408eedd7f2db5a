"""Refusals that come before the work: sums past 64 bits, and tables past free memory."""

import os
from contextlib import suppress
from pathlib import Path

import numpy as np

from algorithms.results import INT_MAX, Array

_ALWAYS_FITS = 1 << 24


def free_memory() -> int:
    """Return the bytes that this process may still take, within its container's limit if any."""
    try:
        free = 1024 * int(Path("/proc/meminfo").read_text().split("MemAvailable:")[1].split()[0])
    except (OSError, IndexError):
        pages = os.sysconf("SC_PHYS_PAGES") if hasattr(os, "sysconf") else 0
        return pages * os.sysconf("SC_PAGE_SIZE") if pages else INT_MAX
    with suppress(OSError, ValueError):
        free = min(free, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return free


def fits_in_memory(size: int) -> bool:
    return size <= _ALWAYS_FITS or size <= free_memory()


def require_memory(size: int, what: str, advice: str) -> None:
    if not fits_in_memory(size):
        raise MemoryError(
            f"{what} needs {min(size, 2**100) / 2**30:,.1f} GiB and {free_memory() / 2**30:,.1f} GiB is free; {advice}"
        )


def require_int64(magnitude: int, what: str) -> None:
    if magnitude > INT_MAX:
        raise OverflowError(
            f"{what} can pass 2^63 - 1, the most that the kernels hold; use a coarser unit, or round to fewer decimals"
        )


def largest_magnitude(numbers: Array) -> int:
    return max(int(numbers.max()), -int(numbers.min())) if numbers.size else 0


def exact_sum(numbers: Array) -> int:
    """Add 64-bit integers without wrapping, by adding their two halves apart."""
    return (int((numbers >> 32).sum()) << 32) + int((numbers & 0xFFFFFFFF).sum())


def exact_dot(counts: Array, numbers: Array) -> int:
    used = np.flatnonzero(counts)
    counts, numbers = counts[used], numbers[used]
    if largest_magnitude(counts) * largest_magnitude(numbers) * len(used) <= INT_MAX:
        return int(counts @ numbers)
    return sum(count * number for count, number in zip(counts.tolist(), numbers.tolist(), strict=True))
