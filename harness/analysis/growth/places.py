"""Name the lines of Python, or the C functions, that are to blame for a refutation."""

from dataclasses import replace
from typing import Any

import numpy as np

from capdp.algorithms.results import Array
from capdp.harness.analysis.growth.breakdown import Breakdown
from capdp.harness.analysis.growth.candidates import find_growth
from capdp.harness.analysis.growth.constants import per_point
from capdp.harness.analysis.growth.parts import POWER
from capdp.harness.analysis.growth.rays import Ray
from capdp.harness.analysis.growth.verdict import Place

_NO_LIBRARY = "???"  # what callgrind says of code that was made in memory, as by Numba
_MOST_PLACES = 4
_BESIDE_THE_WORST = 0.2  # a place is listed if its excess is at least this share of the largest
# The least slope of part ÷ bound at which a part is taken to outgrow the bound, once something is known to. For
# counts, that is less than a logarithm has at any size that can be counted.
_COUNT_SLOPE, _TIME_SLOPE = 0.02, 0.2
_LEAST_TIME_SHARE = 0.001
_FEW_CALLS_SLOPE = 0.3  # a function whose calls climb less is not itself called too often
_STEP = 2  # a doubling whose slope is this much above another's holds a step, and no growth
_CLOSE_FIT = 1.1  # a formula that is typically off by more than this factor does not describe a count


def c_name(part: Any) -> str:
    """Leave out what tells the processor's variants apart, as in `__memcpy_avx_unaligned_erms`."""
    if part.function.startswith("0x"):
        return (
            f"code compiled at run time ({part.function})"
            if part.library == _NO_LIBRARY
            else f"a function of {part.library}"
        )
    if part.library.startswith("libc.") and part.function.startswith("__") and "mem" in part.function:
        return part.function.split("_")[2]
    return part.function


def _slopes(breakdown: Breakdown, field: str, ray: Ray, doublings: int = 2) -> Array:
    return np.nan_to_num(ray.slopes(ray.ratios(breakdown.tables[field]), doublings).mean(axis=0))


def _excess(breakdown: Breakdown, field: str, ray: Ray, doublings: int = 2) -> Array:
    """How much less each part would cost at the largest size, had it kept to the bound for so many doublings."""
    slopes, least = _slopes(breakdown, field, ray, doublings), _TIME_SLOPE if field == "seconds" else _COUNT_SLOPE
    if field == "seconds":  # the time of so slight a line is mostly noise
        slopes = np.where(breakdown.shares(field, ray) >= _LEAST_TIME_SHARE, slopes, 0)
    return np.where(slopes >= least, breakdown.tables[field][ray.points[-1]] * (1 - 2.0 ** (-doublings * slopes)), 0)


def _worst(excess: Array) -> list[int]:
    order = np.argsort(-excess, kind="stable").tolist()
    return [index for index in order if excess[index] > 0 and excess[index] >= _BESIDE_THE_WORST * excess.max()]


def growth_of_part(breakdown: Breakdown, field: str, index: int, ray: Ray, bound: str) -> str:
    """Name a count's growth if a formula follows it closely, and otherwise the nearest half of a power above the
    bound's own."""
    costs = breakdown.tables[field][:, index]
    if field != "seconds" and costs.all():
        growth = find_growth(replace(breakdown.sample, cost=costs[breakdown.sample.point]))
        if growth and growth.misfit <= _CLOSE_FIT and growth.closest.replace(" ", "") != bound.replace(" ", ""):
            return growth.closest
    measured, allowed = (np.nan_to_num(ray.slopes(values, 3)) for values in (costs[ray.points], ray.bound))
    if field != "seconds" and np.median(measured - allowed) < 1 / 4:
        return f"({bound}) * log({ray.axes[0]})" if bound.strip() != "1" else f"log({ray.axes[0]})"
    # A climb is seen early, while a lower-order term still flattens it. Halves are kept only where they fit well.
    power = measured[-1] if measured[-1] < np.median(measured) + 1 / 2 else np.median(measured)
    if measured.max() > measured.min() + _STEP:  # as where Valgrind begins to count a copy by the byte
        power = measured.min()
    is_half = abs(power % 1 - 1 / 2) < 0.1 and np.ptp(measured) < 0.2
    rounded = round(2 * power) / 2 if is_half else max(round(power), round(allowed.mean() + 0.6))
    return {0.5: f"sqrt({ray.axes[0]})", 1: ray.axes[0]}.get(rounded, f"{ray.axes[0]}^{rounded:g}")


