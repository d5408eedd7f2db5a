"""The items behind a profile's entry, in O(T + n) memory (Hirschberg's halving).

Split the classes in two, and find how an optimum shares the budget between the halves. The shares add
up to the budget, so each level costs half the one above, and all of them twice one profile.
"""

import numpy as np

from capdp.algorithms.knapsack.classes import Classes, Profile
from capdp.algorithms.limits import require_memory
from capdp.algorithms.results import Array, Counted

TABLE_BYTES = 64  # per entry: both halves' tables and spares, or SMAWK's lists


def require_table(entries: int, advice: str = "solve_knapsack(method='auto') needs no such table") -> None:
    require_memory(TABLE_BYTES * entries, f"a table of {entries:,} entries", advice)


def _share(profile: Profile, classes: Classes, halves: tuple[Array, Array], budget: int) -> Counted[int]:
    """Return the first half's share. A profile may stop short of the budget."""
    (first, first_ops), (second, second_ops) = (profile(classes, half, budget) for half in halves)
    least = budget - len(second) + 1
    totals = np.add(first[least:], second[::-1][: len(first) - least], dtype=np.int64)
    return Counted(least + int(totals.argmax()), first_ops + second_ops + len(totals))


def recover(profile: Profile, classes: Classes, budget: int, *, cover: bool = False) -> Counted[Array]:
    """Return 0 or 1 per item: the best gain with total size at most `budget` (at least, with `cover`)."""
    counts = np.zeros(len(classes.items), dtype=np.int64)
    waiting, ops = [(classes.everything, budget)], 0
    while waiting:
        listed, budget = waiting.pop()
        if budget and len(listed) == 1:
            size = int(classes.sizes[listed[0]])
            members = classes.items[classes.starts[listed[0]] : classes.starts[listed[0] + 1]]
            counts[members[: -(-budget // size) if cover else budget // size]] = 1
        elif budget and len(listed):
            halves = listed[::2].copy(), listed[1::2].copy()  # alike in sizes, so alike in cost
            share, more = _share(profile, classes, halves, budget)
            waiting += [(halves[0], share), (halves[1], budget - share)]
            ops += more
    return Counted(counts, ops)
