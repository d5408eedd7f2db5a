"""The measuring process: `python -m capdp.harness.run.child CONNECTION LIFELINE CLOCK SCRATCH`.

It answers requests on a connection of its own, so nothing that a plug-in prints can reach the results.
"""

import faulthandler
import os
import shutil
import signal
import sys
import traceback
from functools import cache
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any


def _guard(connection: int, lifeline: int, scratch: str) -> None:
    """Fork a process that ends this whole group once the supervisor is gone, even by SIGKILL.

    A thread could not, since a compiled loop may never release the GIL. It is forked twice, so that it is
    no descendant, and its memory is not the variant's.
    """
    if os.fork() == 0:
        if os.fork():
            os._exit(0)
        os.close(connection)
        os.read(lifeline, 1)
        shutil.rmtree(scratch, ignore_errors=True)
        os.killpg(0, signal.SIGKILL)
    os.wait()
    os.close(lifeline)
    os.set_inheritable(connection, False)


def _describe(error: BaseException) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    place = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})"
    text = f"exited with {error.code}" if isinstance(error, SystemExit) else f"{type(error).__name__}: {error}"
    return text[:1000] + place


def _serve(connection: Connection, clock: int, scratch: Path) -> None:
    from capdp.harness.identity import installed_code
    from capdp.harness.run.child import counting, imports, instance_file, instances, loading, measure, search
    from capdp.harness.run.clock import Clock

    sys.path.append(str(scratch))
    os.environ[loading.SCRATCH] = str(scratch)
    stopwatch = measure.Stopwatch(Clock(clock), scratch)
    counter = cache(lambda: counting.Counter(stopwatch))

    def generate(recipe: Any) -> tuple[bytes | None, dict[str, Any], dict[str, str]]:
        return *instances.generate(recipe), imports.unlisted_imports([recipe.generator])

    def export(recipe: Any) -> tuple[str, str]:
        with instances.built(recipe) as instance:
            return instance_file.as_file(recipe.problem, instance)

    handlers: dict[str, Any] = {
        "identify": installed_code,
        "generate": generate,
        "export": export,
        "warm up": lambda *request: measure.warm_up(stopwatch, *request),
        "measure": lambda *request: measure.measure(stopwatch, *request),
        "search": lambda *request: search.climb(stopwatch, *request),
        "warm up counting": lambda *request: counter().warm_up(*request),
        "count": lambda *request: counter().count(*request),
        "count command": lambda *request: counting.count_command(stopwatch, *request),
    }
    while True:
        name, arguments = connection.recv()
        try:
            reply = "ok", handlers[name](*arguments)
        except BaseException as error:
            reply = "memory" if isinstance(error, MemoryError) else "error", _describe(error)
        connection.send(reply)


if __name__ == "__main__":
    _guard(int(sys.argv[1]), int(sys.argv[2]), sys.argv[4])
    faulthandler.enable()
    _serve(Connection(int(sys.argv[1])), int(sys.argv[3]), Path(sys.argv[4]))
