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
from .glpk import run_glpk

if TYPE_CHECKING:
    import cvxpy as cp

SOLVERS = ("highs", "gurobi", "glpk")
_PACKAGES = {"highs": "highspy", "gurobi": "gurobipy", "glpk": "cvxopt.glpk"}
# CVXPY numbers its objects through a shared counter.
MODELLING = threading.RLock()

# With greater numbers in a model, a solver's tolerances can cut off the optimum. So they can with a
# wider spread from its smallest coefficient to its greatest number: HiGHS and GLPK did from 3e8.
_LARGEST, _WIDEST = 1e4, 1e6
# A solver may take a smaller coefficient for zero. This is the widest tolerance: GLPK's.
_FAINTEST = 1e-7
# The objective, a share of the total weight, is magnified so that its small terms still count.
_MAGNIFIED = 1e3


class _Model(NamedTuple):
    """Minimise `cost @ x + constant`, with `rows @ x` and `x` between their limits."""

    cost: Floats
    constant: float
    rows: Any
    row_low: Floats
    row_high: Floats
    low: Floats
    high: Floats
    integers: Ints

    def largest(self) -> float:
        """Return the greatest number that the solver meets: a limit, a coefficient or a term."""
        extents, entries = np.maximum(-self.low, self.high), sparse.coo_array(self.rows)
        limits = np.abs(np.concatenate([self.row_low, self.row_high]))
        terms = np.abs(entries.data) * np.maximum(extents[entries.col], 1)
        return float(np.concatenate([extents, limits[limits != np.inf], terms]).max())

    def trusted(self) -> bool:
        """Tell whether its numbers are moderate enough for a solver's bound to count."""
        sizes, largest = np.abs(self.rows.data), self.largest()
        return largest <= _LARGEST and largest <= _WIDEST * sizes[sizes > 0].min(initial=1)

    def without_faint_terms(self) -> "_Model":
        """Drop the coefficients that a solver might, and give way by all that they could add."""
        faint_cost = np.where(np.abs(self.cost) < 10 * _FAINTEST, self.cost, 0)
        faint = self.rows.copy()
        faint.data[np.abs(faint.data) >= _FAINTEST] = 0
        rising, falling = faint.maximum(0), faint.minimum(0)
        saved = np.minimum(faint_cost * self.low, faint_cost * self.high).sum()
        return self._replace(
            cost=self.cost - faint_cost,
            constant=self.constant + saved,
            rows=sparse.csr_array(self.rows - faint),
            row_low=self.row_low - rising @ self.high - falling @ self.low,
            row_high=self.row_high - rising @ self.low - falling @ self.high,
        )

    def one_sided(self) -> tuple[Any, Floats, Any, Floats]:
        """Return the rows as `equal @ x == equal_to` and `at_most @ x <= at_most_of`."""
        fixed = self.row_low == self.row_high
        upper, lower = ~fixed, ~fixed & np.isfinite(self.row_low)
        at_most = sparse.vstack([self.rows[upper], -self.rows[lower]], "csr")
        at_most_of = np.concatenate([self.row_high[upper], -self.row_low[lower]])
        return self.rows[fixed], self.row_low[fixed], at_most, at_most_of


class Limits(NamedTuple):
    """When a solver may stop. GLPK heeds none of these."""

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
    """Return an upper bound on the objective: infinite if there is none that can be trusted.

    Trust is judged on the very numbers that the solver gets. The variables hold the best solution
    found, or None.
    """
    import cvxpy as cp

    with MODELLING:
        problem = cp.Problem(cp.Minimize(-_MAGNIFIED * objective), constraints)
        data, chain, inverse = problem.get_problem_data(cp.SCIPY)
    model = _model(data, float(inverse[-1]["offset"])).without_faint_terms()
    if budget.stopped or not model.trusted():
        return math.inf
    # From here on the target is a dual bound on the cost, and is met from below.
    scaled = limits._replace(
        slack=_MAGNIFIED * limits.slack, target=-_MAGNIFIED * limits.target - model.constant
    )
    least, values = {"highs": _highs, "gurobi": _gurobi, "glpk": _glpk}[solver](
        model, budget, scaled
    )
    if values is not None:
        values = np.clip(values, model.low, model.high)
        with MODELLING:
            problem.unpack_results({"status": 0, "fun": least, "x": values}, chain, inverse)
    return -(least + model.constant) / _MAGNIFIED


