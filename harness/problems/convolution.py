"""(max,+) convolution of a sequence of length n with one of length m."""

import numpy as np
from numpy.random import Generator as Random

from algorithms.convolution import api
from algorithms.convolution.step_concave import infer_step
from harness.problems.model import Generator, Instance, Problem, generator, method_variants

GENERATORS: dict[str, Generator] = {}


@generator(GENERATORS, "1 <= n", "1 <= m")
def arbitrary(rng: Random, n: int, m: int | None = None, entry: int = 10**6) -> Instance:
    """Two uniform sequences; m is n by default."""
    return Instance(tuple(rng.integers(-entry, entry + 1, length) for length in (n, m or n)))


@generator(GENERATORS, "1 <= n", "1 <= m", "1 <= k")
def step_concave(rng: Random, n: int, k: int, m: int | None = None, entry: int = 10**6) -> Instance:
    """A random walk, and a k-step concave sequence with slopes up to `entry`."""
    slopes = np.sort(rng.integers(-entry, entry + 1, (m or n) // k + 1))[::-1]
    walk = rng.integers(-entry, entry + 1, n).cumsum()
    return Instance((walk, slopes.cumsum()[np.arange(m or n) // k]))


@generator(GENERATORS, "1 <= n", "1 <= m")
def concave(rng: Random, n: int, m: int | None = None, entry: int = 10**6) -> Instance:
    """A random walk, and a concave sequence with slopes up to `entry`."""
    return step_concave(rng, n, 1, m, entry)


CONVOLUTION = Problem(
    "(max,+) convolution",
    ("a", "b"),
    GENERATORS,
    method_variants(
        api.counted_convolve,
        {"naive": "n * m", "concave": "n + m", "step_concave": "n + m", "auto": "n * m"},
        api.METHODS,
    ),
    {"n": lambda a, b: len(a), "m": lambda a, b: len(b), "k": lambda a, b: infer_step(np.asarray(b))},
    "naive",
)
