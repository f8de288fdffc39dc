"""What stands between a prover and its callers: smaller problems in, checked proofs out."""

from ...model import Floats, Problem
from ...model.certificates import ProofError
from ...model.problem import ByCase
from ...runtime.budget import Budget
from ..moving import Moving
from .by_case import Cases
from .proof import Goal, Proof, Prover


def checked(prover: Prover) -> Prover:
    """Give a prover only what can move, and raise `ProofError` if a response beats its bound."""

    def prove(problem: Problem, known: Floats, goal: Goal, budget: Budget) -> Proof:
        if isinstance(problem, ByCase):
            return Cases(prove, problem, known, budget).advance(goal)
        moving = Moving(problem)
        if not problem.rule.weights[moving.sites].any():  # no choice makes any difference
            return Proof(problem.sitewise_bound(), known[:1], final=True)
        rest, allowance = moving.beyond()

        def inwards(goal: Goal) -> Goal:
            target, slack = goal.target - rest - allowance, max(goal.slack - allowance, 0)
            return Goal(target, slack, goal.refuted_above - rest, goal.effort, goal.recipe)

        def outwards(proof: Proof) -> Proof:
            bound, responses = proof.bound + (rest + allowance), moving.outwards(proof.responses)
            return unrefuted(problem, proof._replace(bound=bound, responses=responses))

        proof = prover(moving.part, moving.inwards(known), inwards(goal), budget)
        return proof.always(outwards, inwards)

    return prove


def unrefuted(problem: Problem, proof: Proof) -> Proof:
    """Return the proof, or raise `ProofError` if its best response beats its bound."""
    earned = problem.score(proof.responses[0])
    if not earned <= proof.bound:
        raise ProofError(
            f"an allocation earns {earned:.12g}, but {proof.prover} proved that none earns more "
            f"than {proof.bound:.12g}"
        )
    return proof
