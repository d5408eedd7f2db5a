"""A first call compiles only what it needs, and says so when that is slow."""

import io
import subprocess
import sys

import numba
import pytest

from capdp.algorithms import compile_notice
from capdp.algorithms.compiled import NOTICE

pytestmark = pytest.mark.slow

KERNELS_USED = """
import gc, capdp, numba
capdp.{}
kernels = (one for one in gc.get_objects() if type(one) is numba.core.registry.CPUDispatcher and one.signatures)
print(*sorted(one.__name__ for one in kernels if one.py_func.__module__.startswith("capdp.")))
"""


@pytest.mark.parametrize(
    ("call", "kernels"),
    [
        ("knapsack_profile([3, 2, 4], [6, 5, 7], 6)", "_sweep"),
        ("solve_unbounded([2, 3, 7], [3, 5, 12], 101)", "_radix_sort _useful densest fill_table trace_table"),
    ],
)
def test_a_small_call_uses_few_kernels(call, kernels):
    assert subprocess.check_output([sys.executable, "-c", KERNELS_USED.format(call)], text=True).strip() == kernels


@pytest.mark.parametrize(
    ("terminal", "module", "patience", "lines"),
    [(True, "capdp.x", 0, 1), (False, "capdp.x", 0, 0), (True, "theirs", 0, 0), (True, "capdp.x", 10**6, 0)],
)
def test_slow_compiling_is_announced_once_on_a_terminal(monkeypatch, terminal, module, patience, lines):
    stream = io.StringIO()
    stream.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(compile_notice, "PATIENCE", patience)
    monkeypatch.setattr(NOTICE, "wanted", True)

    def double(x):
        return 2 * x

    double.__module__ = module
    compiled = numba.njit(double)
    assert (compiled(1), compiled(1.5), compiled(1j)) == (2, 3, 2j)
    assert stream.getvalue().count("capdp: compiling") == lines
