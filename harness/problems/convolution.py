"""(max,+) convolution of a sequence of length n with one of length m."""

import numpy as np
from numpy.random import Generator as Random

from capdp.algorithms.convolution import api
from capdp.algorithms.convolution.concave import first_bend
from capdp.algorithms.convolution.step_concave import infer_step
from capdp.harness.core.calls import Instance
from capdp.harness.problems.model import Generator, Problem, generator, method_variants
from capdp.harness.problems.mutations import vary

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


def _mutate(rng: Random, instance: Instance, origin: Instance) -> Instance:
    """A b that is step concave stays so, with other slopes."""
    (a, b), (first_a, first_b) = (map(np.asarray, side.arguments) for side in (instance, origin))
    step = infer_step(first_b)
    slopes = np.diff(first_b[::step])
    if rng.random() < 0.5 or len(slopes) < 2:
        return Instance((vary(rng, a, first_a), b))
    if first_bend(first_b[::step]) is not None:
        return Instance((a, vary(rng, b, first_b)))
    levels = np.append(0, np.sort(vary(rng, np.diff(b[::step]), slopes))[::-1]).cumsum()
    return Instance((a, b[0] + levels[np.arange(len(b)) // step]))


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
    mutate=_mutate,
)
