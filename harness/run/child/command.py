"""An external command as a variant."""

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from capdp.harness.core.calls import Instance
from capdp.harness.core.errors import ending
from capdp.harness.core.recipes import Code
from capdp.harness.core.variants import filled
from capdp.harness.readers.tables.numerals import read_number
from capdp.harness.run import memory
from capdp.harness.run.child.instance_file import as_file
from capdp.harness.run.child.instances import measured_parameters
from capdp.harness.run.job import Job
from capdp.harness.run.usage import Meter, Usage


class Call(NamedTuple):
    result: Any
    seconds: float
    peak: int | None
    usage: Usage | None
    cached: bool = False  # it remembers results, but this call could not look its own up
    is_lazy: bool = False  # its result had to be run to its end
    is_disturbed: bool = False  # it imported or compiled something
    yardstick: float = 0.0  # the seconds that a fixed loop took around it

    @property
    def unloaded_seconds(self) -> float:
        """Load stretches the wall time, and reading the meter the CPU time. Only the first counts for a call that
        waits."""
        return self.seconds if self.usage is None or self.usage.own_gap else min(self.seconds, self.usage.cpu)


class CommandLine(NamedTuple):
    words: list[str]
    file: Path  # of the instance, which is also standard input


def _last_line(output: bytes) -> Any:
    line = "".join(output.decode(errors="replace").strip().splitlines()[-1:]).strip()
    with suppress(ValueError):
        return json.loads(line, parse_float=Decimal)
    if (number := read_number(line)) is None:
        raise ValueError(f"the command's last line must be a number or JSON, but was {line[:80]!r}")
    return number


def _watch_peak(pid: int, peaks: list[int], finished: threading.Event) -> None:
    """A child's `ru_maxrss` starts from ours, so sample VmHWM, which starts afresh at exec."""
    pause, family = 0.001, memory.Family(pid)
    while not finished.is_set():
        peaks.append(family.in_use() if len(family.members) > 1 else memory.highest(pid) or 0)
        finished.wait(pause := min(0.05, pause * 1.2))


def command_line(job: Job, instance: Instance, scratch: Path) -> CommandLine:
    """Write the instance's file, and fill in the names in braces. Where the grid gave a size, that stands."""
    suffix, text = as_file(job.recipe.problem, instance)
    (file := scratch / f"instance{suffix}").write_text(text)
    values = measured_parameters(job.recipe.problem, instance) | job.recipe.values
    values |= {"seed": job.recipe.seed, "instance": file}
    return CommandLine([filled(word, values) for word in job.variant.code.target], file)


def run_command(code: Code, line: CommandLine, watch: bool) -> Call:
    """`watch` samples the peak memory."""
    words, file = line
    peaks: list[int] = []
    finished = threading.Event()
    # Output goes to a file, so a grandchild that keeps it open cannot hold us up.
    with file.open("rb") as source, tempfile.TemporaryFile() as output:
        meter, start = Meter(), time.perf_counter()
        process = subprocess.Popen(words, stdin=source, stdout=output, cwd=code.root)
        if watch and sys.platform == "linux":
            threading.Thread(target=_watch_peak, args=(process.pid, peaks, finished), daemon=True).start()
        seconds, usage = meter.of_command(process, start)
        finished.set()
        if (status := process.returncode) not in code.exit_codes:
            hint = "; if that means success, list it under `exit_codes`" if status >= 0 else ""
            raise ChildProcessError(f"the command {ending(status)}{hint}")
        output.seek(max(0, os.fstat(output.fileno()).st_size - 10**8))
        result = _last_line(output.read())
    if isinstance(result, dict) and "items" in result and "counts" in result:  # as `capdp solve --json` prints
        result = {"value": result.get("value")}
    peak = max(peaks, default=0) or None
    if isinstance(result, dict) and "seconds" in result:  # of a part of the process, whose CPU time is unknown
        return Call(result, float(result["seconds"]), peak, None)
    return Call(result, seconds, peak, usage)
