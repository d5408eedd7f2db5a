"""Start a command so that the system's record of its peak memory is its own.

That record, `ru_maxrss`, starts from the size of the process that forked the command. So a shell of under a megabyte
forks it and exits, and this process adopts the orphan in order to wait for it. Only Linux allows that.
"""

import ctypes
import os
import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_SET_CHILD_SUBREAPER = 36  # as in linux/prctl.h
# The command waits for a line on the socket that is the shell's standard input, so that the shell is not timed.
_GATED = 'file=$1; shift; exec 3<&0; (read -r go <&3 && exec "$@" <"$file" 3<&-) & echo $! >&3'


@contextmanager
def _adopting() -> Iterator[None]:
    """Only for a moment, or every orphan of any variant would become ours to wait for."""
    control = ctypes.CDLL(None).prctl
    control(_SET_CHILD_SUBREAPER, ctypes.c_ulong(1), 0, 0, 0)
    try:
        yield
    finally:
        control(_SET_CHILD_SUBREAPER, ctypes.c_ulong(0), 0, 0, 0)


class Launch:
    """A command that is ready to start, with `file` as its standard input and `output` as its standard output."""

    def __init__(self, words: list[str], file: Path, output: int, folder: str) -> None:
        self._words, self._file, self._output, self._folder = words, file, output, folder
        self._gate: socket.socket | None = None
        self.pid, self.status = 0, 0
        self.peak: int | None = None  # bytes, of its largest process
        if sys.platform == "linux":
            self._gate, theirs = socket.socketpair()
            with theirs, _adopting():
                shell = ["/bin/sh", "-c", _GATED, "sh", str(file), *words]
                subprocess.run(shell, stdin=theirs.fileno(), stdout=output, cwd=folder, check=True)
            self.pid = int(self._gate.recv(32))

    def start(self) -> None:
        if self._gate:
            with self._gate:
                self._gate.sendall(b"\n")
        else:
            with self._file.open("rb") as source:
                self._process = subprocess.Popen(self._words, stdin=source, stdout=self._output, cwd=self._folder)
            self.pid = self._process.pid

    def wait(self) -> None:
        if self._gate:
            _, status, usage = os.wait4(self.pid, 0)
            self.status, self.peak = os.waitstatus_to_exitcode(status), 1024 * usage.ru_maxrss
        else:
            self.status = self._process.wait()
