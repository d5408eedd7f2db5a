"""Choose ever larger sizes within a budget.

Each choice follows from the stored rows alone, so a run resumes. None depends on a verdict, so stopping cannot
favour one.
"""

import math
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from capdp.harness.core.columns import Cells
from capdp.harness.core.samples import unloaded_seconds

Sizes = dict[str, list[Any]]  # by axis, from easy to hard
Rows = list[tuple[dict[str, Any], Cells]]  # each with its grid point

ENOUGH_SIZES = 7  # on an axis; with fewer, a verdict is often inconclusive
_SMALLEST = 4  # below this, lower-order terms are all there is to see
_FILLING_SHARE = 0.5  # of the budget, that smaller sizes and sizes in between may take on top of it
_ALWAYS_AFFORDABLE = 0.1  # seconds for such a size
_LEAST_SPENT = 0.005  # seconds that the harness itself needs for a trial
_SLOW_START = 5e-4  # seconds; an exponential cost that starts above this cannot afford even one doubling
_EXPONENTIAL = 20  # a step that multiplies the cost by more than this is followed by a steeper one
_CHANCE_LEAP = 8  # the most that is read into a rise in something short or small


@dataclass(frozen=True)
class Ladder:
    rungs: Mapping[str, Sequence[Any]]  # the sizes that each axis may climb through
    rows: Callable[[Sizes], Rows]  # those measured so far at these sizes
    budget: Callable[[Rows], float]
    ceilings: Mapping[str, float | None]  # of columns, that no trial should pass
    allows: Callable[[Sizes], bool]  # can the generator take them?
    may_fill: bool  # capdp chose the rungs, so it may also go below and between them


def _spent(rows: list[Cells]) -> float:
    paid = (row.get("spent_seconds") or row["seconds"] or 0 for row in rows if row["status"] != "skipped")
    return sum(max(_LEAST_SPENT, seconds) for seconds in paid)


def _most(rows: list[Cells], column: str) -> float:
    return max((unloaded_seconds(row) if column == "seconds" else row.get(column) or 0 for row in rows), default=0)


def _at(rows: Rows, axis: str, size: Any) -> list[Cells]:
    return [row for values, row in rows if values[axis] == size]


def _finished(rows: list[Cells]) -> bool:
    return all(row["status"] in ("ok", "skipped") for row in rows) and _spent(rows) > 0


def _expected(last: float, before: float, most: float, steps: float) -> float:
    """Carry the last rise on for so many steps of its length."""
    factor = min(max(1, last / before), most) if before else 2
    return last * factor ** min(steps, 64)


def _steps(sizes: list[Any], new: Any, is_exponential: bool) -> float:
    """How many times as far it is to the new size as it was to the last one."""
    if min(*sizes, new) <= 0 or new < sizes[-1]:
        return 1
    if len(sizes) < 2:
        return max(1, math.log2(new / sizes[-1]))
    if is_exponential:
        return (new - sizes[-1]) / (sizes[-1] - sizes[-2])
    return math.log(new / sizes[-1]) / math.log(sizes[-1] / sizes[-2])


def _price_above(ladder: Ladder, rows: Rows, axis: str, sizes: list[Any], new: Any) -> float | None:
    """Return the seconds that a size beyond these should take, or None if it would come near a ceiling."""
    last, before = _at(rows, axis, sizes[-1]), _at(rows, axis, sizes[-2]) if sizes[1:] else []
    if not _finished(last):
        return None
    slowdown = _most(last, "seconds") / max(_most(before, "seconds"), 1e-4)
    steps = _steps(sizes, new, is_exponential=bool(before) and slowdown > _EXPONENTIAL)
    for column, ceiling in ladder.ceilings.items():
        is_long = column == "seconds" and _most(last, column) > _SLOW_START
        most = math.inf if is_long else _CHANCE_LEAP
        if ceiling and _expected(_most(last, column), _most(before, column), most, steps) > ceiling:
            return None
    # Compiling, too, can make one size dear.
    like_the_last = _expected(_spent(last), _spent(before), max(_CHANCE_LEAP, slowdown), steps)
    if slowdown <= _EXPONENTIAL or not before:
        return like_the_last
    # What was spent so far was mostly the harness's own time, which hides how steep the calls are.
    return max(like_the_last, len(last) * _expected(_most(last, "seconds"), _most(before, "seconds"), math.inf, steps))


