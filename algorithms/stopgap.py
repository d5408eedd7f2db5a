"""A greedy packing and a bound, for a solve that was abandoned. It uses no kernel, so it never waits for the compiler.

For any price λ ≥ 0 on weight, no packing is worth more than λ·T plus what the items gain beyond their price.
"""

import numpy as np

from capdp.algorithms.items import Items
from capdp.algorithms.results import Chosen, Packing


def stopgap(items: Items, unbounded: bool) -> Packing:
    """The price is the density of the first item that is not taken in full."""
    listed = items.contested
    listed = listed[np.argsort(-items.values.integers[listed] / items.weights.integers[listed], kind="stable")]
    weights, values = items.weights.integers[listed].tolist(), items.values.integers[listed].tolist()
    stock = [items.capacity + 1] * len(listed) if unbounded else items.available[listed].tolist()
    counts, room, price = [], items.capacity, None
    for weight, value, copies in zip(weights, values, stock, strict=True):
        counts.append(taken := min(copies, room // weight))
        room -= taken * weight
        price = price or ((value, weight) if taken < copies else None)
    worth, per = price or (0, 1)
    beyond = sum(c * max(0, v * per - worth * w) for w, v, c in zip(weights, values, stock, strict=True))
    gap = (worth * items.capacity + beyond) // per - sum(c * v for c, v in zip(counts, values, strict=True))
    return items.packing(listed, Chosen(np.array(counts, dtype=np.int64), len(listed), "greedy"), gap)
