"""Bound an exchange by the lattice that its items span.

An exchange's (weight, gain) is a sum of whole multiples of the items' (weight, value). Those sums form a lattice with
a basis (step, rise), (0, period). Where each value is the weight plus one of a few constants, the period is long, and
the best lattice point under the LP bound is well below that bound. It is usually the optimum, so a search can stop
there, where it would spend most of its time on the proof.
"""

import math
from typing import NamedTuple

import numpy as np

from capdp.algorithms.knapsack.greedy import Exchange
from capdp.algorithms.limits import largest_magnitude
from capdp.algorithms.results import INT_MAX, Array

_SAMPLE = 6  # items, which nearly always span all that the others do


class Lattice(NamedTuple):
    """The points x·(step, rise) + k·(0, period), for whole x and k."""

    step: int = 0
    rise: int = 0
    period: int = 0

    def including(self, weight: int, value: int) -> "Lattice":
        """Euclid's algorithm on the weights leaves a point of weight 0, whose value is a multiple of the period."""
        step, rise, period = self
        while weight:
            times = step // weight
            step, rise, weight, value = weight, value, step - times * weight, rise - times * value
        period = math.gcd(period, value)
        return Lattice(step, rise % period if period else rise, period)


def span(weights: Array, values: Array) -> Lattice | None:
    """Return the lattice, or None if its period is 1 or its numbers are too large to check in 64 bits."""
    lattice = Lattice()
    while len(weights):
        for weight, value in zip(weights[:_SAMPLE].tolist(), values[:_SAMPLE].tolist(), strict=True):
            lattice = lattice.including(weight, value)
            if lattice.period == 1:
                return None
        step, rise, period = lattice
        if max(period, rise * (largest_magnitude(weights) // step)) > INT_MAX:
            return None
        steps = weights // step
        above = values - steps * rise
        if period:
            above -= above // period * period  # NumPy divides faster than it takes remainders
        outside = np.flatnonzero(above | (weights - steps * step))
        weights, values = weights[outside], values[outside]
    return lattice


def lattice_bound(exchange: Exchange) -> int:
    """Bound the gain of a lattice point that fits the slack and is no denser than the break item."""
    bound = exchange.lp_bound
    if not (lattice := span(exchange.weights, exchange.values)):
        return bound
    step, rise, period = lattice
    steps = exchange.slack // step
    if not period:
        return rise * steps
    # The LP bound allows a gain of value/weight for each step. Any rise that differs by whole periods gives the same
    # lattice, so take the two that lie on either side of that.
    weight, value = int(exchange.weights[exchange.split]), step * int(exchange.values[exchange.split])
    below = rise + (value - rise * weight) // (period * weight) * period
    above = below + period
    at_slack = below * steps + (value - below * weight) * steps // (period * weight) * period
    if below >= 0:  # a point is below·x plus whole periods, and both parts are greatest at the slack
        return at_slack
    # A point is above·x less whole periods. It drops as many as at the slack or more, and is then no better than
    # at_slack. Or it drops fewer, and then x is at most where the LP bound has fallen that far behind above·x.
    fewer = (above * steps - at_slack) // period - 1
    return min(bound, max(at_slack, value * fewer * period // (above * weight - value)))
