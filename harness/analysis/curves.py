"""Along each axis, the worst cost ÷ bound over the other axes."""

from dataclasses import dataclass, replace

import numpy as np

from capdp.algorithms.results import Array
from capdp.harness.analysis.constants import (
    Constants,
    Points,
    as_points,
    exponents,
    fit_constants,
    fit_overhead,
    per_point,
    terms_of,
)
from capdp.harness.analysis.sample import Sample
from capdp.harness.formulas import Formula

_BANDS = 32  # sizes that are closer than this part of their range count as one
_WIDE_SHARE = 10  # a share that spans this factor is heading for 0


@dataclass(frozen=True, eq=False)
class Curve:
    """One entry for each size, from small to large. Towards 0, an axis's size is its inverse."""

    doublings: Array  # log₂ of the size
    ratio: Array  # (cost − overhead) ÷ bound
    gross: Array  # cost ÷ bound, to which the noise is proportional
    variance: Array  # relative, from the repeats
    freedom: Array
    exact: bool

    def __len__(self) -> int:
        return len(self.ratio)

    def __getitem__(self, keep: slice | Array) -> "Curve":
        return replace(self, **{name: column[keep] for name, column in vars(self).items() if name != "exact"})

    def upper(self, share: float, fewest: int) -> "Curve":
        """Return the large end: a share of the range, but no fewer sizes than that."""
        start = np.searchsorted(self.doublings, self.doublings[-1] - share * np.ptp(self.doublings) - 1e-6)
        return self[max(0, min(int(start), len(self) - fewest)) :]

    def from_lowest(self, margin: float) -> "Curve":
        """Leave out the fall at the start, up to the first ratio within a factor of the lowest."""
        return self[int(np.argmax(self.ratio <= margin * self.ratio.min())) :]

    @property
    def depth(self) -> float:
        """log₂ of the largest size, in a unit that makes the smallest at least 2."""
        return float(max(self.doublings[-1], np.ptp(self.doublings) + 1, 2))

    @property
    def in_logs(self) -> float:
        """The factor that turns an exponent into a number of logarithms."""
        return self.depth * float(np.log(2))

    def above_overhead(self, share: float) -> "Curve":
        """Keep the sizes where this share of the cost is not overhead, and stands clear of the noise."""
        noise = min(0.7, 6 * np.sqrt(np.median(self.variance))) if len(self) else 0
        return self[self.ratio > max(share, noise) * self.gross]

    @property
    def lenient(self) -> "Curve":
        """With half of the overhead left in. A refutation must not rest on too high an estimate of it."""
        return replace(self, ratio=(self.ratio + self.gross) / 2)


def directions(sample: Sample, claimed: dict[str, float]) -> dict[str, int]:
    """Return the axes that can grow without end: 1 for upwards, and -1 for towards 0.

    Beside other axes, one that stays within (0, 1] is a share. It can only go on towards 0, and is taken
    to if the bound rises that way, as 1/ε does, or if it has come a long way.
    """
    found = {}
    for name in claimed.keys() - sample.bounded:
        column, falling = sample.axes[name], claimed[name] < -0.01
        if column.max() > 1 or (len(claimed) == 1 and not falling):
            found[name] = 1
        elif falling or column.max() >= _WIDE_SHARE * column.min():
            found[name] = -1
    return {name: found[name] for name in claimed if name in found}


@dataclass(frozen=True, eq=False)
class Ratios:
    """A bound fitted to a sample's distinct settings."""

    sample: Sample
    points: Points
    constants: Constants
    terms: Array  # with their constants
    claimed: dict[str, float]  # the bound's own exponents over this grid
    directions: dict[str, int]

    @property
    def bound(self) -> Array:
        return self.terms.sum(axis=1)

    def setting(self, axis: str) -> Array:
        return per_point(self.sample, self.sample.axes[axis])

    def sizes(self, axis: str) -> Array:
        return self.directions[axis] * np.log2(self.setting(axis))

    def far(self, axis: str) -> Array:
        """Mark the points where every other axis is in its upper half."""
        others = map(self.sizes, self.directions.keys() - {axis})
        return np.all([sizes >= np.median(sizes) for sizes in others], axis=0)

    def regimes(self, axis: str) -> list[Array]:
        """For each term of a sum that grows along the axis, mark the points where it outweighs the rest."""
        sizes = self.sizes(axis)
        ends = sizes == sizes.min(), sizes == sizes.max()
        growing = [term for term in self.terms.T if term[ends[1]].mean() > 2 * term[ends[0]].mean()]
        return [term > 0.8 * self.bound for term in growing] if self.terms.shape[1] > 1 else []

    def curve(self, axis: str, among: Array | None = None) -> Curve:
        cost, variance, freedom, _ = self.points
        sizes, among = self.sizes(axis), np.ones(len(cost), dtype=bool) if among is None else among
        gross = cost / self.bound
        ratio = gross - self.constants.overhead / self.bound
        band = np.round(_BANDS * (sizes - sizes.min()) / np.ptp(sizes))
        # Near the overhead, noise is magnified. It must not decide which point is the worst.
        surely = ratio - 2 * np.sqrt(np.median(variance)) * gross
        worst = []
        for members in (np.flatnonzero(among & (band == one)) for one in np.unique(band[among])):
            flukes = 0 if self.sample.exact else len(members) // 20
            worst.append(members[surely[members].argsort()[-1 - flukes]])
        return Curve(sizes, ratio, gross, variance, freedom, self.sample.exact)[np.array(worst, dtype=int)]


def fit_ratios(sample: Sample, bound: Formula) -> Ratios:
    points, terms = as_points(sample), terms_of(sample, bound)
    claimed = exponents(sample, bound.values(sample.columns, len(sample.cost)))
    headings = directions(sample, claimed)
    # Overhead is within O(bound) only if the bound has a floor. Against 1/p, it is the finding.
    floored = all(sign * claimed[name] > -0.01 for name, sign in headings.items())
    overhead = fit_overhead(points.cost, terms) if floored else 0.0
    if sample.exact and points.cost.max() < 1.01 * points.cost.min():  # a constant count is all there is
        overhead = 0.0
    constants = fit_constants(points.cost, terms, overhead)
    return Ratios(sample, points, constants, terms * constants.weights, claimed, headings)
