"""A best response from a MILP solver, whose bound counts only if search cannot beat it."""

import math
import warnings

import numpy as np

from ...model.checks import Floats
from ..budget import Budget
from .milp import MODELLING, Limits, maximise
from .problem import Goal, Problem, Proof
from .search import search

_MILP_ERROR = 2e-9  # of the total weight: twice the solvers' tolerance
_FINISHED = 1e-6  # of the total weight: a bound this close to its own response is the optimum


def by_milp(
    formulation: str,
    solver: str,
    problem: Problem,
    known: Floats,
    goal: Goal,
    budget: Budget,
    nodes: float = math.inf,
) -> Proof:
    """Solve a formulation. The bound is infinite unless the solver has one that can be trusted."""
    from . import formulations  # CVXPY takes a second to import

    weight, at_most = float(problem.game.weights.sum()), problem.sitewise_bound()
    if at_most <= problem.scores(known[:1])[0] + 2 * problem.rounding():  # nothing left to gain
        return Proof(at_most, known[:1], final=True)
    with MODELLING:
        model = getattr(formulations, formulation)(problem)
    error = weight * _MILP_ERROR + problem.rounding()
    limits = Limits(0.5 * goal.slack / weight, (goal.target - error) / weight, nodes)
    bound = weight * maximise(model.objective, model.constraints, solver, budget, limits) + error
    solved = model.allocation.value
    response = known[:1] if solved is None else problem.reach._nearest(np.maximum(solved, 0))[None]
    earned = float(problem.scores(response)[0])  # outside the solver, and free of its tolerances
    if bound < math.inf and (best := max(earned, _best_found(problem, response, known))) > bound:
        warnings.warn(
            f"{solver} bounded a best response by {bound:.9g}, but an allocation earns {best:.9g}: "
            "its bound is not used",
            stacklevel=2,
        )
        bound = math.inf
    final = bound <= earned + error + _FINISHED * weight
    return Proof(bound, response, final=final, prover=f"{formulation}/{solver}")


def _best_found(problem: Problem, response: Floats, known: Floats) -> float:
    """Search to the end, on a budget of its own: a guard that was cut short guards nothing."""
    rng = np.random.default_rng(0)
    starts = np.concatenate([response, known[:8], problem.reach.sample(16, rng)])
    return float(max(search(problem, starts, rng, Budget()).scores[0], *problem.scores(known[:8])))
