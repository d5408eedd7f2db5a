"""Three programs that count their steps and do well on random numbers. Only the last always does."""

from typing import Any


def numbers(rng: Any, n: int) -> list[int]:
    return rng.integers(0, 10**9, n).tolist()


def quicksort(items: list[int]) -> dict[str, Any]:
    """The first item is the pivot."""
    done, waiting, ops = [], [items], 0
    while waiting:
        if part := waiting.pop():
            ops += len(part)
            lower, higher = [x for x in part if x < part[0]], [x for x in part if x > part[0]]
            if lower or higher:
                waiting += [higher, [x for x in part if x == part[0]], lower]
            else:
                done += part
    return {"value": done, "ops": ops}


def distinct(keys: list[int]) -> dict[str, int]:
    """A hash table with chains, which takes keys modulo its size."""
    table: list[list[int]] = [[] for _ in range(2 * len(keys))]
    ops = 0
    for key in keys:
        chain = table[key % len(table)]
        ops += 1 + len(chain)
        if key not in chain:
            chain.append(key)
    return {"value": sum(map(len, table)), "ops": ops}


def merge_sort(items: list[int]) -> dict[str, Any]:
    if len(items) < 2:
        return {"value": items, "ops": 0}
    halves = merge_sort(items[: len(items) // 2]), merge_sort(items[len(items) // 2 :])
    left, right = (half["value"][::-1] for half in halves)
    merged = []
    while left and right:
        merged.append((left if left[-1] <= right[-1] else right).pop())
    return {"value": merged + left[::-1] + right[::-1], "ops": len(merged) + sum(half["ops"] for half in halves)}
