"""Axiotis and Tzamos's *Capacitated Dynamic Programming* as a library.

Functions take lists, arrays or Series and never change them. Answers are exact. Bad input raises
ValueError, a sum that cannot be held OverflowError, and a table that cannot fit MemoryError.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from capdp.algorithms.convolution.api import maxplus_convolve
    from capdp.algorithms.knapsack.api import knapsack_profile, solve_knapsack
    from capdp.algorithms.paths.chain import best_chain
    from capdp.algorithms.paths.increasing import increasing_subsequence
    from capdp.algorithms.paths.monge_graph import monge_witness
    from capdp.algorithms.paths.monge_path import monge_path
    from capdp.algorithms.paths.monge_queries import (
        monge_paths_by_length,
        monge_paths_to_all,
        monge_values_by_length,
        monge_values_to_all,
    )
    from capdp.algorithms.paths.property_p import concavity_breaking_rewards, property_p_witness
    from capdp.algorithms.paths.separated import separated_subsequence
    from capdp.algorithms.unbounded.api import solve_unbounded, unbounded_profile

__all__ = [
    "best_chain",
    "concavity_breaking_rewards",
    "increasing_subsequence",
    "knapsack_profile",
    "maxplus_convolve",
    "monge_path",
    "monge_paths_by_length",
    "monge_paths_to_all",
    "monge_values_by_length",
    "monge_values_to_all",
    "monge_witness",
    "property_p_witness",
    "separated_subsequence",
    "solve_knapsack",
    "solve_unbounded",
    "unbounded_profile",
]

# Each is imported on first use, so that code which needs only `limits` or `results` does not load Numba.
_MODULES = (
    "convolution.api",
    "knapsack.api",
    "paths.chain",
    "paths.increasing",
    "paths.monge_graph",
    "paths.monge_path",
    "paths.monge_queries",
    "paths.property_p",
    "paths.separated",
    "unbounded.api",
)


def __getattr__(name: str) -> Any:
    for module in _MODULES if name in __all__ else ():
        if found := getattr(importlib.import_module(f"capdp.algorithms.{module}"), name, None):
            globals()[name] = found
            return found
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
