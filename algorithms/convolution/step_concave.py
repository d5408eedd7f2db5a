"""(max,+) convolution with a k-step concave sequence in O(m + n) (Lemma 3.3).

Such a sequence is a run of k zeros convolved with its every k-th entry, spread k apart. The first is
a sliding maximum, and the second is Lemma 3.2 on each residue modulo k.

The printed proof takes the last step to be k entries long. A shorter one gets its own window here.
"""

import numpy as np

from capdp.algorithms.compiled import kernel
from capdp.algorithms.convolution.concave import convolve_residues, first_bend
from capdp.algorithms.results import INT_MIN, Array, Counted


@kernel
def _sliding_maximum(a: Array, window: int) -> tuple[Array, int]:
    """Return a ⊕ (`window` zeros). The queue holds the positions that no later entry has matched."""
    result = np.empty(len(a) + window - 1, np.int64)
    queue = np.empty(len(a), np.int64)
    head = tail = ops = 0
    for index in range(len(result)):
        if index < len(a):
            while tail > head and a[queue[tail - 1]] <= a[index]:
                tail -= 1
                ops += 1
            queue[tail] = index
            tail += 1
        if queue[head] <= index - window:
            head += 1
        result[index] = a[queue[head]]
        ops += 1
    return result, ops


def infer_step(b: Array) -> int:
    """Return the largest k such that b changes only at multiples of k. If any k suits b, this one does."""
    return int(np.gcd.reduce(np.flatnonzero(b[1:] != b[:-1]) + 1)) or 1


def step_concave_convolve(a: Array, b: Array) -> Counted[Array]:
    """Return a ⊕ b for b that is k-step concave for some k."""
    step = infer_step(b)
    levels = b[::step].copy()
    if (bend := first_bend(levels)) is not None:
        i = bend * step
        raise ValueError(
            f"b is not step concave: its step is {step}, and b[{i + step}] - b[{i}] > "
            f"b[{i}] - b[{i - step}]; use method='auto'"
        )
    full_steps, short_step = divmod(len(b), step)
    result = np.full(len(a) + len(b) - 1, INT_MIN, dtype=np.int64)
    widened, ops = _sliding_maximum(a, step)
    ops += convolve_residues(widened, result[: len(result) - short_step], step, levels[:full_steps])
    if short_step:
        widened, more = _sliding_maximum(a, short_step)
        tail = result[full_steps * step :]
        np.maximum(tail, widened + levels[-1], out=tail)
        ops += more
    return Counted(result, ops)
