"""The limits of the call in progress, shared between the measuring process and its supervisor.

They live in a shared page, so starting a timed call sends no message and wakes no other process.
"""

import math
import mmap
import time
from enum import IntEnum

SIZE = 32


class Phase(IntEnum):
    SETUP = 0  # starting, generating, checking or compiling
    WARMUP = 1
    CALL = 2


SETUP_SECONDS = 600


class Clock:
    def __init__(self, descriptor: int) -> None:
        self._numbers = memoryview(mmap.mmap(descriptor, SIZE)).cast("d")

    def set(self, phase: Phase, deadline: float, ceiling: float = math.inf) -> None:
        """`deadline` is on the monotonic clock, and `ceiling` is the bytes in use with all descendants."""
        self._numbers[1] = math.inf
        self._numbers[0], self._numbers[2] = float(phase), float(ceiling)
        self._numbers[1] = float(deadline)

    def allow_call(self, seconds: float) -> None:
        self.set(Phase.CALL, time.monotonic() + seconds)

    def get(self) -> tuple[Phase, float, float]:
        phase, deadline, ceiling = self._numbers[:3]
        return Phase(int(phase)), deadline, ceiling

    @property
    def peak(self) -> int:
        """The most memory that the supervisor has seen in use. It looks only while this is not 0."""
        return int(self._numbers[3])

    @peak.setter
    def peak(self, size: int) -> None:
        self._numbers[3] = float(size)
