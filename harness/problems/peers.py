"""The general solvers that people use for knapsack, as variants. Each runs on one thread, to optimality."""

import warnings
from functools import partial
from typing import Any

import numpy as np

from capdp.algorithms.limits import exact_dot
from capdp.algorithms.results import Array
from capdp.harness.core.calls import Answer
from capdp.harness.problems.model import Method, source_file

_TIGHTEST, _USUAL = 1e-10, 1e-6  # the least tolerance that HiGHS takes, and its default for integers
_SHARE_OF_A_UNIT = 0.01  # by which a sum may be off; a tenth is too much


def _answer(counts: Any, values: Array) -> Answer:
    counts = np.rint(counts).astype(np.int64)
    return Answer(exact_dot(counts, np.asarray(values)), counts)


def _most_copies(weights: Array, capacity: int, unbounded: bool) -> list[int]:
    return [capacity // max(1, int(weight)) for weight in weights] if unbounded else [1] * len(weights)


def ortools_bb(weights: Array, values: Array, capacity: int) -> Answer:
    from ortools.algorithms.python import knapsack_solver

    kind = knapsack_solver.SolverType.KNAPSACK_MULTIDIMENSION_BRANCH_AND_BOUND_SOLVER
    solver = knapsack_solver.KnapsackSolver(kind, "capdp")
    solver.init(np.asarray(values).tolist(), [np.asarray(weights).tolist()], [capacity])
    solver.solve()
    return _answer([int(solver.best_solution_contains(item)) for item in range(len(weights))], values)


def cpsat(weights: Array, values: Array, capacity: int, *, unbounded: bool) -> Answer:
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    copies = [model.new_int_var(0, most, "") for most in _most_copies(weights, capacity, unbounded)]
    model.add(cp_model.LinearExpr.weighted_sum(copies, np.asarray(weights).tolist()) <= capacity)
    model.maximize(cp_model.LinearExpr.weighted_sum(copies, np.asarray(values).tolist()))
    solver.parameters.num_workers = 1
    if (status := solver.solve(model)) != cp_model.OPTIMAL:
        raise RuntimeError(f"CP-SAT ended with {solver.status_name(status)}")
    return _answer([solver.value(count) for count in copies], values)


def _highs_options(weights: Array, values: Array) -> dict[str, float]:
    """The defaults accept answers that are not optimal, or that overfill the knapsack. The tolerance must keep the sums
    well within a unit, but no tighter than that, since at its tightest HiGHS fails on some small instances."""
    largest = max(1, np.sum(weights, dtype=float), np.sum(values, dtype=float))
    tolerance = float(np.clip(_SHARE_OF_A_UNIT / largest, _TIGHTEST, _USUAL))
    tolerances = dict.fromkeys(["mip_feasibility_tolerance", "primal_feasibility_tolerance"], tolerance)
    return {"mip_rel_gap": 0, "threads": 1, **tolerances}


def highs(weights: Array, values: Array, capacity: int, *, unbounded: bool) -> Answer:
    from scipy.optimize import Bounds, LinearConstraint, milp

    warnings.filterwarnings("ignore", "Unrecognized options")  # SciPy passes them on
    result = milp(
        -np.asarray(values, dtype=float),
        constraints=LinearConstraint(np.asarray([weights], dtype=float), ub=capacity),
        integrality=np.ones(len(weights)),
        bounds=Bounds(0, _most_copies(weights, capacity, unbounded)),
        options=_highs_options(weights, values),
    )
    if not result.success:
        raise RuntimeError(f"HiGHS ended with: {result.message}")
    return _answer(result.x, values)


def peer_variants(unbounded: bool) -> dict[str, Method]:
    peers: dict[str, tuple[Any, str]] = {} if unbounded else {"ortools_bb": (ortools_bb, "ortools")}
    peers["cpsat"] = partial(cpsat, unbounded=unbounded), "ortools"
    peers["highs"] = partial(highs, unbounded=unbounded), "scipy"
    return {
        name: Method(solve, "exponential", lambda: {source_file(highs)}, module)
        for name, (solve, module) in peers.items()
    }
