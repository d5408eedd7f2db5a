"""A variant keeps one colour-blind-safe colour, one marker and one dash in every figure."""

import zlib
from collections.abc import Iterable, Sequence
from itertools import count
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np

# Okabe and Ito's palette without its yellow, then four of Tol's. Each has a grey to stand in for it.
_COLOURS = [
    ("#0072B2", "0.45"),
    ("#D55E00", "0"),
    ("#009E73", "0"),
    ("#CC79A7", "0.45"),
    ("#E69F00", "0.25"),
    ("#56B4E9", "0.55"),
    ("#000000", "0.3"),
    ("#882255", "0"),
    ("#332288", "0.25"),
    ("#999933", "0.55"),
    ("#44AA99", "0.4"),
]
SLOTS = len(_COLOURS)
_MARKERS = "osD><P^v*Xd"
_DASHES = [  # lengths of line and gap, in line widths
    (8, 2),
    (4, 1.5),
    (),
    (6, 1.5, 1, 1.5, 1, 1.5),
    (2, 1),
    (9, 1.5, 3, 1.5),
    (5, 1.5, 1, 1.5),
    (1, 1.5),
    (2.5, 2.5),
    (3, 1, 1, 1, 1, 1),
    (1, 1, 1, 3),
]
# Built-in variants that share a slot never belong to one problem.
_BUILT_IN = [
    "smawk concave doubling parametric",
    "bellman naive dp",
    "auto",
    "by_value step_concave lagrangian",
    "balancing steinitz",
    "proximity residue",
    "core formula residue_by_value",
    "highs densest_few",
    "cpsat",
    "ortools_bb",
    "shuffled",
]
_KNOWN = {name: slot for slot, names in enumerate(_BUILT_IN) for name in names.split()}


class Look(NamedTuple):
    colour: str
    grey: str
    marker: str
    dashes: tuple[float, ...]

    def in_grey(self) -> "Look":
        return self._replace(colour=self.grey)

    def line(self) -> dict[str, Any]:
        """Return keywords for `plot`."""
        return {"color": self.colour, "linestyle": (0, self.dashes) if self.dashes else "-"}

    def marks(self, *, hollow: bool = False) -> dict[str, Any]:
        face = "white" if hollow else self.colour
        return {"marker": self.marker, "markeredgecolor": self.colour, "markerfacecolor": face}


PLAIN = Look("0.45", "0.45", "o", ())  # for a key in a legend that is about every variant
UNSEARCHED = Look("0.55", "0.55", ".", (1, 1.5))


def look_at(slot: int) -> Look:
    """Past the eleventh slot, colours, markers and dashes pair up anew."""
    turn = slot // SLOTS
    return Look(*_COLOURS[slot % SLOTS], _MARKERS[(slot + turn) % SLOTS], _DASHES[(slot + 2 * turn) % SLOTS])


def looks(experiments: Iterable[Sequence[str]]) -> dict[str, Look]:
    """Take each experiment's labels. Two that meet in one never share a slot. A free slot is chosen by name, so that
    it tends to be the same in every report."""
    neighbours: dict[str, set[str]] = {}
    for labels in experiments:
        for label in labels:
            neighbours.setdefault(label, set()).update(labels)
    slots: dict[str, int] = {}
    for label in sorted(neighbours, key=lambda label: (label not in _KNOWN, label)):
        start, taken = _KNOWN.get(label, zlib.crc32(label.encode())), set(map(slots.get, neighbours[label]))
        options = (step // SLOTS * SLOTS + (start + step) % SLOTS for step in count())
        slots[label] = next(slot for slot in options if slot not in taken)
    return {label: look_at(slot) for label, slot in slots.items()}


def palette(names: Iterable[str]) -> dict[str, Look]:
    """For series that appear in one figure only. The first has a solid line."""
    dashes = sorted(_DASHES, key=bool)
    return {name: look_at(slot)._replace(dashes=dashes[slot % len(dashes)]) for slot, name in enumerate(names)}


def shade(colour: str, depth: float) -> Any:
    """Return the colour, paler as `depth` falls from 1 to 0."""
    return 1 - (1 - np.array(mpl.colors.to_rgb(colour))) * (0.3 + 0.7 * depth)
