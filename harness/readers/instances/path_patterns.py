"""A pattern such as `{class}/n{items}/*.kp`: a glob in which each name in braces stands for a part of the path."""

import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

_FIELD = re.compile(r"\{([^\W\d]\w*)\}")
_TOKEN = re.compile(rf"{_FIELD.pattern}|\*\*/|\[!?\]?[^\]]*\]|.")
_WILDCARDS = {"**/": "(?:[^/]+/)*", "*": "[^/]*", "?": "[^/]"}


def _as_glob(pattern: str) -> str:
    """A field beside a star must not make `**` of it."""
    parts = pattern.split("/")
    return "/".join(part if part == "**" else re.sub(r"\*+", "*", _FIELD.sub("*", part)) for part in parts)


def _as_regex(pattern: str) -> re.Pattern[str]:
    """A field takes as little as it can, and a star as much. A field that recurs must repeat its text."""
    pieces, seen = [], set()
    for match in _TOKEN.finditer(pattern):
        token, field = match[0], match[1]
        if field:
            pieces.append(f"(?P={field})" if field in seen else f"(?P<{field}>[^/]+?)")
            seen.add(field)
        elif token.startswith("[") and len(token) > 2:
            pieces.append(token.replace("[!", "[^", 1))
        else:
            pieces.append(_WILDCARDS.get(token) or re.escape(token))
    return re.compile("".join(pieces))


def matching_paths(folder: Path, pattern: str) -> Iterator[tuple[Path, dict[str, str]]]:
    """Yield each path in order, with the text of its fields. Raises ValueError if the pattern is none."""
    if PurePosixPath(pattern).is_absolute():
        raise ValueError("the pattern must be relative to the folder")
    pattern = PurePosixPath(pattern).as_posix()
    regex = _as_regex(pattern) if _FIELD.search(pattern) else None
    for path in sorted(folder.glob(_as_glob(pattern))):
        if regex is None:
            yield path, {}
        elif match := regex.fullmatch(path.relative_to(folder).as_posix()):
            yield path, match.groupdict()
