"""How Valgrind's callgrind is started, and what it leaves behind."""

import re
import shutil
from pathlib import Path

from capdp.harness.errors import InputError

SLOWDOWN = 200  # times the limit that a call may take under Valgrind

# Numba's kernels are compiled for the baseline processor, which Valgrind can always run. That is done
# beforehand and outside Valgrind, and reaches it through Numba's cache.
PORTABLE = {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}
# Left to itself, malloc moves this threshold, and a count would depend on the calls before it.
STEADY = {"MALLOC_MMAP_THRESHOLD_": str(2**17)}

MARKER = "getppid"  # a function of libc that next to nothing calls
UNSEEN = "it uses other processes, which only the count of a `command` can follow"


def require_valgrind() -> None:
    if not (shutil.which("valgrind") and shutil.which("vgdb")):
        raise InputError(
            "`cost: instructions` needs Valgrind, which is not on PATH; install it with `apt-get install valgrind` "
            "or your system's equivalent"
        )


def _callgrind(folder: Path, *options: str) -> list[str]:
    output = f"--callgrind-out-file={str(folder).replace('%', '%%')}/callgrind.%p"
    return ["valgrind", "--quiet", "--tool=callgrind", "--dump-line=no", output, *options]


def gate(folder: Path) -> str:
    """The option by which `vgdb` finds Valgrind, and that keeps their pipes in the scratch folder."""
    return f"--vgdb-prefix={folder}/vgdb"


def for_process(folder: Path) -> list[str]:
    """Counting starts switched off, which spares most of the start-up. Each call of MARKER ends a count."""
    return _callgrind(folder, "--instr-atstart=no", f"--dump-before={MARKER}", gate(folder))


def for_command(folder: Path) -> list[str]:
    """Follow every descendant. A count ends before a fork, or both sides would report it, and before an exec,
    which would lose it."""
    ends = (f"--dump-before={name}" for name in ("fork", "vfork", "posix_spawn*", "execve"))
    return _callgrind(folder, "--trace-children=yes", "--vgdb=no", *ends)


def take_counts(folder: Path) -> list[int]:
    """Return the counts written so far, oldest first for one process, and delete them."""
    counts = []
    for path in sorted(folder.glob("callgrind.*"), key=lambda path: (len(path.name), path.name)):
        if found := re.search(rb"^summary: (\d+)", path.read_bytes(), re.MULTILINE):
            counts.append(int(found[1]))
            path.unlink()
    return counts
