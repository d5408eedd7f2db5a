"""A problem of one's own: counting the pairs of a list that are out of order."""

import random
from bisect import bisect_right, insort


def shuffled(n: int, seed: int) -> dict[str, list[int]]:
    return {"numbers": random.Random(seed).sample(range(n), n)}


def every_pair(numbers: list[int]) -> dict[str, int]:
    found = ops = 0
    for position, later in enumerate(numbers):
        for earlier in numbers[:position]:
            found += earlier > later
            ops += 1
    return {"value": found, "ops": ops}


def by_insertion(numbers: list[int]) -> int:
    seen: list[int] = []
    found = 0
    for number in numbers:
        found += len(seen) - bisect_right(seen, number)
        insort(seen, number)
    return found
