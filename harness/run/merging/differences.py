"""Refuse to merge rows of another config or of other code, and say what differs."""

import json
from collections.abc import Iterator
from typing import Any

from capdp.harness.config.document import config_data
from capdp.harness.core.errors import InputError
from capdp.harness.run.merging.parts import Part

_MOST_SHOWN = 8  # differences
_LONGEST_SHOWN = 120  # characters of a value


def _flattened(value: Any, place: str) -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for key, child in value.items():
            yield from _flattened(child, f"{place}.{key}" if place else key)
    elif isinstance(value, list) and not all(isinstance(child, str) for child in value):
        for index, child in enumerate(value):
            yield from _flattened(child, f"{place}[{index}]")
    else:
        yield place, f"[{', '.join(value)}]" if isinstance(value, list) else value


def _of_config(part: Part) -> dict[str, str]:
    """Comments and the order of keys do not matter."""
    keys = {f"the config's {place}": text for place, text in _flattened(config_data(part.record.config), "")}
    return keys | {"--quick": "on" if part.record.quick else "off"}


def _of_code(part: Part) -> dict[str, str]:
    """The likeliest causes come first, since a file's change also shows in the keys of the code that uses it."""
    record = part.record
    facts = {f"the checksum of {name}": checksum[:12] for name, checksum in record.checksums.items()}
    facts |= {f"the version of {name}": version for name, version in record.packages.items()}
    facts["capdp's code"] = f"{record.environment.get('capdp')} ({record.environment.get('code fingerprint')})"
    for row in part.rows.values():
        facts[f"the code of {row['algorithm']}"] = row["code_key"] or "not installed"
    for column, words in ("package_versions", "the version of"), ("imports", "the digest of"):
        for stored in {row.get(column) or "{}" for row in part.rows.values()}:
            facts |= {f"{words} {name}": value for name, value in json.loads(stored).items()}
    return facts


def require_alike(parts: list[Part]) -> None:
    """A fact about the code that only some parts have is no difference, since a shard may have run only some of it."""
    first, config = parts[0], _of_config(parts[0])
    known: dict[str, tuple[str, Part]] = {}
    for part in parts:
        own, differences = _of_config(part), []
        for what in config | own:
            if config.get(what) != own.get(what):
                differences.append((what, config.get(what, "not given"), first, own.get(what, "not given")))
        for what, value in _of_code(part).items():
            earlier, holder = known.setdefault(what, (value, part))
            if earlier != value:
                differences.append((what, earlier, holder, value))
        if differences:
            lines = [
                f"  {what} is {earlier[:_LONGEST_SHOWN]} in {holder.name}, but {value[:_LONGEST_SHOWN]} in {part.name}"
                for what, earlier, holder, value in differences[:_MOST_SHOWN]
            ]
            if len(differences) > _MOST_SHOWN:
                lines.append(f"  and {len(differences) - _MOST_SHOWN} more")
            cause = f"{first.record.name}: these rows are of another config or of other code, so nothing was merged"
            raise InputError("\n".join([f"{cause}:", *lines]))
