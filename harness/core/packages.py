"""The installed versions of the packages that a variant imports."""

import json
import sys
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from importlib.machinery import PathFinder
from importlib.metadata import Distribution, distributions
from pathlib import Path


def _by_module(folder: Path) -> dict[str, list[Distribution]]:
    """`packages_distributions` does this for every folder at once, and is many times slower."""
    providers = defaultdict(list)
    for distribution in distributions(path=[str(folder)]):
        files = (distribution.read_text("RECORD") or distribution.read_text("top_level.txt") or "").splitlines()
        for module in {file.partition("/")[0].partition(".")[0] for file in files}:
            providers[module].append(distribution)
    return providers


class Packages:
    """It remembers what it has looked up, so each run has a new one."""

    def __init__(self) -> None:
        self._by_module = cache(_by_module)
        self.version_of = cache(self._version_of)

    def _version_of(self, module: str) -> str | None:
        """Return None if an import would find none, or one that no installer put there."""
        spec = PathFinder.find_spec(module, sys.path)
        place = next(iter(spec.submodule_search_locations or ()), spec.origin) if spec else None
        providers = self._by_module(Path(place).parent)[module] if place else []
        return ", ".join(sorted(distribution.version for distribution in providers)) or None

    def versions(self, modules: Iterable[str]) -> dict[str, str]:
        return {module: version for module in sorted(set(modules)) if (version := self.version_of(module))}

    def as_json(self, modules: Iterable[str]) -> str | None:
        return json.dumps(versions) if (versions := self.versions(modules)) else None

    def have_changed(self, stored: str | None) -> bool:
        return any(self.version_of(module) != version for module, version in json.loads(stored or "{}").items())
