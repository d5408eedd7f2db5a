"""The verdicts, and the one table that turns evidence into them."""

from collections.abc import Iterable
from enum import StrEnum

from capdp.harness.analysis.growth.evidence import Evidence, Weight


class Verdict(StrEnum):
    """From the worst to the best."""

    REFUTED = "refuted"
    INCONCLUSIVE = "inconclusive"
    HOLDS = "holds"
    TIGHT = "tight"

    @property
    def passes(self) -> bool:
        return self in (Verdict.HOLDS, Verdict.TIGHT)

    @property
    def rank(self) -> int:
        return list(Verdict).index(self)


# The first weight that any evidence has decides. So no amount of support outweighs a doubt.
VERDICTS = {
    Weight.VOIDS: Verdict.INCONCLUSIVE,
    Weight.REFUTES: Verdict.REFUTED,
    Weight.DOUBTS: Verdict.INCONCLUSIVE,
    Weight.SUPPORTS_LOOSELY: Verdict.HOLDS,
    Weight.SUPPORTS: Verdict.TIGHT,
}


def decisive(evidence: Iterable[Evidence]) -> Evidence:
    """Among equal weights, the earliest speaks for the rest."""
    return min(evidence, key=lambda piece: list(VERDICTS).index(piece.weight))


def verdict_on(evidence: Iterable[Evidence]) -> Verdict:
    return VERDICTS[decisive(evidence).weight]
