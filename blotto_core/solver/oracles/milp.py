"""The one boundary to MILP solvers: a CVXPY model in, a dual bound and a solution out.

CVXPY compiles the model, and the solver is then called directly. That is the only way to stop it
on Ctrl-C, and to read the same kind of bound from all three.
"""

import importlib
import math
import threading
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from scipy import sparse

from ...model.checks import Floats, InputError, Ints
from ..budget import Budget
from ..highs import TOLERANCE, run_highs

if TYPE_CHECKING:
    import cvxpy as cp

SOLVERS = ("highs", "gurobi", "glpk")
_PACKAGES = {"highs": "highspy", "gurobi": "gurobipy", "glpk": "cvxopt.glpk"}
# CVXPY numbers its objects through a shared counter, and GLPK keeps global state.
MODELLING = threading.RLock()
_GLPK = threading.Lock()


class _Model(NamedTuple):
    """Minimise `cost @ x` with `equal @ x == equal_to` and `at_most @ x <= at_most_of`."""

    cost: Floats
    equal: Any
    equal_to: Floats
    at_most: Any
    at_most_of: Floats
    low: Floats
    high: Floats
    integers: Ints


class Limits(NamedTuple):
    """When a solver may stop. Only HiGHS heeds the last two."""

    slack: float = 0.0  # between the bound and the best solution
    target: float = -math.inf  # a bound that is low enough
    nodes: float = math.inf


def require_solver(solver: str) -> None:
    """Raise `InputError` unless the solver can be used."""
    try:
        importlib.import_module(_PACKAGES[solver])
    except ImportError:
        package = _PACKAGES[solver].split(".")[0]
        raise InputError(
            f"the solver {solver} is not installed: run `pip install {package}`, or use highs"
        ) from None


def maximise(
    objective: "cp.Expression",
    constraints: list["cp.Constraint"],
    solver: str,
    budget: Budget,
    limits: Limits,
) -> float:
    """Return an upper bound on the objective (infinite if there is none).

    The variables hold the best solution found, or None.
    """
    import cvxpy as cp

    with MODELLING:
        # A lone variable as the objective leaves no constant for the solver's bound to lack.
        total = cp.Variable()
        problem = cp.Problem(cp.Minimize(-total), [*constraints, total <= objective])
        data, chain, inverse = problem.get_problem_data(cp.SCIPY)
    size, binaries = len(data["c"]), list(data["bool_vars_idx"])
    low = np.full(size, -np.inf) if data["lower_bounds"] is None else data["lower_bounds"].copy()
    high = np.full(size, np.inf) if data["upper_bounds"] is None else data["upper_bounds"].copy()
    low[binaries], high[binaries] = 0, 1
    integers = np.array(sorted([*binaries, *data["int_vars_idx"]]), np.int64)
    model = _Model(data["c"], data["A"], data["b"], data["G"], data["h"], low, high, integers)
    run = {"highs": _highs, "gurobi": _gurobi, "glpk": _glpk}[solver]
    least, values = run(model, budget, limits)
    if values is not None:
        solution = {"status": 0, "fun": model.cost @ values, "x": values}
        with MODELLING:
            problem.unpack_results(solution, chain, inverse)
    return -least


def _highs(model: _Model, budget: Budget, limits: Limits) -> tuple[float, Any]:
    options = {
        "mip_rel_gap": 0.0,
        "mip_abs_gap": limits.slack,
        "mip_feasibility_tolerance": TOLERANCE,
        "mip_max_nodes": int(min(limits.nodes, 2**31 - 1)),
        "time_limit": max(budget.remaining, 1e-3),
    }
    row_limits = (
        np.concatenate([model.equal_to, np.full(len(model.at_most_of), -np.inf)]),
        np.concatenate([model.equal_to, model.at_most_of]),
    )
    matrix, box = sparse.vstack([model.equal, model.at_most]), (model.low, model.high)
    highs = run_highs(
        model.cost, matrix, row_limits, box, budget, options, model.integers, -limits.target
    )
    info, status = highs.getInfo(), highs.getModelStatus().name
    values = np.array(highs.getSolution().col_value) if info.primal_solution_status == 2 else None
    bounded = status in ("kOptimal", "kTimeLimit", "kInterrupt", "kSolutionLimit")
    # Stopped before its first relaxation, HiGHS has no bound, whatever the field holds.
    started = status == "kOptimal" or info.simplex_iteration_count > 0
    return (info.mip_dual_bound if bounded and started else -math.inf), values


def _gurobi(model: _Model, budget: Budget, limits: Limits) -> tuple[float, Any]:
    import gurobipy as gp

    settings = {"OutputFlag": 0, "MIPGap": 0, "MIPGapAbs": limits.slack, "Threads": 1}
    settings |= {"FeasibilityTol": TOLERANCE, "IntFeasTol": TOLERANCE}
    kinds = np.full(len(model.cost), "C")
    kinds[model.integers] = "I"
    try:
        with gp.Env(params=settings) as env, gp.Model(env=env) as built:
            x = built.addMVar(len(model.cost), model.low, model.high, model.cost, kinds)
            built.addMConstr(model.equal, x, "=", model.equal_to)
            built.addMConstr(model.at_most, x, "<", model.at_most_of)
            built.optimize(lambda running, _: running.terminate() if budget.stopped else None)
            bounded = built.Status in (gp.GRB.OPTIMAL, gp.GRB.INTERRUPTED)
            least = getattr(built, "ObjBound", -math.inf) if bounded else -math.inf
            return least, (x.X if built.SolCount else None)
    except gp.GurobiError as error:
        if error.errno == gp.GRB.Error.SIZE_LIMIT_EXCEEDED:
            rows = len(model.equal_to) + len(model.at_most_of)
            raise InputError(
                f"the model ({len(model.cost)} variables, {rows} constraints) is too large for "
                "this Gurobi licence: use the solver highs, or a full licence"
            ) from None
        raise InputError(f"Gurobi cannot be used: {error}") from None


def _glpk(model: _Model, budget: Budget, limits: Limits) -> tuple[float, Any]:
    from cvxopt import glpk, matrix, spmatrix

    def converted(rows: Any) -> Any:
        entries = sparse.coo_array(rows)
        return spmatrix(entries.data, entries.row.tolist(), entries.col.tolist(), entries.shape)

    identity = sparse.eye_array(len(model.cost), format="csr")
    above, below = np.isfinite(model.low), np.isfinite(model.high)
    at_most = sparse.vstack([model.at_most, -identity[above], identity[below]])
    at_most_of = np.concatenate([model.at_most_of, -model.low[above], model.high[below]])
    with _GLPK:
        budget.check()
        milliseconds = int(np.clip(1000 * budget.remaining, 1, 2**31 - 2))
        status, values = glpk.ilp(
            matrix(model.cost),
            *(converted(at_most), matrix(at_most_of)),
            *(converted(model.equal), matrix(model.equal_to)),
            set(model.integers.tolist()),
            options={"msg_lev": "GLP_MSG_OFF", "tm_lim": milliseconds, "tol_int": TOLERANCE},
        )
    if status not in ("optimal", "feasible"):
        return -math.inf, None
    values = np.array(values).ravel()
    # GLPK reports no dual bound. It prunes within 1e-7 of its best solution, so allow for that.
    least = float(model.cost @ values)
    return (least - 1e-7 * (1 + abs(least)) if status == "optimal" else -math.inf), values
