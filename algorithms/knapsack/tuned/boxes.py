"""An envelope over the subsets of some items: a short list of boxes that covers all that matter.

Fix a slope λ, and call value − λ·weight a subset's surplus. A box (least, top, surplus) covers the subsets that
weigh at least `least`, are worth at most `top`, and have at most that surplus. So in a room r ≥ least they are
worth at most min(top, λ·r + surplus). Unlike the LP bound, this sees the gaps between clusters of weights.

A list rises in `least` and strictly in `top`. Values are scaled so that λ is a whole number.
"""

from capdp.algorithms.compiled import at, inlined, kernel
from capdp.algorithms.results import INT_MAX, Array

LEAST, TOP, SURPLUS = range(3)


@inlined
def _completes(opposite: Array, last: int, room: int, top: int, surplus: int, slope: int, goal: int) -> int:
    """Could a box with this room left reach the goal beside one of the opposite boxes up to `last`?

    Returns the boxes tried, negated if none will do. Each side is held by its top or by its slope.
    """
    index = last
    while index >= 0 and top + opposite[at(index), TOP] >= goal:
        other = opposite[at(index)]
        theirs_sloped = top + slope * room + other[SURPLUS]
        ours_sloped = other[TOP] - slope * other[LEAST] + surplus
        if theirs_sloped >= goal and min(ours_sloped, surplus + other[SURPLUS]) >= goal:
            return last - index + 1
        index -= 1
    return index - last


@inlined
def _is_covered(boxes: Array, count: int, least: int, top: int, surplus: int, slope: int) -> bool:
    """Is a box within one of the first `count`, all of which came from boxes that start no later?"""
    index, needed = count - 1, min(surplus, top - slope * least)
    while index >= 0 and boxes[at(index), TOP] >= top:
        if boxes[at(index), SURPLUS] >= needed:
            return True
        index -= 1
    return False


@inlined
def _push(boxes: Array, count: int, least: int, top: int, surplus: int, slope: int) -> int:
    """Append such a box, and return the new count. Where two overlap, the one of less surplus gives way."""
    while count:
        last = at(count - 1)
        top = max(top, boxes[last, TOP])
        if surplus < boxes[last, SURPLUS]:
            if slope * least + surplus <= boxes[last, TOP]:
                least = (boxes[last, TOP] - surplus) // slope + 1
            break
        if least > boxes[last, LEAST]:
            boxes[last, TOP] = min(boxes[last, TOP], slope * (least - 1) + boxes[last, SURPLUS])
            break
        count -= 1
    boxes[at(count), LEAST], boxes[at(count), TOP], boxes[at(count), SURPLUS] = least, top, surplus
    return count + 1


@kernel
def add_item(
    boxes: Array, weight: int, value: int, opposite: Array, capacity: int, slope: int, goal: int, out: Array
) -> tuple[int, int]:
    """Cover the subsets with and without one more item, but only those that some subset of the remaining items,
    which `opposite` covers, could bring to the goal. Return the boxes written to `out`, and the work."""
    size, last, full = len(boxes), len(opposite) - 1, slope * capacity
    plain = shifted = count = ops = 0
    while plain < size or shifted < size:
        takes = plain == size or (shifted < size and boxes[at(shifted), LEAST] + weight < boxes[at(plain), LEAST])
        source = at(shifted if takes else plain)
        shifted += takes  # the merge counts with booleans, since a branch here is mispredicted half the time
        plain += not takes
        least = boxes[source, LEAST] + (weight if takes else 0)
        if least > capacity:
            break
        top = boxes[source, TOP] + (value if takes else 0)
        surplus = boxes[source, SURPLUS] + (value - slope * weight if takes else 0)
        top = min(top, full + surplus)
        if _is_covered(out, count, least, top, surplus, slope):
            continue
        while last >= 0 and opposite[at(last), LEAST] > capacity - least:
            last -= 1
        tried = _completes(opposite, last, capacity - least, top, surplus + full, slope, goal)
        ops += abs(tried)
        if tried > 0:
            count = _push(out, count, least, top, surplus, slope)
    return count, ops + plain + shifted


@kernel
def fuse(boxes: Array, most: int, slope: int, tolerance: int, fused: Array) -> tuple[int, int, int]:
    """Fuse neighbours wherever that raises the envelope by no more than a tolerance, which grows until `most`
    boxes are left. Return the boxes written to `fused`, the tolerance, and the work."""
    ops = 0
    while True:
        least, top, surplus = boxes[0, LEAST], boxes[0, TOP], boxes[0, SURPLUS]
        count, lowest = 0, surplus
        for index in range(1, len(boxes)):
            box = boxes[at(index)]
            gap = max(0, slope * box[LEAST] + surplus - top)  # the level stretch that the slope would bridge
            if gap + max(surplus, box[SURPLUS]) - min(lowest, box[SURPLUS]) <= tolerance:
                top, surplus, lowest = box[TOP], max(surplus, box[SURPLUS]), min(lowest, box[SURPLUS])
                continue
            fused[at(count), LEAST], fused[at(count), TOP], fused[at(count), SURPLUS] = least, top, surplus
            count += 1
            if count == most:
                break
            least, top, surplus, lowest = box[LEAST], box[TOP], box[SURPLUS], box[SURPLUS]
        ops += index
        if count < most:
            fused[count, LEAST], fused[count, TOP], fused[count, SURPLUS] = least, top, surplus
            return count + 1, tolerance, ops
        tolerance += min(tolerance // 4 + 1, INT_MAX - tolerance)


@inlined
def best_in(boxes: Array, last: int, room: int, slope: int) -> int:
    """Bound the value in a room that the boxes up to `last` fit."""
    below = boxes[at(last - 1), TOP] if last else 0
    return max(below, min(boxes[at(last), TOP], slope * room + boxes[at(last), SURPLUS]))
