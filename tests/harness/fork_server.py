"""Give the tests their measuring processes as forks of one that has already done the imports.

A new interpreter takes 0.3 s to load NumPy and capdp, or 1 s with Numba, and the tests need hundreds. A fork takes
milliseconds. It then runs the same program, with the same arguments, files and environment. capdp itself never forks
them, since pages shared with a server would slow a first call and blur its memory.

The tests hold a `ForkServer`, which runs this file as its process.
"""

import gc
import json
import os
import runpy
import select
import signal
import socket
import subprocess
import sys
import threading

CHILD = "capdp.harness.run.child"

IMPORTS = f"""
import numpy.random, {CHILD}.measure, {CHILD}.search
import pytest  # a function that a test passes in brings the test's module along
from capdp.harness.core.identity import installed_code
installed_code()  # the fingerprint is that of the code as it was imported
"""
IMPORTS_AND_NUMBA = f"""{IMPORTS}
import capdp.harness.problems.knapsack, numba
numba.njit(lambda: 0)()  # Numba loads the rest of itself when it first compiles
"""

_DESCRIPTORS = 5  # the line to the test, the log, the connection, the lifeline and the clock


class Fork:
    """The part of `Popen` that a supervisor uses. The server sends the process's id, and later its exit status."""

    def __init__(self, line, request):
        self._line = line.makefile("rwb", buffering=0)
        line.sendall(json.dumps(request).encode() + b"\n")
        self.pid = int(self._line.readline())
        self.returncode = None

    def _read_status(self, timeout):
        if self.returncode is None and select.select([self._line], [], [], timeout)[0]:
            with self._line:
                self.returncode = int(self._line.readline())
        return self.returncode

    def poll(self):
        return self._read_status(0)

    def wait(self, timeout=None):
        if self._read_status(timeout) is None:
            raise subprocess.TimeoutExpired(CHILD, timeout)
        return self.returncode


class ForkServer:
    """It starts at the first request, runs `preparation`, and ends when it is closed or the tests end."""

    def __init__(self, preparation):
        self._preparation = preparation
        self._requests, self._servers_end = socket.socketpair()
        self._process = None
        self._lock = threading.Lock()

    def fork(self, arguments, shared, log, environment):
        ours, theirs = socket.socketpair()
        with ours:
            with theirs, self._lock:
                if self._process is None:
                    self._start(environment)
                socket.send_fds(self._requests, [b"f"], [theirs.fileno(), log, *shared])
            return Fork(ours, {"arguments": arguments, "folder": os.getcwd(), "environment": environment})

    def _start(self, environment):
        with self._servers_end:
            command = [sys.executable, "-P", __file__, self._preparation]
            self._process = subprocess.Popen(
                command, stdin=self._servers_end, stdout=subprocess.DEVNULL, env=environment, cwd="/"
            )

    def close(self):
        self._requests.close()
        self._servers_end.close()
        if self._process:
            self._process.wait()


def _become_measuring_process(line, log, shared):
    with line.makefile("rb") as requests:
        request = json.loads(requests.readline())
    os.setsid()
    line.sendall(b"%d\n" % os.getpid())  # only now can its group be killed
    line.close()
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(log, 2)
    os.chdir(request["folder"])
    os.environ.clear()
    os.environ.update(request["environment"])
    sys.argv[1:] = *map(str, shared), *request["arguments"]
    runpy.run_module(CHILD, run_name="__main__", alter_sys=True)


def _serve(preparation):
    """Each request gets a fork that waits for the measuring process, since only a parent can learn an exit status."""
    exec(preparation, {})
    gc.freeze()
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # so that no ended fork lingers
    requests = socket.socket(fileno=0)
    while descriptors := socket.recv_fds(requests, 1, _DESCRIPTORS)[1]:
        if os.fork() == 0:
            requests.detach()
            _start_and_wait(*descriptors)
        for descriptor in descriptors:
            os.close(descriptor)


def _start_and_wait(line, log, *shared):
    line = socket.socket(fileno=line)
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    if (child := os.fork()) == 0:
        _become_measuring_process(line, log, shared)
        sys.exit()
    try:
        for descriptor in shared:  # or the supervisor would not see the connection close
            os.close(descriptor)
        line.sendall(b"%d\n" % os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
    finally:
        os._exit(0)


if __name__ == "__main__":
    _serve(sys.argv[1])
