"""The configs that ship with capdp. Those with a number in front are the paper's claims, in its order."""

import re
from pathlib import Path

from capdp.algorithms.sources import ROOT
from capdp.harness.core.errors import InputError, unknown

FOLDER = ROOT / "configs"


def bundled_configs() -> dict[str, Path]:
    return {re.sub(r"^\d+-", "", path.stem): path for path in sorted(FOLDER.glob("*.yaml"))}


def paper_configs() -> list[Path]:
    return [path for path in bundled_configs().values() if path.name[0].isdigit()]


def find_config(given: Path) -> Path:
    """Take a path, or the name of a bundled config."""
    if given.is_file() or given.suffix or len(given.parts) != 1:
        return given
    if given.name not in (bundled := bundled_configs()):
        raise InputError(f"{given}: no such file, and {unknown('bundled config', given.name, bundled)}")
    return bundled[given.name]
