"""Print the verdict that follows from big_O's class for one of the cases: by_big_o.py NAME BOUND

big_O needs a largest size, so that doubles until making an instance and calling take a tenth of a second. A bound
passes if the class grows no faster. With two parameters there is no verdict, since big_O takes only one.
"""

import importlib
import inspect
import json
import math
import sys
import time
from typing import Any

import big_o
import numpy as np

from capdp.harness.core.formulas import parse

_CLASSES = {
    "Constant": "1",
    "Logarithmic": "log(n)",
    "Linear": "n",
    "Linearithmic": "n * log(n)",
    "Quadratic": "n^2",
    "Cubic": "n^3",
    "Exponential": "1.5^n",
}
_LARGEST = 2**16  # with much larger sizes, big_O's fit of a cubic fails
_SLACK = 0.1  # by which a fitted power may pass the bound's


def _power(bound: str) -> float:
    """Its slope on log-log axes, at a size where a logarithm counts for more than the slack."""
    low, high = parse(bound).values({"n": [256, 512]}, 2)
    return math.log2(high / low)


def verdict(function: Any, generator: Any, bound: str) -> str:
    parameters = set(inspect.signature(generator).parameters)
    if parameters - {"rng"} != {"n"}:
        return "inconclusive"
    rng = {"rng": np.random.default_rng(0)} if "rng" in parameters else {}

    def make(n: int) -> tuple[Any, ...]:
        made = generator(n=int(n), **rng)
        return made if type(made) is tuple else (made,)

    function(*make(largest := 16))
    while largest < _LARGEST:
        start = time.perf_counter()
        function(*make(largest))
        if time.perf_counter() - start > 0.1:
            break
        largest *= 2
    best, _ = big_o.big_o(lambda arguments: function(*arguments), make, min_n=max(2, largest // 100), max_n=largest)
    name = type(best).__name__
    power = best.coeff[1] if name == "Polynomial" else _power(_CLASSES[name])
    return "holds" if power <= _power(bound) + _SLACK else "refuted"


cases = importlib.import_module("cases")
function, generator = (cases.BUGS | cases.KNOWN)[sys.argv[1]][:2]
print(json.dumps([verdict(function, generator, sys.argv[2]), []]))
