"""Choose ever larger sizes within a budget.

Each choice follows from the stored rows alone, so a run resumes. None depends on a verdict, so stopping cannot
favour one.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

from capdp.harness.core.rows import Status
from capdp.harness.plan.replay import Sizes

ENOUGH_SIZES = 7  # on an axis; with fewer, a verdict is often inconclusive
_SMALLEST = 4  # below this, lower-order terms are all there is to see
_FILLING_SHARE = 0.5  # of the budget, that smaller sizes and sizes in between may take on top of it
_ALWAYS_AFFORDABLE = 0.1  # seconds for such a size
_LEAST_SPENT = 0.005  # seconds that the harness itself needs for a trial
_SLOW_START = 5e-4  # seconds; an exponential cost that starts above this cannot afford even one doubling
_EXPONENTIAL = 20  # a step that multiplies the cost by more than this is followed by a steeper one
_CHANCE_LEAP = 8  # the most that is read into a rise in something short or small


class Expense(NamedTuple):
    """What timing one trial took, or counting one grid point."""

    point: Mapping[str, Any]
    status: Status
    spent: float  # of the budget, in seconds
    amounts: Mapping[str, float]  # `seconds` of one call, and whatever else has a ceiling


@dataclass(frozen=True)
class Activity:
    """Timing or counting, for which sizes are to be chosen."""

    candidates: Sizes  # those that each axis may go through
    measure: Callable[[Sizes], list[Expense]]
    least_budget: float  # in seconds; asking for the next one is dearer, and only needed beyond this
    budget: Callable[[], float]  # given what was measured last
    ceilings: Mapping[str, float | None]  # of amounts, that no trial should pass
    allows: Callable[[Sizes], bool]
    may_fill: bool  # capdp chose the candidates, so it may also go below and between them


class _Reached(NamedTuple):
    sizes: Sizes
    expenses: list[Expense]

    def at(self, axis: str, size: Any) -> list[Expense]:
        return [expense for expense in self.expenses if expense.point[axis] == size]

    def finished_sizes(self, axis: str) -> list[Any]:
        return [size for size in self.sizes[axis] if _finished(self.at(axis, size))]


def _spent(expenses: list[Expense]) -> float:
    return sum(max(_LEAST_SPENT, expense.spent) for expense in expenses if expense.status is not Status.SKIPPED)


def _most(expenses: list[Expense], amount: str) -> float:
    return max((expense.amounts.get(amount, 0) for expense in expenses), default=0)


def _finished(expenses: list[Expense]) -> bool:
    return all(expense.status in (Status.OK, Status.SKIPPED) for expense in expenses) and _spent(expenses) > 0


def _expected(last: float, before: float, most: float, steps: float) -> float:
    """Carry the last rise on for so many steps of its length."""
    factor = min(max(1, last / before), most) if before else 2
    return last * factor ** min(steps, 64)


def _steps(sizes: Sequence[Any], new: Any, is_exponential: bool) -> float:
    """How many times as far it is to the new size as it was to the last one."""
    if min(*sizes, new) <= 0 or new < sizes[-1]:
        return 1
    if len(sizes) < 2:
        return max(1, math.log2(new / sizes[-1]))
    if is_exponential:
        return (new - sizes[-1]) / (sizes[-1] - sizes[-2])
    return math.log(new / sizes[-1]) / math.log(sizes[-1] / sizes[-2])


def _price_above(activity: Activity, measured: _Reached, axis: str, sizes: Sequence[Any], new: Any) -> float | None:
    """Return the seconds that a size beyond these should take, or None if it would come near a ceiling."""
    last, before = measured.at(axis, sizes[-1]), measured.at(axis, sizes[-2]) if sizes[1:] else []
    if not _finished(last):
        return None
    slowdown = _most(last, "seconds") / max(_most(before, "seconds"), 1e-4)
    steps = _steps(sizes, new, is_exponential=bool(before) and slowdown > _EXPONENTIAL)
    for amount, ceiling in activity.ceilings.items():
        is_long = amount == "seconds" and _most(last, amount) > _SLOW_START
        most = math.inf if is_long else _CHANCE_LEAP
        if ceiling and _expected(_most(last, amount), _most(before, amount), most, steps) > ceiling:
            return None
    # Compiling, too, can make one size dear.
    like_the_last = _expected(_spent(last), _spent(before), max(_CHANCE_LEAP, slowdown), steps)
    if slowdown <= _EXPONENTIAL or not before:
        return like_the_last
    # What was spent so far was mostly the harness's own time, which hides how steep the calls are.
    return max(like_the_last, len(last) * _expected(_most(last, "seconds"), _most(before, "seconds"), math.inf, steps))


def _try(activity: Activity, measured: _Reached, axis: str, size: int) -> _Reached:
    """Nobody asked for this size, so it is dropped again if the generator or the function fails on it."""
    sizes = {**measured.sizes, axis: sorted([*measured.sizes[axis], size])}
    if not activity.allows(sizes):
        return measured
    more, harmless = _Reached(sizes, activity.measure(sizes)), {Status.OK, Status.SKIPPED}
    if size > max(measured.finished_sizes(axis), default=0):  # there, a time-out says something of the cost
        harmless.add(Status.TIMEOUT)
    if all(expense.status in harmless for expense in more.at(axis, size)):
        return more
    return _Reached(measured.sizes, activity.measure(measured.sizes))


def _can_afford(activity: Activity, measured: _Reached, price: float) -> bool:
    total = _spent(measured.expenses) + price
    return total <= activity.least_budget or total <= activity.budget()


def _upwards(activity: Activity, measured: _Reached) -> _Reached:
    """The axes take turns to grow, each until its next size would cost too much."""
    height, growing = dict.fromkeys(activity.candidates, 1), list(activity.candidates)
    while growing:
        axis, sizes = min(growing, key=height.__getitem__), measured.sizes
        if height[axis] < len(activity.candidates[axis]):
            new = activity.candidates[axis][height[axis]]
            price = _price_above(activity, measured, axis, sizes[axis], new)
            larger = {**sizes, axis: [*sizes[axis], new]}
            if price is not None and _can_afford(activity, measured, price) and activity.allows(larger):
                height[axis] += 1
                measured = _Reached(larger, activity.measure(larger))
                continue
        growing.remove(axis)
    return measured


def _fillers(activity: Activity, measured: _Reached, axis: str) -> Iterator[tuple[int, float | None]]:
    """Yield sizes that are no candidates, the most useful first, each with its likely price."""
    smallest, finished = measured.sizes[axis][0], measured.finished_sizes(axis)
    if any(expense.status is Status.ERROR for expense in measured.at(axis, smallest)):
        return
    if smallest // 2 >= _SMALLEST:
        yield smallest // 2, 0
    for share in (1 / 2, 1 / 4, 1 / 8) if finished else ():
        beyond = round(finished[-1] * (1 + share))
        yield beyond, _price_above(activity, measured, axis, finished, beyond)
    for low, high in sorted(pairwise(finished), key=lambda gap: (gap[0] - gap[1], -gap[0])):
        yield (low + high) // 2, math.sqrt(_spent(measured.at(axis, low)) * _spent(measured.at(axis, high)))


def _filled(activity: Activity, measured: _Reached, axis: str) -> _Reached:
    left, tried = _FILLING_SHARE * activity.budget() / len(measured.sizes), set(measured.sizes[axis])
    while (missing := ENOUGH_SIZES - len(measured.finished_sizes(axis))) > 0:
        affordable = max(left / missing, _ALWAYS_AFFORDABLE)
        options = (
            size for size, price in _fillers(activity, measured, axis) if price is not None and price <= affordable
        )
        if (size := next((size for size in options if size not in tried), None)) is None:
            break
        tried.add(size)
        measured = _try(activity, measured, axis, size)
        left -= _spent(measured.at(axis, size))
    return measured


def choose_sizes(activity: Activity, look_below: bool = False) -> Sizes:
    """Add one size at a time. With `look_below`, a slow first size is followed by one half as large, to learn how
    steep the cost is."""
    first = {axis: sizes[:1] for axis, sizes in activity.candidates.items()}
    measured = _Reached(first, activity.measure(first))
    if look_below and _most(measured.expenses, "seconds") > _SLOW_START:
        for axis, sizes in activity.candidates.items():
            measured = _try(activity, measured, axis, sizes[0] // 2)
    measured = _upwards(activity, measured)
    for axis in activity.candidates if activity.may_fill else ():
        measured = _filled(activity, measured, axis)
    return measured.sizes
