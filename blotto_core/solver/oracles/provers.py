"""Which prover a game gets, and the check that every proof passes."""

import math
import warnings
from functools import partial

from ...model.checks import Floats
from ...model.game import Game
from ...model.rules import Cyclic
from ..budget import Budget
from . import envelopes
from .guarded_milp import by_milp
from .lattice import proof as lattice
from .moving import Moving
from .problem import Goal, Problem, Proof, ProofError, Prover
from .search import tighter

METHODS = ("auto", "paper")
_SHORT = 12  # sites times opposing allocations


def prover_for(game: Game, method: str, solver: str) -> Prover:
    """Return the prover of a method."""
    if method == "paper":
        return checked(partial(_by_big_m, solver))
    if isinstance(game.robots, Cyclic) and not game.whole:
        return checked(partial(_cyclic, solver))
    if not isinstance(game.robots, Cyclic) and game.whole and game.robots.types > 1:
        return checked(partial(_by_pieces, solver))
    return checked(without_milp(game))


def without_milp(game: Game) -> Prover:
    """Return the prover for these robots that rests on no solver's tolerances."""
    return lattice.prove if isinstance(game.robots, Cyclic) else envelopes.prove


def checked(prover: Prover) -> Prover:
    """Give a prover only what can move, and raise `ProofError` if a response beats its bound."""

    def prove(problem: Problem, known: Floats, goal: Goal, budget: Budget) -> Proof:
        moving = Moving(problem)

        def finished(partial_proof: Proof) -> Proof:
            proof, resume = moving.proof(partial_proof), partial_proof.resume
            require_unrefuted(problem, proof)
            again = (lambda further: finished(resume(moving.goal(further)))) if resume else None
            return proof._replace(resume=again)

        if not problem.game.weights[moving.sites].any():  # no choice makes any difference
            return Proof(problem.sitewise_bound(), known[:1], final=True)
        return finished(prover(moving.part, moving.inwards(known), moving.goal(goal), budget))

    return prove


def require_unrefuted(problem: Problem, proof: Proof) -> None:
    """Raise `ProofError` unless the proof's best response stays within its bound."""
    earned = float(problem.scores(proof.responses[:1])[0])
    if not earned <= proof.bound:
        raise ProofError(
            f"a {problem.side} allocation earns {earned:.12g}, but {proof.prover} proved that none "
            f"earns more than {proof.bound:.12g}"
        )


def _cyclic(solver: str, problem: Problem, known: Floats, goal: Goal, budget: Budget) -> Proof:
    """Against a very short mix the lattice is at its worst, and the MILP at its best."""
    count, sites = len(problem.against), len(problem.game.sites)
    if count * sites > _SHORT and (count > 1 or goal.effort < 0.05 * sites):
        return lattice.prove(problem, known, goal, budget)
    exact = by_milp("big_m", solver, problem, known, goal, budget, 500 + 100 * goal.effort)
    exact = tighter(problem, exact, Proof(math.inf, known))
    if exact.final or exact.bound <= goal.enough(problem.scores(exact.responses[:1])[0]):
        return exact._replace(work=0.1)

    def with_exact(proof: Proof) -> Proof:
        resume = proof.resume
        again = (lambda further: with_exact(resume(further))) if resume else None
        return tighter(problem, proof, exact)._replace(final=proof.final, resume=again)

    return with_exact(lattice.prove(problem, exact.responses, goal, budget))


def _by_big_m(solver: str, problem: Problem, known: Floats, goal: Goal, budget: Budget) -> Proof:
    """The paper's oracle: one response, from a MILP solved to the end.

    Where the solver's bound cannot be trusted, neither can its response, so our prover gives both.
    """
    proof = by_milp("big_m", solver, problem, known, Goal(), budget)
    if proof.bound < math.inf or budget.stopped:
        return tighter(problem, proof, Proof(problem.sitewise_bound(), proof.responses))
    warnings.warn(
        "the paper's MILP gives no bound that can be trusted here, as happens with large ratios or "
        "a small threshold: the prover of the method auto stands in for it",
        stacklevel=2,
    )
    cyclic = isinstance(problem.game.robots, Cyclic)
    brief = Goal(slack=0.01 * problem.game.weights.sum() if cyclic else 0, effort=1)
    return without_milp(problem.game)(problem, proof.responses, brief, budget)


def _by_pieces(solver: str, problem: Problem, known: Floats, goal: Goal, budget: Budget) -> Proof:
    """Whole robots of unequal strengths: divisible ones give a bound, and a MILP tightens it."""
    quick = Goal(goal.target, goal.slack, goal.refuted_above, min(goal.effort, 0.05))
    first = envelopes.prove(problem, known, quick, budget)
    found = float(problem.scores(first.responses[:1])[0])
    cost = 0.02 * len(problem.game.sites)
    if first.bound <= goal.enough(found) or goal.effort < cost or budget.stopped:
        return first
    nodes = 1 + 500 * goal.effort
    second = by_milp("pieces", solver, problem, first.responses, goal, budget, nodes)
    if second.bound == math.inf and not budget.stopped:  # so envelopes must do, with all the effort
        return tighter(problem, envelopes.prove(problem, first.responses, goal, budget), second)
    work = first.work + cost + min(goal.effort, 10 * cost)
    return tighter(problem, second, first)._replace(work=work)
