"""Checking a result from nothing but what it stores."""

from dataclasses import dataclass

import numpy as np

from ..model import checks
from ..model.game import SIDES, Game, Side, opponent
from ..model.mix import Mix
from ..model.payoffs import payoff
from ..model.result import Result, interval
from .budget import Budget, Stopped
from .oracles.problem import Problem, Proof
from .oracles.provers import claim_tolerance, reprove
from .oracles.search import searched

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
            proofs = budget.both(lambda side: repeat_proof(result, side, budget))
    except Stopped:
        return Verdict(("the bounds were not proved again within the time limit",))
    for side, proof in proofs.items():
        problem, claim = _claim(result, side)
        name, sign = BOUND_OF[side], 1 if side == "blue" else -1
        earned, allowed = problem.scores(proof.responses[:1])[0], claim + claim_tolerance(problem)
        if earned > allowed:
            faults.append(
                f"{name} is false: it says {sign * claim:.9g}, but a reachable {opponent(side)} "
                f"allocation makes red's payoff {sign * earned:.9g}"
            )
        elif not proof.bound <= allowed:
            faults.append(
                f"{name} could not be proved again: it says {sign * claim:.9g}, and the proof "
                f"got as far as {sign * proof.bound:.9g}"
            )
    return Verdict(tuple(faults), -proofs["red"].bound, proofs["blue"].bound)


def out_of_reach(game: Game, side: Side, mix: Mix) -> str:
    """Name the first allocation of a mix that the side cannot reach, or return nothing."""
    for number, allocation in enumerate(mix.allocations, 1):
        if not game.reach(side).contains(allocation):
            which = f" {number}" if len(mix) > 1 else ""
            return f"{side}'s allocation{which} cannot be reached from {side}'s start in one step"
    return ""


def repeat_proof(result: Result, side: Side, budget: Budget) -> Proof:
    """Bound what the other side can earn against this side's mix, aiming at the stored bound."""
    problem, claim = _claim(result, side)
    known = searched(problem, np.random.default_rng(0), budget, getattr(result, opponent(side)))
    recipe = result.proof.get(BOUND_OF[side], {})
    return reprove(problem, known.allocations, claim, recipe, result.method, budget)


def _claim(result: Result, side: Side) -> tuple[Problem, float]:
    problem = Problem(result.game, opponent(side), getattr(result, side))
    return problem, -result.lower if side == "red" else result.upper
