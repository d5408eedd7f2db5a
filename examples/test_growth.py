"""A bound as a test: `pytest examples/test_growth.py`. It rests on a count, so a busy machine cannot fail it."""

import heapq
from typing import Any

import capdp


class Key(float):
    comparisons = 0

    def __lt__(self, other: float) -> bool:
        Key.comparisons += 1
        return float.__lt__(self, other)


def heapsort(numbers: list[float]) -> dict[str, Any]:
    Key.comparisons, heap = 0, list(map(Key, numbers))
    heapq.heapify(heap)
    return {"value": [heapq.heappop(heap) for _ in numbers], "ops": Key.comparisons}


def test_heapsort_is_n_log_n() -> None:
    capdp.assert_bound(
        heapsort, lambda n, rng: rng.random(n).tolist(), "n * log(n)", grid={"n": {"from": 64, "to": 8192}}
    )
