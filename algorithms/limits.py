"""Refusals that come before the work: sums past 64 bits, and tables past free memory."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from capdp.algorithms.results import INT_MAX, Array

_ALWAYS_FITS = 1 << 24
_ROOT = Path("/")
# Where each is mounted, and its names for the limit, the usage, and the cached files that would make way.
_CGROUP_V1 = "sys/fs/cgroup/memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"
_CGROUP_V2 = "sys/fs/cgroup", "memory.max", "memory.current", "inactive_file"


def _room_in_cgroups() -> Iterator[int]:
    """Yield each limit less what is in use, from this process's group up to the root, in either version."""
    try:
        groups = re.findall(r"^\d+:(|.*\bmemory\b.*?):/(.*)$", (_ROOT / "proc/self/cgroup").read_text(), re.MULTILINE)
    except OSError:
        groups = [("", "")]
    for controllers, group in groups:
        mount, limit, usage, spare = _CGROUP_V1 if controllers else _CGROUP_V2
        for folder in (_ROOT / mount / part for part in (Path(group), *Path(group).parents)):
            with suppress(OSError, ValueError):  # no such file, or "max"
                room = int((folder / limit).read_text())
                with suppress(OSError, IndexError):
                    room -= int((folder / usage).read_text())
                    room += int(re.findall(rf"^{spare} (\d+)", (folder / "memory.stat").read_text(), re.MULTILINE)[0])
                yield room


def free_memory() -> int:
    """Return the bytes that this process may still take, within its container's limit if any."""
    try:
        free = 1024 * int((_ROOT / "proc/meminfo").read_text().split("MemAvailable:")[1].split()[0])
    except (OSError, IndexError):
        import psutil  # only where there is no /proc, as on macOS

        return int(psutil.virtual_memory().available)
    return max(0, min([free, *_room_in_cgroups()]))


def fits_in_memory(size: int) -> bool:
    return size <= _ALWAYS_FITS or size <= free_memory()


def require_memory(size: int, what: str, advice: str) -> None:
    if not fits_in_memory(size):
        raise MemoryError(
            f"{what} needs {min(size, 2**100) / 2**30:,.1f} GiB and {free_memory() / 2**30:,.1f} GiB is free; {advice}"
        )


def out_of_room(allowance: int) -> MemoryError:
    return MemoryError(
        f"the search needs more than the {allowance / 2**30:,.1f} GiB that it may use; set `memory` or `seconds` to "
        "get the best packing found and a bound, or round the weights to a coarser unit"
    )


def require_int64(magnitude: int, what: str) -> None:
    if magnitude > INT_MAX:
        raise OverflowError(
            f"{what} can pass 2^63 - 1, the most that the kernels hold; use a coarser unit, or round to fewer decimals"
        )


def extremes(numbers: Array) -> tuple[int, int]:
    """Return the least and the greatest number, or zeros. On a short array, `min` and `max` take four times as long."""
    if not numbers.size:
        return 0, 0
    return int(numbers.item(numbers.argmin())), int(numbers.item(numbers.argmax()))


def largest_magnitude(numbers: Array) -> int:
    least, most = extremes(numbers)
    return max(most, -least)


def exact_sum(numbers: Array) -> int:
    """Add 64-bit integers without wrapping, by adding their two halves apart if need be."""
    if largest_magnitude(numbers) * len(numbers) <= INT_MAX:
        return int(np.add.reduce(numbers))
    return (int((numbers >> 32).sum()) << 32) + int((numbers & 0xFFFFFFFF).sum())


def exact_dot(counts: Array, numbers: Array) -> int:
    if largest_magnitude(counts) * largest_magnitude(numbers) * len(counts) <= INT_MAX:
        return int(counts.dot(numbers))
    used = np.flatnonzero(counts)
    return sum(count * number for count, number in zip(counts[used].tolist(), numbers[used].tolist(), strict=True))
