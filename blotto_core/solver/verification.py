"""Checking a result from nothing but what it stores."""

from dataclasses import dataclass

import numpy as np

from ..model import checks
from ..model.game import SIDES, Side, opponent
from ..model.payoffs import payoff
from ..model.result import Result, interval
from .budget import Budget, Stopped
from .oracles.problem import Problem, Proof
from .oracles.repeating import reprove
from .oracles.search import searched
from .reachability import HARMLESS, out_of_reach, overreach

BOUND_OF = {"red": "lower", "blue": "upper"}  # the bound that each side's mix guarantees


@dataclass(frozen=True, repr=False)
class Verdict:
    """True if no fault was found. `lower` and `upper` are the bounds that were proved anew."""

    faults: tuple[str, ...]
    lower: float = -np.inf
    upper: float = np.inf

    def __bool__(self) -> bool:
        return not self.faults

    def __repr__(self) -> str:
        if self.faults:
            return "\n".join(f"fault: {fault}" for fault in self.faults)
        return f"verified: mixes, value and bounds hold; proved {interval(self.lower, self.upper)}"


def verify(result: Result, *, time_limit: float | None = None) -> Verdict:
    """Recheck reachability, value and status, and prove both bounds again.

    That takes about as long as the solve's last proof did. A bound that cannot be proved again is a
    fault, even if no response is found that breaks it.
    """
    limit = None if time_limit is None else checks.positive(time_limit, "time_limit")
    game = result.game
    faults = [fault for side in SIDES if (fault := out_of_reach(game, side, getattr(result, side)))]
    value = payoff(game, result.red, result.blue)
    if not abs(value - result.value) <= Problem(game, "red", result.blue).rounding():
        faults.append(f"value is {result.value:.9g}, but these mixes give {value:.9g}")
    if result.status == "converged" and result.target_gap and result.gap > result.target_gap:
        faults.append(f"status is converged, but the gap is above {result.target_gap:g}")
    if faults:
        return Verdict(tuple(faults))
    try:
        with Budget(limit) as budget:
            repeated = budget.both(lambda side: repeat_proof(result, side, budget))
    except Stopped:
        faults = [crossed(result), "the bounds were not proved again within the time limit"]
        return Verdict(tuple(filter(None, faults)))
    (low, low_fault), (high, high_fault) = repeated.values()
    faults = [crossed(result), low_fault, high_fault]
    return Verdict(tuple(filter(None, faults)), -low.bound, high.bound)


def crossed(result: Result) -> str:
    """Say so if the bounds are the wrong way round, or return nothing."""
    if result.lower <= result.upper:
        return ""
    return f"lower ({result.lower:.9g}) is above upper ({result.upper:.9g})"


def repeat_proof(result: Result, side: Side, budget: Budget) -> tuple[Proof, str]:
    """Bound anew what the other side can earn against this side's mix; and name any fault.

    The stored bound passes only if it is at least the new one before its allowance for rounding,
    plus what the mix may gain by rounded amounts and probabilities. Nothing else is tolerated.
    """
    game, mix, name = result.game, getattr(result, side), BOUND_OF[side]
    problem, sign = Problem(game, opponent(side), mix), 1 if side == "blue" else -1
    claim, unearned = sign * getattr(result, name), overreach(game, side, mix)
    allowed = claim + problem.rounding() - unearned
    known = searched(problem, np.random.default_rng(0), budget, getattr(result, opponent(side)))
    recipe, prover = result.proof.get(name, {}), result.proved_by.get(name, "")
    if not prover and result.method == "paper" and not recipe.get("work"):
        prover = "big_m"  # in a file that names no provers, it is the one that counts no work
    proof = reprove(problem, known.allocations, allowed, prover, recipe, budget)
    earned, says = problem.scores(proof.responses[:1])[0], f"it says {sign * claim:z.9g}"
    holds = proof.bound <= allowed
    if unearned > problem.rounding() * HARMLESS:
        proof = proof._replace(bound=proof.bound + unearned)
    if holds:
        return proof, ""
    if earned > claim + problem.rounding():
        return proof, (
            f"{name} is false: {says}, but a reachable {opponent(side)} allocation makes red's "
            f"payoff {sign * earned:z.9g}"
        )
    if unearned > problem.rounding():
        return proof, (
            f"{name} is not proved: {says}, but {side}'s mix is just out of reach, which in so "
            f"steep a game may be worth {unearned:.3g}"
        )
    return proof, (
        f"{name} could not be proved again: {says}, and the proof got as far as "
        f"{sign * proof.bound:z.9g}"
    )
