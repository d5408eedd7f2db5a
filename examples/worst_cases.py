"""Programs that do well on random input. Only merge sort always does. The first three count their own steps."""

from collections import deque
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


def text_and_pattern(rng: Any, n: int) -> tuple[str, str]:
    letters = "".join(rng.choice(list("abcdefghijklmnopqrstuvwxyz"), n + n // 2))
    return letters[:n], letters[n:]


def naive_find(text: str, pattern: str) -> int:
    for start in range(len(text) - len(pattern) + 1):
        for offset, letter in enumerate(pattern):
            if text[start + offset] != letter:
                break
        else:
            return start
    return -1


def weighted_graph(rng: Any, n: int) -> tuple[dict[int, dict[int, int]]]:
    """Each node has edges to three others."""
    heads = [(node + 1 + rng.choice(n - 1, 3, replace=False)) % n for node in range(n)]
    return ({node: {int(head): int(rng.integers(1, 10**6)) for head in heads[node]} for node in range(n)},)


def bellman_ford(graph: dict[int, dict[int, int]]) -> dict[int, int]:
    """A node waits in a queue whenever its distance has fallen."""
    distance, queue, waiting = {0: 0}, deque([0]), {0}
    while queue:
        waiting.remove(node := queue.popleft())
        for head, weight in graph[node].items():
            if head not in distance or distance[node] + weight < distance[head]:
                distance[head] = distance[node] + weight
                if head not in waiting:
                    waiting.add(head)
                    queue.append(head)
    return distance