def _place(breakdown: Breakdown, field: str, index: int, ray: Ray, bound: str) -> Place:
    part, share = breakdown.parts[index], min(1.0, float(breakdown.shares(field, ray)[index]))
    growth = growth_of_part(breakdown, field, index, ray, bound)
    at = {axis: float(per_point(breakdown.sample, breakdown.sample.axes[axis])[ray.points[-1]]) for axis in ray.axes}
    if field == "instructions":
        library = "" if part.library == _NO_LIBRARY else part.library
        return Place(part.file or library, part.line, c_name(part), growth, share, field, at)
    cost = "seconds" if field == "seconds" else "lines"
    return Place(part.file, part.line, part.function, growth, share, cost, at, part.source)


def _lines_run_too_often(lines: Breakdown, ray: Ray) -> list[int]:
    """The line that runs most is often in a small helper. The fault is in the deepest function that is called no more
    often than the bound allows, but runs too many lines. Its callers come next, and the helpers last."""
    is_helper = _slopes(lines, "calls", ray) >= _FEW_CALLS_SLOPE
    by_function: dict[tuple[str, str], int] = {}
    for index in _worst(_excess(lines, "inclusive", ray)):
        by_function.setdefault((lines.parts[index].file, lines.parts[index].function), index)
    return sorted(by_function.values(), key=lambda index: (is_helper[index], -lines.parts[index].depth))


def _slow_line_and_callers(lines: Breakdown, ray: Ray, bound: str, inside: str | None) -> list[Place]:
    """A slow line may be a library's, and the fault that of the line which calls it so often."""
    # Noise may hide a long, slow climb in its last doublings.
    if not (slow := _worst(_excess(lines, "seconds", ray)) or _worst(_excess(lines, "seconds", ray, doublings=5))):
        return []
    clear = [index for index in slow[1:] if _slopes(lines, "seconds", ray)[index] >= POWER]
    places = [_place(lines, "seconds", index, ray, bound) for index in [slow[0], *clear][: _MOST_PLACES - 1]]
    places[0] = replace(places[0], inside=inside)
    by_position = {(part.file, part.line): part for part in lines.parts}
    caller = by_position.get(tuple(lines.parts[slow[0]].caller or ()))
    if caller and all((place.file, place.line) != (caller.file, caller.line) for place in places):
        called = {"file": caller.file, "line": caller.line, "function": caller.function, "source": caller.source}
        places.insert(1, replace(places[0], **called, inside=places[0].function))
    return places


def name_places(
    instructions: Breakdown | None, lines: Breakdown | None, axes: tuple[str, ...], bound: str, in_python: bool
) -> tuple[Place, ...]:
    """`axes` tells the ray on which the bound fails, and `in_python` whether lines run too often on it."""
    functions: list[Place] = []
    if instructions and (ray := instructions.along(axes)) and not in_python:
        worst = _worst(_excess(instructions, "instructions", ray))[:_MOST_PLACES]
        functions = [_place(instructions, "instructions", index, ray, bound) for index in worst]
    if not lines or not (ray := lines.along(axes)):
        return tuple(functions)
    if in_python:
        indices = _lines_run_too_often(lines, ray)[:_MOST_PLACES]
        return tuple(_place(lines, "inclusive", index, ray, bound) for index in indices)
    places = _slow_line_and_callers(lines, ray, bound, functions[0].function if functions else None)
    if functions:  # their count is exact, and a line's time is not
        places = [replace(place, growth=functions[0].growth) for place in places]
    return tuple(places or functions)