def _with(sizes: Sizes, axis: str, size: Any) -> Sizes:
    return sizes | {axis: sorted([*sizes[axis], size])}


def _try(ladder: Ladder, sizes: Sizes, axis: str, size: int) -> Generator[Sizes, None, Sizes]:
    """Nobody asked for this size, so it is dropped again if the generator or the function fails on it."""
    if not ladder.allows(more := _with(sizes, axis, size)):
        return sizes
    yield more
    rows = ladder.rows(more)
    statuses = {row["status"] for row in _at(rows, axis, size)}
    if size > max(_finished_sizes(rows, sizes, axis), default=0):  # there, a time-out says something of the cost
        statuses.discard("timeout")
    if statuses - {"ok", "skipped"}:
        yield sizes
        return sizes
    return more


def _upwards(ladder: Ladder, sizes: Sizes) -> Generator[Sizes, None, Sizes]:
    height, climbing = dict.fromkeys(ladder.rungs, 1), list(ladder.rungs)
    while climbing:
        axis = min(climbing, key=height.__getitem__)
        if height[axis] < len(ladder.rungs[axis]):
            rows, new = ladder.rows(sizes), ladder.rungs[axis][height[axis]]
            price = _price_above(ladder, rows, axis, sizes[axis], new)
            larger = sizes | {axis: [*sizes[axis], new]}
            left = ladder.budget(rows) - _spent([row for _, row in rows])
            if price is not None and price <= left and ladder.allows(larger):
                height[axis] += 1
                yield (sizes := larger)
                continue
        climbing.remove(axis)
    return sizes


def _finished_sizes(rows: Rows, sizes: Sizes, axis: str) -> list[Any]:
    return [size for size in sizes[axis] if _finished(_at(rows, axis, size))]


def _fillers(ladder: Ladder, sizes: Sizes, axis: str) -> Iterator[tuple[int, float | None]]:
    """Yield sizes that are not on the rungs, the most useful first, each with its likely price."""
    rows, smallest = ladder.rows(sizes), sizes[axis][0]
    finished = _finished_sizes(rows, sizes, axis)
    if any(row["status"] == "error" for row in _at(rows, axis, smallest)):
        return
    if smallest // 2 >= _SMALLEST:
        yield smallest // 2, 0
    for share in (1 / 2, 1 / 4, 1 / 8) if finished else ():
        beyond = round(finished[-1] * (1 + share))
        yield beyond, _price_above(ladder, rows, axis, finished, beyond)
    for low, high in sorted(pairwise(finished), key=lambda gap: (gap[0] - gap[1], -gap[0])):
        yield (low + high) // 2, math.sqrt(_spent(_at(rows, axis, low)) * _spent(_at(rows, axis, high)))


def _filled(ladder: Ladder, sizes: Sizes, axis: str) -> Generator[Sizes, None, Sizes]:
    left, tried = _FILLING_SHARE * ladder.budget(ladder.rows(sizes)) / len(sizes), set(sizes[axis])
    while (missing := ENOUGH_SIZES - len(_finished_sizes(ladder.rows(sizes), sizes, axis))) > 0:
        affordable = max(left / missing, _ALWAYS_AFFORDABLE)
        options = (size for size, price in _fillers(ladder, sizes, axis) if price is not None and price <= affordable)
        if (size := next((size for size in options if size not in tried), None)) is None:
            break
        tried.add(size)
        sizes = yield from _try(ladder, sizes, axis, size)
        left -= _spent(_at(ladder.rows(sizes), axis, size))
    return sizes


def climb(ladder: Ladder, look_below: bool = False) -> Iterator[Sizes]:
    """Yield the sizes to measure, each time with one more. Measure them before asking for the next.

    With `look_below`, a slow first size is followed by one half as large, to learn how steep the cost is.
    """
    yield (sizes := {axis: [rungs[0]] for axis, rungs in ladder.rungs.items()})
    first = [row for _, row in ladder.rows(sizes)]
    if look_below and _most(first, "seconds") > _SLOW_START:
        for axis, rungs in ladder.rungs.items():
            sizes = yield from _try(ladder, sizes, axis, rungs[0] // 2)
    sizes = yield from _upwards(ladder, sizes)
    for axis in ladder.rungs if ladder.may_fill else ():
        sizes = yield from _filled(ladder, sizes, axis)
