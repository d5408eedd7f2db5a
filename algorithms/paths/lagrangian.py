"""A best path of length exactly k, when the best weight f(k) is concave in k (Lemma 4.3).

Charge a penalty for each step and drop the limit: a shortest best path then has one step for each slope
of f above the penalty. Search for the penalty that gives k steps.

The printed proof stops there, but equal slopes make the length jump past k. Then a shorter and a
longer path are best at one penalty, and so is any splice of the two (Lemma 4.4). "Exactly k" also
needs negative penalties.
"""

import math
from bisect import bisect_left
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from capdp.algorithms.results import Array, Counted


class Relaxed(NamedTuple):
    """A shortest best path at one penalty, and its weight before the penalty."""

    penalty: Any  # int, or float where the weights are floats
    weight: Any
    path: Array
    ops: int = 0


Relax = Callable[[Any], Relaxed]
# joins(long, j, short, i): may long[:j] go on with short[i:]?
Joins = Callable[[Array, int, Array, int], bool]


def splice(short: Array, long: Array, k: int, joins: Joins) -> Array:
    """Return a best path of k steps from two that are best at one penalty.

    Where `joins` turns from false to true, the remaining pieces join too. The two new paths lose
    nothing in total, so both are best. Any such turn will do, so bisection needs no monotonicity.
    """
    if len(long) == k:
        return long
    extra = k - len(short)
    if not extra:
        return short
    i = bisect_left(range(len(short)), True, key=lambda i: joins(long, i + extra, short, i))
    return np.concatenate((long[: i + extra], short[i:]))


def bracket(relax: Relax, k: int, few: Relaxed, penalty: int, step: int) -> tuple[Relaxed, Relaxed]:
    """Lower the penalty in growing steps until a path has at least k steps. One must exist."""
    while len((many := relax(penalty)).path) < k:
        few = many._replace(ops=few.ops + many.ops)
        penalty, step = penalty - step, 4 * step
    return few, many


def _interpolate(few: Relaxed, many: Relaxed, k: int) -> float | None:
    """Guess the penalty for k steps, taking length to be a power of the penalty."""
    if many.penalty <= 0 or not len(few.path):
        return None
    share = math.log(k / len(few.path)) / math.log(len(many.path) / len(few.path))
    return float(few.penalty * (many.penalty / few.penalty) ** share)


def _bisect(relax: Relax, k: int, few: Relaxed, many: Relaxed) -> Counted[tuple[Relaxed, Relaxed]]:
    ops = 0
    while few.penalty - many.penalty > 1:
        middle = relax((few.penalty + many.penalty) // 2)
        few, many = (middle, many) if len(middle.path) < k else (few, middle)
        ops += middle.ops
    return Counted((few, many), ops)


def _cut(relax: Relax, k: int, few: Relaxed, many: Relaxed) -> Counted[tuple[Relaxed, Relaxed]]:
    """Alternate guesses with the slope of the chord. If that finds no new length, all between are tied."""
    whole = isinstance(few.penalty, int)
    ops = rounds = 0
    guessing = True
    while len(few.path) < k < len(many.path):
        rounds += 1
        if whole and rounds > 8 + (few.penalty - many.penalty).bit_length():
            ends, more = _bisect(relax, k, few, many)  # keeps the worst case logarithmic
            return Counted(ends, ops + more)
        guess = _interpolate(few, many, k) if guessing else None
        if guess is not None:
            penalty = min(max(round(guess) if whole else guess, many.penalty), few.penalty)
        else:
            rise, run = many.weight - few.weight, len(many.path) - len(few.path)
            penalty = rise // run if whole else rise / run
        middle = relax(penalty)
        ops += middle.ops
        is_new = len(few.path) < len(middle.path) < len(many.path)
        if not is_new and guess is None:
            break
        guessing = is_new and (guess is None or rounds % 4 != 0)
        if len(few.path) <= len(middle.path) <= len(many.path):  # rounding can break this for floats
            few, many = (middle, many) if len(middle.path) < k else (few, middle)
    return Counted((few, many), ops)


def path_of_length(relax: Relax, joins: Joins, k: int, few: Relaxed, many: Relaxed, eager: bool) -> Counted[Array]:
    """Return a best path of k steps, given relaxed paths of at most and at least k steps.

    Plain bisection takes one pass per bit of the range of penalties, whatever k is. An `eager` search
    takes fewer passes by guessing, and stops as soon as it meets k. Float weights are always searched so.
    """
    search = _cut if eager or isinstance(few.penalty, float) else _bisect
    (short, long), ops = search(relax, k, few, many)
    return Counted(splice(short.path, long.path, k, joins), few.ops + many.ops + ops)
