"""The item with the most value per weight, around which a large unbounded knapsack is built."""

from capdp.algorithms.compiled import kernel
from capdp.algorithms.products import product_below
from capdp.algorithms.results import Array


@kernel
def densest(weights: Array, values: Array) -> int:
    """Return the position of the first item of greatest density."""
    best = 0
    for item in range(1, len(weights)):
        if product_below(values[best], weights[item], values[item], weights[best]):
            best = item
    return best


def value_bound(weights: Array, values: Array, capacity: int) -> int:
    """Return a value that no packing of this capacity exceeds."""
    if not weights.size:
        return 0
    best = densest(weights, values)
    return capacity * int(values[best]) // int(weights[best])
