"""What the node-weighted problems share: the range of their sums, and the search over penalties."""

from collections.abc import Callable

import numpy as np

from capdp.algorithms.inputs import Scaled
from capdp.algorithms.limits import exact_sum, largest_magnitude, require_int64
from capdp.algorithms.paths.lagrangian import Joins, Relaxed, bracket, path_of_length
from capdp.algorithms.results import Array, Counted, Selection


def require_sums(rewards: Array, steps: int) -> None:
    require_int64(largest_magnitude(rewards) * steps, f"a sum of {steps} entries")


def require_feasible(k: int, longest: int) -> None:
    if k > longest:
        raise ValueError(f"k = {k} is infeasible: at most {longest} can be chosen")


def selection(rewards: Scaled, found: Counted[Array], method: str) -> Selection:
    return Selection(rewards.restore(exact_sum(rewards.integers[found.result])), found.result, method, found.ops)


def search_rewards(
    sweep: Callable[[int], tuple[Array, int]],
    joins: Joins,
    rewards: Array,
    k: int,
    longest: int,
    *,
    at_most: bool = False,
    eager: bool = False,
) -> Counted[Array]:
    """Run Lemma 4.3, where `sweep` finds a shortest best path with a penalty taken off every reward."""
    least, most = int(rewards.min()), int(rewards.max())

    def relax(penalty: int) -> Relaxed:
        require_int64(max((most - penalty) * longest, abs(least - penalty), abs(penalty)), "a penalised sum")
        path, ops = sweep(penalty)
        return Relaxed(penalty, exact_sum(rewards[path]), path, ops)

    few = Relaxed(most, 0, np.zeros(0, dtype=np.int64))
    if not at_most:
        few, many = bracket(relax, k, few, least - 1, most - least + 1)
    elif len((many := relax(0)).path) <= k:
        return Counted(many.path, many.ops)
    return path_of_length(relax, joins, k, few, many, eager)
