"""The steps of a beam search: the exact DP over undominated states, cut down to those with the best bounds."""

import numpy as np

from capdp.algorithms.compiled import at, kernel
from capdp.algorithms.knapsack.tuned.boxes import LEAST, best_in
from capdp.algorithms.results import Array

# The columns of a state. Its source is twice its parent's position, plus 1 if it took the item.
WEIGHT, VALUE, BOUND, SOURCE = range(4)


@kernel
def extend(
    states: Array, weight: int, value: int, rest: Array, capacity: int, slope: int, goal: int, out: Array
) -> tuple[int, int]:
    """Merge the states with their copies that take one more item. Keep the undominated ones that could reach the
    goal with the remaining items, which `rest` covers. Return the states written to `out`, and the work."""
    size, last = len(states), len(rest) - 1
    plain = shifted = count = 0
    richest = -1
    while plain < size or shifted < size:
        takes = plain == size or (shifted < size and states[at(shifted), WEIGHT] + weight < states[at(plain), WEIGHT])
        source = shifted if takes else plain
        shifted += takes  # the merge counts with booleans, since a branch here is mispredicted half the time
        plain += not takes
        room = capacity - states[at(source), WEIGHT] - (weight if takes else 0)
        worth = states[at(source), VALUE] + (value if takes else 0)
        while last >= 0 and rest[at(last), LEAST] > room:
            last -= 1
        if last < 0:
            break
        if worth > richest:
            richest, bound = worth, worth + best_in(rest, last, room, slope)
            if bound >= goal:
                if count and out[at(count - 1), WEIGHT] == capacity - room:
                    count -= 1
                row = at(count)
                out[row, WEIGHT], out[row, VALUE], out[row, BOUND] = capacity - room, worth, bound
                out[row, SOURCE] = 2 * source + takes
                count += 1
    return count, plain + shifted


@kernel
def _keep_above(states: Array, threshold: int, ties: int) -> None:
    """Move to the front, in order, the states whose bound is above the threshold, and `ties` that are at it."""
    count = 0
    for index in range(len(states)):
        bound = states[index, BOUND]
        for column in range(4):
            states[at(count), column] = states[index, column]
        count += bound > threshold
        if bound == threshold and ties:
            count, ties = count + 1, ties - 1


@kernel
def _thin(states: Array, spacing: int) -> tuple[int, int]:
    """Of each run of states whose weights lie within `spacing`, move the one with the best bound to the front.

    Return how many that leaves, and the best bound of the others.
    """
    count, first_weight, best_cut = 1, states[0, WEIGHT], 0
    for index in range(1, len(states)):
        bound, rival = states[index, BOUND], states[at(count - 1), BOUND]
        if states[index, WEIGHT] - first_weight > spacing:
            count, first_weight = count + 1, states[index, WEIGHT]
        else:
            best_cut = max(best_cut, min(bound, rival))
            if bound <= rival:
                continue
        for column in range(4):
            states[at(count - 1), column] = states[index, column]
    return count, best_cut


def cut(states: Array, width: int, spacing: int) -> tuple[Array, int]:
    """Keep, in place, at most `width` states. Return them, and the best bound of the others.

    Near copies of one state would fill the beam, so they go first. Then those with the lowest bounds go.
    """
    count, best_cut = _thin(states, spacing)
    if (dropped := count - width) <= 0:
        return states[:count], best_cut
    bounds = np.partition(states[:count, BOUND], dropped - 1)
    threshold = int(bounds[dropped - 1])
    _keep_above(states[:count], threshold, int(np.count_nonzero(bounds[dropped:] == threshold)))
    return states[:width], max(best_cut, threshold)
