"""Which prover a game gets, and the guards around those that rest on a MILP solver."""

import contextlib
import math
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from ...model.checks import Floats
from ...model.game import Game
from ...model.rules import Cyclic
from ..budget import Budget, Stopped
from . import envelopes
from .curves import curve_error
from .lattice import proof as lattice
from .milp import MODELLING, Limits, maximise
from .problem import Goal, Problem, Proof, Prover
from .search import ranked, search

METHODS = ("auto", "paper")
# With greater coefficients a solver's tolerances can cut off the optimum, so its bound is no proof.
_TRUSTED_COEFFICIENT = 1e4
_SHORT = 12  # sites times opposing allocations
_MILP_ERROR = 2e-9  # of the total weight


def prover_for(game: Game, method: str, solver: str) -> Prover:
    """Return the prover of a method."""
    if method == "paper":
        return partial(_by_big_m, solver)
    if isinstance(game.robots, Cyclic):
        return lattice.prove if game.whole else partial(_cyclic, solver)
    return partial(_by_pieces, solver) if game.whole and game.robots.types > 1 else envelopes.prove


def claim_tolerance(problem: Problem) -> float:
    """Return by how much a repeated proof may miss a stored bound: rounding, twice over."""
    return 3 * (
        problem.rounding() if isinstance(problem.game.robots, Cyclic) else curve_error(problem)
    )


def reprove(
    problem: Problem,
    known: Floats,
    claim: float,
    recipe: Mapping[str, Any],
    method: str,
    budget: Budget,
) -> Proof:
    """Try to prove a stored bound from nothing. The recipe only says how long to try, and how."""
    enough = claim + claim_tolerance(problem)
    patience = 10 + 2 * min(recipe.get("work", 30), 1e4)
    by_milp = method == "paper" and isinstance(problem.game.robots, Cyclic)
    goal = Goal(enough, 0, enough, 1 if by_milp else patience, recipe)
    proof = prover_for(problem.game, "auto", "highs")(problem, known, goal, budget)
    if by_milp and proof.bound > goal.enough(problem.scores(proof.responses[:1])[0]):
        # The MILP's bounds are exact, which no lattice is.
        second = _by_milp("big_m", "highs", problem, proof.responses, goal, budget)
        responses = ranked(problem, np.concatenate([proof.responses, second.responses]))
        return Proof(min(proof.bound, second.bound), responses.allocations, proof.work)
    return proof


def _cyclic(solver: str, problem: Problem, known: Floats, goal: Goal, budget: Budget) -> Proof:
    """Against a very short mix the lattice is at its worst, and the MILP at its best."""
    count, sites = len(problem.against), len(problem.game.sites)
    if count * sites > _SHORT and (count > 1 or goal.effort < 0.05 * sites):
        return lattice.prove(problem, known, goal, budget)
    exact = _by_milp("big_m", solver, problem, known, goal, budget, 500 + 100 * goal.effort)
    responses = ranked(problem, np.concatenate([exact.responses, known]))
    if exact.final or exact.bound <= goal.enough(responses.scores[0]):
        return exact._replace(responses=responses.allocations, work=0.1)

    def with_exact(proof: Proof) -> Proof:
        resume = proof.resume
        again = (lambda further: with_exact(resume(further))) if resume else None
        return proof._replace(bound=min(proof.bound, exact.bound), resume=again)

    return with_exact(lattice.prove(problem, responses.allocations, goal, budget))


def _by_big_m(solver: str, problem: Problem, known: Floats, goal: Goal, budget: Budget) -> Proof:
    """The paper's oracle: one response, from a MILP solved to the end."""
    proof = _by_milp("big_m", solver, problem, known, Goal(), budget)
    if proof.bound < math.inf or budget.stopped:
        return proof._replace(bound=min(proof.bound, problem.sitewise_bound()), final=True)
    rough = Goal(slack=0.01 * problem.game.weights.sum(), effort=1)
    oracle = lattice if isinstance(problem.game.robots, Cyclic) else envelopes
    return oracle.prove(problem, proof.responses, rough, budget)._replace(responses=proof.responses)


def _by_pieces(solver: str, problem: Problem, known: Floats, goal: Goal, budget: Budget) -> Proof:
    """Whole robots of unequal strengths: divisible ones give a bound, and a MILP tightens it."""
    quick = Goal(goal.target, goal.slack, goal.refuted_above, min(goal.effort, 0.05))
    first = envelopes.prove(problem, known, quick, budget)
    found = float(problem.scores(first.responses[:1])[0])
    cost = 0.02 * len(problem.game.sites)
    if first.bound <= goal.enough(found) or goal.effort < cost or budget.stopped:
        return first
    second = _by_milp(
        "pieces", solver, problem, first.responses, goal, budget, 1 + 500 * goal.effort
    )
    responses = ranked(problem, np.concatenate([second.responses, first.responses])).allocations
    work = first.work + cost + min(goal.effort, 10 * cost)
    return Proof(min(first.bound, second.bound), responses, work, final=second.final)


def _by_milp(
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

    weight = float(problem.game.weights.sum())
    with MODELLING:
        model = getattr(formulations, formulation)(problem)
    error = weight * _MILP_ERROR + problem.rounding()
    limits = Limits(0.5 * goal.slack / weight, (goal.target - error) / weight, nodes)
    bound = weight * maximise(model.objective, model.constraints, solver, budget, limits) + error
    solved = model.allocation.value
    response = known[:1] if solved is None else problem.reach._nearest(np.maximum(solved, 0))[None]
    # Payoffs are recomputed outside the solver, and search gets a chance to expose a wrong bound.
    earned = best = float(problem.scores(response)[0])
    with contextlib.suppress(Stopped):
        rng = np.random.default_rng(0)
        starts = np.concatenate([response, known[:8], problem.reach.sample(16, rng)])
        best = max(best, search(problem, starts, rng, budget).scores[0])
    if best > bound or not model.largest <= _TRUSTED_COEFFICIENT:
        bound = math.inf
    return Proof(bound, response, final=bound <= earned + 1e-8 * weight)
