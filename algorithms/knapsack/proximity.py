"""0/1 knapsack in O(n + M³), whatever the capacity (the paper's second footnote).

Among M packed and M unpacked items, some of each kind weigh the same, and swapping those loses
value. So some optimum removes less than M² of weight from the greedy solution, and adds at most the
slack more. Algorithm 1 tabulates both sides up to there.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from capdp.algorithms.knapsack.classes import Profile, group
from capdp.algorithms.knapsack.cover import cover_profile
from capdp.algorithms.knapsack.greedy import Exchange, Flips, improve_greedy
from capdp.algorithms.knapsack.recover import recover, require_table
from capdp.algorithms.knapsack.smawk import convolve_classes
from capdp.algorithms.limits import exact_sum, require_int64
from capdp.algorithms.results import Array, Chosen, Counted


def tabulate_exchange(exchange: Exchange, reach: int, pack: Profile, cover: Callable[..., Counted[Array]]) -> Flips:
    """Return the best exchange, given that one of them removes at most `reach` of weight."""
    split, slack = exchange.split, exchange.slack
    packed, ops = group(exchange.weights[:split], -exchange.values[:split])
    unpacked, more = group(exchange.weights[split:], exchange.values[split:])
    remove = partial(cover, ceiling=exact_sum(exchange.values[:split]))
    losses, removing = remove(packed, packed.everything, reach)
    gains, adding = pack(unpacked, unpacked.everything, reach + slack)
    freed = int((losses + gains[slack : slack + len(losses)]).argmax())
    del losses, gains
    removed, finding_removed = recover(remove, packed, freed, cover=True)
    added, finding_added = recover(pack, unpacked, freed + slack)
    ops += more + removing + adding + finding_removed + finding_added
    return Flips(exchange.items[np.concatenate((removed, added)) == 1], ops, "proximity")


def _search(exchange: Exchange) -> Flips:
    heaviest = int(exchange.weights.max())
    reach = min(heaviest * (heaviest - 1), exact_sum(exchange.weights[: exchange.split]))
    require_table(reach + heaviest, "proximity suits small weights only, so use method='auto'")
    require_int64(2 * exact_sum(exchange.values[: exchange.split]) + 1, "twice the greedy value")
    return tabulate_exchange(exchange, reach, convolve_classes, cover_profile)


def proximity_items(weights: Array, values: Array, capacity: int) -> Chosen:
    return improve_greedy(weights, values, capacity, _search, "proximity")
