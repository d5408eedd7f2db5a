"""The built-in problems by the names that configs use."""

import importlib
from collections.abc import Iterator, Mapping

from capdp.harness.problems.model import Problem

_PLACES = {
    "knapsack": "knapsack:KNAPSACK",
    "knapsack_profile": "knapsack:KNAPSACK_PROFILE",
    "unbounded": "knapsack:UNBOUNDED",
    "unbounded_profile": "knapsack:UNBOUNDED_PROFILE",
    "bounded": "knapsack:BOUNDED",
    "convolution": "convolution:CONVOLUTION",
    "chain": "chains:CHAIN",
    "separated": "chains:SEPARATED",
    "increasing": "chains:INCREASING",
    "concavity": "lemmas:CONCAVITY",
    "monge_path": "monge:MONGE_PATH",
    "monge_to_all": "monge:MONGE_TO_ALL",
    "monge_by_length": "monge:MONGE_BY_LENGTH",
    "needed_edges": "lemmas:NEEDED_EDGES",
}


class _Problems(Mapping[str, Problem]):
    """Imports a problem when it is first asked for. Each loads Numba, which a user's own problem need not wait for."""

    def __getitem__(self, name: str) -> Problem:
        module, constant = _PLACES[name].split(":")
        return getattr(importlib.import_module(f"capdp.harness.problems.{module}"), constant)

    def __iter__(self) -> Iterator[str]:
        return iter(_PLACES)

    def __len__(self) -> int:
        return len(_PLACES)


PROBLEMS = _Problems()
