"""The general solvers that people use for knapsack, as variants. Each runs on one thread, to optimality."""

import warnings
from functools import partial
from typing import Any

import numpy as np

from capdp.algorithms.limits import exact_dot
from capdp.algorithms.results import Array
from capdp.harness.core.calls import Answer
from capdp.harness.problems.model import Method, source_file

# The defaults accept answers that are not optimal, or that overfill the knapsack by a share of 10⁻⁶.
_HIGHS = {"mip_rel_gap": 0, "mip_feasibility_tolerance": 1e-10, "primal_feasibility_tolerance": 1e-10, "threads": 1}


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


def highs(weights: Array, values: Array, capacity: int, *, unbounded: bool) -> Answer:
    from scipy.optimize import Bounds, LinearConstraint, milp

    warnings.filterwarnings("ignore", "Unrecognized options")  # SciPy passes them on
    result = milp(
        -np.asarray(values, dtype=float),
        constraints=LinearConstraint(np.asarray([weights], dtype=float), ub=capacity),
        integrality=np.ones(len(weights)),
        bounds=Bounds(0, _most_copies(weights, capacity, unbounded)),
        options=_HIGHS.copy(),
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
