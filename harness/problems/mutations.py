"""Changes to a list of numbers that tend to make algorithms slow, each on a random stretch of it.

They make patterns rather than noise, so a thousand steps do as much for a long list as for a short one.
"""

import math
from collections.abc import Callable
from itertools import count

import numpy as np
from numpy.random import Generator as Random

from capdp.algorithms.results import Array
from capdp.harness.core.calls import Instance

_PRIME_TRIALS = 10**6  # past this, a size's next prime is not looked for


def stretch(rng: Random, length: int) -> slice:
    """The whole a third of the time, and otherwise one of any scale."""
    size = length if rng.random() < 1 / 3 else max(1, round(length ** rng.uniform(0, 1)))
    start = int(rng.integers(length - size + 1))
    return slice(start, start + size)


def reorder(rng: Random, keys: Array) -> Array:
    """Return positions that sort, reverse, rotate, shuffle or repeat these keys."""
    places, rising = np.arange(len(keys)), np.argsort(keys, kind="stable")
    orders: list[Callable[[], Array]] = [
        lambda: rising,
        lambda: rising[::-1],
        lambda: places[::-1],
        lambda: np.concatenate((rising[::2], rising[1::2][::-1])),  # up and then down
        lambda: np.concatenate((rising[::2][::-1], rising[1::2])),
        lambda: np.roll(places, rng.integers(len(keys))),
        lambda: rng.permutation(places),
        lambda: places % max(1, round(len(keys) ** rng.random())),
    ]
    return orders[rng.integers(len(orders))]()


def _table_size(rng: Random, length: int) -> int:
    """Guess the size of a table for this many keys."""
    size = max(2, int(length * rng.choice([1, 1, 2, 2, 4, 3, 1.5, 0.5])))
    match rng.integers(4):
        case 0:
            return 1 << (size - 1).bit_length()
        case 1 if size < _PRIME_TRIALS:
            above = count(size + int(rng.integers(2)))
            return next(item for item in above if all(item % divisor for divisor in range(2, math.isqrt(item) + 1)))
        case 2:
            return size + int(rng.choice([-1, 1]))
    return size


def _progression(rng: Random, size: int, length: int, low: int, high: int) -> Array:
    """Numbers that agree modulo as many likely sizes of a table as the range has room for."""
    stride = _table_size(rng, length)
    for _ in range(rng.integers(4)):
        if (wider := math.lcm(int(stride), int(_table_size(rng, length)))) * size <= high - low:
            stride = wider
    steps = np.arange(size) % ((high - low) // stride + 1)
    return low + (-low % stride if stride * size < high - low else 0) + stride * steps


def renumber(rng: Random, part: Array, origin: Array) -> Array:
    """Return new numbers for a stretch, within the range of the generator's list `origin`."""
    low, high, size, whole = origin.min(), origin.max(), len(part), origin.dtype.kind != "f"

    def drawn(number: int) -> Array:
        return rng.integers(low, high, number, endpoint=True) if whole else rng.uniform(low, high, number)

    match rng.integers(6):
        case 0:
            return drawn(size)
        case 1:
            return np.full(size, rng.choice([low, high, rng.choice(part), drawn(1)[0]]))
        case 2:
            return rng.choice(drawn(int(rng.integers(2, 5))), size)
        case 3 | 4 if whole and int(high) - int(low) < 2**62:
            return _progression(rng, size, len(origin), int(low), int(high))
    reach = (float(high) - float(low)) * 10 ** rng.uniform(-6, 0)
    return within(part + rng.uniform(-1, 1, size) * max(reach, whole), origin)


def within(numbers: Array, origin: Array) -> Array:
    """Round floats to the type and range of the generator's list."""
    rounded = numbers if origin.dtype.kind == "f" else np.rint(numbers).clip(-(2**63) + 1024, 2**63 - 1024)
    return rounded.astype(origin.dtype).clip(origin.min(), origin.max())


def vary(rng: Random, numbers: Array, origin: Array) -> Array:
    """Change a stretch of a list, or of a table's rows. A table's columns each keep their own range."""
    changed, part = numbers.copy(), stretch(rng, len(numbers))
    column = (int(rng.integers(numbers.shape[1])),) if numbers.ndim == 2 else ()
    if rng.random() < 0.5:
        changed[part] = numbers[part][reorder(rng, numbers[(part, *column)])]
    else:
        changed[(part, *column)] = renumber(rng, numbers[(part, *column)], origin[(slice(None), *column)])
    return changed


def keeping_ends(rng: Random, numbers: Array, origin: Array) -> Array:
    """As `vary`, for a list whose greatest magnitude is a parameter."""
    changed, largest = vary(rng, numbers, origin), origin[np.abs(origin).argmax()]
    if np.abs(changed).max() < abs(largest):
        changed[rng.integers(len(changed))] = largest
    return changed


def one_argument(*places: int) -> Callable[[Random, Instance, Instance], Instance]:
    """Return the mutation of a problem in which these arguments may be any numbers."""

    def mutate(rng: Random, instance: Instance, origin: Instance) -> Instance:
        place, arguments = places[rng.integers(len(places))], list(instance.arguments)
        arguments[place] = keeping_ends(rng, np.asarray(arguments[place]), np.asarray(origin.arguments[place]))
        return Instance(tuple(arguments), instance.options)

    return mutate
