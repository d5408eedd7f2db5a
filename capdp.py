"""Test running-time claims from Python, pytest or a notebook.

>>> import capdp
>>> print(capdp.measure(sorted, lambda n, rng: rng.random(n).tolist(), "n * log(n)"))  # doctest: +SKIP

Bad input raises ValueError. Nothing is left on disk unless `out` is given.
"""

from harness.api import assert_bound, fit, measure, run

__all__ = ["assert_bound", "fit", "measure", "run"]
