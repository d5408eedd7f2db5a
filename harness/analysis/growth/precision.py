"""How closely counts and times can be expected to follow a formula."""

from dataclasses import dataclass

from capdp.harness.core.series import Series


@dataclass(frozen=True)
class Precision:
    """How closely one kind of cost can be expected to follow a formula. Errors are relative to the cost."""

    usual_noise: float  # between repeats, to stand in where there are hardly any
    least_work: float  # the share of the cost that must not be overhead, for a size to be judged
    misfit: float  # that even the right growth leaves, as no program follows a formula
    drift: float  # how much further it may stray with each doubling past the data
    price_of_complexity: float  # in a growth's score, where less is better
    clear_lead: float  # in that score, over the next growth, that a tight one needs to be named


COUNTS = Precision(usual_noise=0.02, least_work=0, misfit=0.03, drift=0.025, price_of_complexity=3, clear_lead=6)
TIMES = Precision(usual_noise=0.15, least_work=1 / 2, misfit=0.1, drift=0.15, price_of_complexity=4, clear_lead=2)


def precision_of(series: Series) -> Precision:
    return COUNTS if series.exact else TIMES
