"""Call a user's function so that all of its work happens, and happens every time."""

import inspect
import re
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from functools import cache
from typing import Any

from capdp.harness.core.calls import Instance

LAZY = Iterator, Awaitable, AsyncIterator, Future
_CACHED = type(cache(len))
_ABOUT_ARGUMENTS = re.compile(r"\b(takes|expected|got|missing)\b.*\bargument|keywords must be strings")


async def _awaited(result: Any) -> Any:
    return [item async for item in result] if isinstance(result, AsyncIterator) else await result


def finish(result: Any) -> Any:
    """Run a generator, coroutine or future to its end."""
    while isinstance(result, LAZY):
        if isinstance(result, Future):
            result = result.result()
        elif isinstance(result, Iterator):
            result = list(result)
        else:
            import asyncio  # slow to import, and seldom needed

            result = asyncio.run(_awaited(result))
    return result


@contextmanager
def explaining_arguments(instance: Instance) -> Iterator[None]:
    """A tuple or dict from the generator is spread over the arguments. Say so if the function refuses them."""
    try:
        yield
    except TypeError as error:
        if not _ABOUT_ARGUMENTS.search(str(error)) or (len(instance.arguments) == 1 and not instance.options):
            raise
        kind = "dict" if instance.options else "tuple"
        error.args = (
            f"{error}; a {kind} from the generator is spread over the function's arguments, "
            f"so to pass it as one argument, wrap it: `return (the_{kind},)`",
        )
        raise


def clear_caches(function: Callable[..., Any]) -> bool:
    """Empty the `functools` caches on a function and in its module, and return whether one held anything.

    One that takes no arguments holds set-up and no answer, so it stays.
    """
    outermost = inspect.unwrap(function, stop=lambda layer: isinstance(layer, _CACHED))
    inner = inspect.unwrap(function)
    near = [*getattr(inner, "__globals__", {}).values()]
    near = [cached for cached in near if isinstance(cached, _CACHED) and cached.__module__ == inner.__module__]
    held = [cached for cached in (outermost, *near) if isinstance(cached, _CACHED) and cached.cache_info().currsize]
    held = [cached for cached in held if inspect.signature(cached).parameters]
    for cached in held:
        cached.cache_clear()
    return bool(held)