def _model(data: dict[str, Any], constant: float) -> _Model:
    """Take over what CVXPY has compiled for SciPy."""
    binaries, low, high = list(data["bool_vars_idx"]), data["lower_bounds"], data["upper_bounds"]
    low, high = np.array(low, float), np.array(high, float)
    low[binaries], high[binaries] = 0, 1
    return _Model(
        cost=data["c"],
        constant=constant,
        rows=sparse.csr_array(sparse.vstack([data["A"], data["G"]])),
        row_low=np.concatenate([data["b"], np.full(len(data["h"]), -np.inf)]),
        row_high=np.concatenate([data["b"], data["h"]]),
        low=low,
        high=high,
        integers=np.array(sorted([*binaries, *data["int_vars_idx"]]), np.int64),
    )


def _highs(model: _Model, budget: Budget, limits: Limits) -> tuple[float, Any]:
    options = {
        "mip_rel_gap": 0.0,
        "mip_abs_gap": limits.slack,
        "mip_feasibility_tolerance": TOLERANCE,
        "mip_max_nodes": int(min(limits.nodes, 2**31 - 1)),
        "time_limit": max(budget.remaining, 1e-3),
    }
    row_limits, box = (model.row_low, model.row_high), (model.low, model.high)
    highs = run_highs(
        model.cost, model.rows, row_limits, box, budget, options, model.integers, limits.target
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
    settings |= dict.fromkeys(("FeasibilityTol", "IntFeasTol", "OptimalityTol"), TOLERANCE)
    settings |= {"NodeLimit": limits.nodes, "BestBdStop": limits.target}
    equal, equal_to, at_most, at_most_of = model.one_sided()
    kinds = np.full(len(model.cost), "C")
    kinds[model.integers] = "I"
    try:
        with gp.Env(params=settings) as env, gp.Model(env=env) as built:
            x = built.addMVar(len(model.cost), model.low, model.high, model.cost, kinds)
            built.addMConstr(equal, x, "=", equal_to)
            built.addMConstr(at_most, x, "<", at_most_of)
            built.optimize(lambda running, _: running.terminate() if budget.stopped else None)
            ends = (gp.GRB.OPTIMAL, gp.GRB.INTERRUPTED, gp.GRB.NODE_LIMIT, gp.GRB.USER_OBJ_LIMIT)
            bounded = built.Status in ends
            least = getattr(built, "ObjBound", -math.inf) if bounded else -math.inf
            return least, (x.X if built.SolCount else None)
    except gp.GurobiError as error:
        if error.errno == gp.GRB.Error.SIZE_LIMIT_EXCEEDED:
            rows = len(equal_to) + len(at_most_of)
            raise InputError(
                f"the model ({len(model.cost)} variables, {rows} constraints) is too large for "
                "this Gurobi licence: use the solver highs, or a full licence"
            ) from None
        raise InputError(f"Gurobi cannot be used: {error}") from None


def _glpk(model: _Model, budget: Budget, limits: Limits) -> tuple[float, Any]:
    def listed(rows: Any) -> tuple:
        entries = sparse.coo_array(rows)
        return entries.data.tolist(), entries.row.tolist(), entries.col.tolist(), entries.shape

    equal, equal_to, at_most, at_most_of = model.one_sided()
    identity = sparse.eye_array(len(model.cost), format="csr")
    plain = {
        "cost": model.cost.tolist(),
        "equal": listed(equal),
        "equal_to": equal_to.tolist(),
        "at_most": listed(sparse.vstack([at_most, -identity, identity])),
        "at_most_of": np.concatenate([at_most_of, -model.low, model.high]).tolist(),
        "integers": model.integers.tolist(),
        "tolerance": TOLERANCE,
    }
    status, values = run_glpk(plain, lambda: budget.stopped)
    if status != "optimal" or values is None:
        return -math.inf, None
    # GLPK reports no dual bound. It prunes within its tolerance of its best solution.
    least = float((model.cost * values).sum())
    return least - _FAINTEST * max(_MAGNIFIED, 1 + abs(least)), np.array(values)
