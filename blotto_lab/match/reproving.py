"""Proving a stored bound of a match again."""

from collections.abc import Mapping

import numpy as np

from blotto_core.model import Side, opponent
from blotto_core.model.certificates import Certificate

from ..games.mixes import truncated
from ..runtime.budget import Budget
from ..solvers.multistart import afresh
from ..solvers.portfolio.proof import Goal, Proved
from ..solvers.reproving import patience_for, shortfall
from .game import MatchGame

_LIKELIEST = 500  # of the other side's allocations are tried as responses: all might take minutes
_OF_ALLOWANCE = 0.75  # by which a new bound may be above the stored one; cases need just over half


def repeat_proof(
    game: MatchGame, claims: Mapping[Side, Certificate], side: Side, budget: Budget
) -> tuple[Proved, str]:
    """Bound anew what the other side can earn against this side's mix; and name any fault."""
    mix, claim, _, recipe = claims[side]
    rival = opponent(side)
    oracle = game.oracle(rival, mix)
    allowed = claim + _OF_ALLOWANCE * oracle.rounding()
    rng = np.random.default_rng(0)
    own = truncated(claims[rival].mix, _LIKELIEST)
    known = afresh(oracle, game.strategies[rival], rng, budget, own).allocations
    goal = Goal(claim, 0, allowed, patience_for(recipe), {"work": 0.0, **recipe})
    proof = oracle.proof(known, budget).advance(goal)
    if proof.bound <= allowed:
        return proof, ""
    earned = float(oracle.ranked(proof.responses[:1]).scores[0])
    return proof, shortfall(side, claim, proof.bound, earned, allowed)
