"""Check an answer on a hardness construction against the source problem, solved directly."""

from functools import partial
from typing import Any

import numpy as np

from capdp.algorithms.reductions.three_way import ThreeWay
from capdp.harness.core.calls import Answer, Instance
from capdp.harness.problems.model import WrongAnswerError, require


def random_three_way(rng: np.random.Generator, k: int, entry: int) -> ThreeWay:
    return ThreeWay(*rng.integers(-entry, entry + 1, (3, k + 1)))


def _check(reduction: Any, answer: Answer) -> None:
    optimum = reduction.source.optimum()
    decoded = reduction.decode_value(int(answer.value if np.ndim(answer.value) == 0 else answer.value[-1]))
    require(decoded == optimum, f"the value decodes to {decoded}, but the convolution gives {optimum}")
    if answer.solution is not None:
        try:
            worth = reduction.source.worth(reduction.decode(np.asarray(answer.solution, dtype=np.int64)))
        except ValueError as error:
            raise WrongAnswerError(f"the solution does not decode: {error}") from None
        require(worth == optimum, f"the solution decodes to {worth}, but the convolution gives {optimum}")


def checked_by_convolution(arguments: tuple[Any, ...], reduction: Any) -> Instance:
    return Instance(arguments, check=partial(_check, reduction))
