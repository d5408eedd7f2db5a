"""Print the growth that big_O and Extra-P name, with their defaults, for a table on standard input."""

import json
import sys
from collections import defaultdict
from typing import Any

import big_o
import numpy as np
from extrap.entities.coordinate import Coordinate
from extrap.entities.measurement import Measurement
from extrap.modelers import multi_parameter, single_parameter

_CLASSES = {"Constant": "1", "Linear": "n", "Quadratic": "n^2", "Cubic": "n^3", "Logarithmic": "log(n)"}


def by_big_o(names: list[str], points: dict[tuple[float, ...], list[float]]) -> str | None:
    """It takes one parameter, and the least of the repeats. A fitted power or base is rounded in its favour."""
    if len(names) > 1:
        return None
    sizes, costs = np.array([n for (n,) in points]), np.array(list(map(min, points.values())))
    classes = list(big_o.complexities.ALL_CLASSES)
    for one in classes.copy():
        try:
            one().fit(sizes, costs)
        except IndexError:  # it fails where n³ is huge, so it gets to choose among the rest
            classes.remove(one)
    found, _ = big_o.infer_big_o_class(sizes, costs, classes)
    if (kind := type(found).__name__) == "Polynomial":
        return f"n^{min([0.5, 1, 1.5, 1.585, 2, 2.5, 3, 4], key=lambda power: abs(power - found.coeff[1]))}"
    return f"{np.exp(found.coeff[1]):.1f}^n" if kind == "Exponential" else _CLASSES.get(kind, "n * log(n)")


def by_extra_p(names: list[str], points: dict[tuple[float, ...], list[float]]) -> str:
    def product(name: str, term: Any) -> list[str]:
        bases = {"polynomial": name, "logarithm": f"log({name})"}
        return [f"{bases[part.term_type]}^{float(part.exponent)}" for part in term.simple_terms]

    measurements = [Measurement(Coordinate(*point), None, None, costs) for point, costs in points.items()]
    modeler = (single_parameter if len(names) == 1 else multi_parameter).Default()
    terms = modeler.model([measurements])[0].hypothesis.function.compound_terms
    pairs = [[(0, term)] if len(names) == 1 else term.parameter_term_pairs for term in terms]
    return " + ".join(" * ".join(x for index, term in own for x in product(names[index], term)) for own in pairs) or "1"


if __name__ == "__main__":
    table, repeats = json.load(sys.stdin), defaultdict(list)
    for *sizes, cost in table["rows"]:
        repeats[tuple(sizes)].append(cost)
    print(json.dumps({"big_O": by_big_o(table["names"], repeats), "Extra-P": by_extra_p(table["names"], repeats)}))
