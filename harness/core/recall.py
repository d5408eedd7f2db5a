"""When a repeat is so much cheaper than the first call that the variant may have looked its answer up."""

from typing import NamedTuple

_FAR = 3  # times; the machine's speed drifts by less than this

# What a first call may take on top of that, with nothing remembered.
JUST_RUN = 2e-5  # seconds, if the code has just run on another instance
COLD_START = 5e-3  # seconds otherwise, and for a call that waits
_LEARNT, _MOST_LEARNT = 7, 1e-3  # times a repeat, and seconds: the processor learns the branches of a short call
FRESH_MEMORY = 2e-9  # seconds for each byte, which a virtual machine usually takes to hand out new pages
_MOST_FOR_MEMORY = 30  # times a repeat, which has to touch those pages too


class Work(NamedTuple):
    """What one call cost."""

    seconds: float  # without waiting for a core
    start_up: float = COLD_START  # as much of that as may be due to starting cold
    peak_bytes: int = 0
    ops: int | None = None


def is_far_cheaper(repeat: Work, first: Work, seconds_a_byte: float = FRESH_MEMORY) -> bool:
    if first.ops is not None and repeat.ops is not None and first.ops > _FAR * max(1, repeat.ops):
        return True
    learnt = min(_LEARNT * repeat.seconds, _MOST_LEARNT)
    new_pages = min(_MOST_FOR_MEMORY * repeat.seconds, seconds_a_byte * first.peak_bytes)
    return first.seconds - first.start_up - learnt - new_pages > _FAR * repeat.seconds
