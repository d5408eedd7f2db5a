"""Axiotis and Tzamos's *Capacitated Dynamic Programming* as a library.

Functions take lists, arrays or Series and never change them. Answers are exact. Bad input raises
ValueError, a sum that cannot be held OverflowError, and a table that cannot fit MemoryError.
"""

from algorithms.convolution.api import maxplus_convolve
from algorithms.knapsack.api import knapsack_profile, solve_knapsack
from algorithms.paths.chain import best_chain
from algorithms.paths.increasing import increasing_subsequence
from algorithms.paths.monge_graph import monge_witness
from algorithms.paths.monge_path import monge_path
from algorithms.paths.monge_queries import (
    monge_paths_by_length,
    monge_paths_to_all,
    monge_values_by_length,
    monge_values_to_all,
)
from algorithms.paths.property_p import concavity_breaking_rewards, property_p_witness
from algorithms.paths.separated import separated_subsequence
from algorithms.unbounded.api import solve_unbounded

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
]
