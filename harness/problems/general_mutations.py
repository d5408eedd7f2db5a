"""The mutation for a problem that capdp knows nothing of, chosen by the types of its arguments."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.random import Generator as Random

from capdp.algorithms.results import Array
from capdp.harness.core.calls import Instance
from capdp.harness.problems.graph_mutations import vary_graph
from capdp.harness.problems.graphs import as_graph, in_form_of
from capdp.harness.problems.mutations import reorder, stretch, vary
from capdp.harness.problems.text_mutations import vary_texts


def _as_numbers(value: Any) -> Array | None:
    if not isinstance(value, list | tuple | np.ndarray) or not len(value):
        return None
    try:
        array = np.asarray(value)
    except (ValueError, TypeError):  # ragged
        return None
    return array if array.dtype.kind in "iuf" and array.ndim <= 2 and array.size and np.isfinite(array).all() else None


def _like(numbers: Array, original: Any) -> Any:
    if isinstance(original, np.ndarray):
        return numbers
    rows = numbers.tolist()
    return type(original)(map(tuple, rows) if isinstance(original[0], tuple) else rows)


def _is_text(value: Any) -> bool:
    return isinstance(value, str | bytes | bytearray) and len(value) > 0


def _can_vary(value: Any) -> bool:
    if isinstance(value, Mapping) or type(value) in (list, tuple):
        return len(value) > 0
    return _is_text(value) or _as_numbers(value) is not None or as_graph(value) is not None


def _vary_members(rng: Random, members: list[Any], origins: list[Any]) -> list[Any]:
    """Change some of a record's fields or a call's arguments, each in the light of the generator's own."""
    members, places = list(members), [place for place, origin in enumerate(origins) if _can_vary(origin)]
    place = places[rng.integers(len(places))]
    if not _is_text(origins[place]):
        members[place] = _vary(rng, members[place], origins[place])
        return members
    alike = [other for other in places if type(origins[other]) is type(origins[place])]
    texts = vary_texts(rng, [members[other] for other in alike], [origins[other] for other in alike])
    for other, text in zip(alike, texts, strict=True):
        members[other] = text
    return members


def _vary_items(rng: Random, items: list[Any], origins: list[Any]) -> list[Any]:
    if _as_numbers(origins) is not None:
        return _like(vary(rng, np.asarray(items), np.asarray(origins)), origins)
    is_uniform = len(set(map(type, origins))) == 1
    can_vary = any(map(_can_vary, items if is_uniform else origins))
    if can_vary and (not is_uniform or rng.random() < 0.5):
        return _vary_members(rng, items, items if is_uniform else origins)
    if not is_uniform:
        return items
    part = stretch(rng, len(items))
    ranks = np.unique(list(map(repr, items[part])), return_inverse=True)[1]
    return [*items[: part.start], *(items[part.start + index] for index in reorder(rng, ranks)), *items[part.stop :]]


def _vary(rng: Random, value: Any, origin: Any) -> Any:
    if _as_numbers(origin) is not None:
        return _like(vary(rng, np.asarray(value), np.asarray(origin)), origin)
    if (first := as_graph(origin)) and (graph := as_graph(value)):
        if graph.undirected != first.undirected:  # by chance; its edges could no longer be told from their reverses
            graph = first
        return in_form_of(vary_graph(rng, graph, first), origin)
    if not isinstance(origin, Mapping):
        return type(origin)(_vary_items(rng, list(value), list(origin)))
    keys, changed = list(value), value.copy()
    changed.clear()
    if rng.random() < 0.25:
        order = dict.fromkeys([*reorder(rng, np.arange(len(keys))).tolist(), *range(len(keys))])
        changed.update({keys[index]: value[keys[index]] for index in order})
    else:
        changed.update(
            dict(zip(keys, _vary_items(rng, list(value.values()), [origin[key] for key in keys]), strict=True))
        )
    return changed


def _without_settings(arguments: list[Any]) -> list[Any]:
    """Blank the text that is more likely a node's name or an encoding: that beside a structure, or beside longer text
    of another type."""
    texts = list(filter(_is_text, arguments))
    has_structure = any(_can_vary(value) and not _is_text(value) for value in arguments)
    kept = None if has_structure or not texts else type(max(texts, key=len))
    return [None if _is_text(value) and type(value) is not kept else value for value in arguments]


def mutate_any(rng: Random, instance: Instance, origin: Instance) -> Instance:
    """Beside a list of numbers, anything else is taken for a setting and left alone."""
    values, first = ([*side.arguments, *side.options.values()] for side in (instance, origin))
    places = [place for place, value in enumerate(first) if _as_numbers(value) is not None]
    if any(len(first[place]) > 1 for place in places):
        place = places[rng.integers(len(places))]
        values[place] = _vary(rng, values[place], first[place])
    elif any(map(_can_vary, first)):
        values = _vary_members(rng, values, _without_settings(first))
    else:
        raise TypeError(
            "the instance holds no list, array, text, dict or graph to change; give the search a `mutation`"
        )
    split = len(origin.arguments)
    return Instance(tuple(values[:split]), dict(zip(origin.options, values[split:], strict=True)))
