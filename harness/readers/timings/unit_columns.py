"""Find the column that holds another column's units."""

import re
from typing import Any

from capdp.harness.readers.tables.units import is_cost_unit, read_unit
from capdp.harness.readers.timings.headings import NAMES, bracketed_unit, named_kind
from capdp.harness.readers.timings.source import cell_texts, plain_name


def _stem(heading: str) -> str:
    return plain_name(re.sub(r"\s*[(\[].*|\.\d+$", "", heading))  # pandas numbers a repeated heading


def unit_columns(frame: Any) -> dict[str, set[str]]:
    """Return each column that is named for units or holds nothing else, with what its known units measure."""
    kinds = {}
    for heading in frame:
        if frame[heading].dtype.kind in "iufb" or NAMES.fullmatch(_stem(heading)):
            continue
        texts = set(cell_texts(frame[heading])) - {"", "-"}
        sure = texts - {"b", "B", "s", "S", "h", "H", "min", "day", "micro", "nano"}  # which could be labels
        if re.fullmatch(r"(\w+_|time)?units?|units?_\w+", _stem(heading)) or (sure and all(map(is_cost_unit, texts))):
            kinds[heading] = {read_unit(text).kind for text in texts if is_cost_unit(text)}
    return kinds


def unit_column(heading: str, headings: list[str], candidates: dict[str, set[str]], *, shared: bool) -> str | None:
    """Take the one named for the heading. Failing that, if one may be `shared`, take the nearest that is named for
    no other column and measures the right thing, looking first to the right."""
    owners = {other: re.sub(r"_?units?$|^units?_(of_)?", "", _stem(other)) for other in candidates}
    if named := [other for other in candidates if owners[other] == _stem(heading)]:
        return named[0]
    kind, place = named_kind(heading), headings.index(heading)
    taken = {_stem(other) for other in headings if other not in candidates} - {""}
    fitting = [
        headings.index(other) - place
        for other, kinds in candidates.items()
        if (owners[other] not in taken or (kind and named_kind(owners[other]) == kind))
        and (not kind or not kinds or kind in kinds)
        and other != heading
    ]
    if is_cost_unit(bracketed_unit(heading) or ""):
        fitting = [offset for offset in fitting if offset == 1]
    if not shared or not fitting:
        return None
    return headings[place + min(fitting, key=lambda offset: (offset < 0, abs(offset)))]
