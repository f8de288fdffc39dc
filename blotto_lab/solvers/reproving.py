"""Proving a stored bound again. What the result says of its proof only guides the portfolio."""

import re
from collections.abc import Mapping
from functools import partial

import numpy as np

from blotto_core.model import SIGN, Result, Side, opponent
from blotto_core.model.certificates import BOUND_OF, Certificate

from ..runtime.budget import Budget
from .milp.prover import Milp
from .multistart import afresh
from .overreach import HARMLESS, overreach
from .portfolio.proof import Goal, Proved
from .portfolio.scheduling import Lineup
from .site_game import SiteGame

# The effort allowed: ample, as rounding may change the path.
_PATIENCE = 10
_TIMES_THE_WORK = 2
_USUAL_WORK = 30  # if the result names none
_MOST_WORK = 1e4  # if it names an absurd one
_TURNS = 2  # times that: once for the prover that is named, and once for the others
_BRIEF = 0.3  # the effort of our own prover before a MILP's bound goes back to a MILP
# For bounds of unknown origin: the longest mix that the paper's MILP can have bounded in hours, and
# the nodes that it then gets.
_MILP_SUPPORT = 60
_MILP_NODES = 100_000


class Unchecked(str):
    """Says that a bound could not be checked, which does not make it false."""


def crossed(result: Result) -> str:
    """Say so if the bounds are the wrong way round, or return nothing."""
    if result.lower <= result.upper:
        return ""
    return f"lower ({result.lower:.9g}) is above upper ({result.upper:.9g})"


def patience_for(recipe: Mapping[str, float]) -> float:
    return _PATIENCE + _TIMES_THE_WORK * min(recipe.get("work", _USUAL_WORK), _MOST_WORK)


def shortfall(side: Side, claim: float, proved: float, earned: float, allowed: float) -> str:
    """Say why a claim of what the side concedes fails: a response earns more than is `allowed`, or
    the proof ended above it."""
    sign = -SIGN[side]
    says = f"it says {sign * claim:z.9g}"
    if earned > allowed:
        return (
            f"{BOUND_OF[side]} is false: {says}, but a reachable {opponent(side)} allocation makes "
            f"red's payoff {sign * earned:z.9g}"
        )
    return Unchecked(
        f"{BOUND_OF[side]} could not be proved again: {says}, and the proof got as far as "
        f"{sign * proved:z.9g}"
    )


def repeat_proof(
    game: SiteGame, claims: Mapping[Side, Certificate], side: Side, budget: Budget
) -> tuple[Proved, str]:
    """Bound anew what the other side can earn against this side's mix; and name any fault.

    The stored bound passes only if it is at least the new one before its allowance for rounding,
    plus what the mix may gain by rounded amounts and probabilities. Nothing else is tolerated.
    """
    mix, claim, prover, recipe = claims[side]
    rival = opponent(side)
    oracle = game.oracle(rival, mix)
    unearned = overreach(game.site_sum, side, mix)
    allowed = claim + oracle.rounding() - unearned
    known = game.site_sum.networks[rival].staying()
    if oracle.first_bound() > allowed:
        rng = np.random.default_rng(0)
        known = afresh(oracle, game.strategies[rival], rng, budget, claims[rival].mix).allocations
    patience = patience_for(recipe)
    goal = Goal(allowed, 0, allowed, _TURNS * patience, recipe)
    lineup = _lineup(game, prover, len(mix), patience)
    proof = game.oracle(rival, mix, lineup).proof(known, budget).advance(goal)
    earned = float(oracle.ranked(proof.responses[:1]).scores[0])
    if proof.bound > goal.enough(earned) and prover in ("", "big_m") and not budget.stopped:
        # Release 0.1 named no prover, and its proofs included the robots that cannot move.
        whole = game.oracle(rival, mix, Lineup(game.configuration.provers, presolve=False))
        again = whole.proof(proof.responses, budget).advance(goal._replace(effort=patience))
        proof = min(proof, again, key=lambda each: each.bound)
    holds = proof.bound <= allowed
    if unearned > oracle.rounding() * HARMLESS:
        proof = proof._replace(bound=proof.bound + unearned)
    if holds:
        return proof, ""
    refuted_above = claim + oracle.rounding()
    if earned <= refuted_above and unearned > oracle.rounding():
        return proof, Unchecked(
            f"{BOUND_OF[side]} is not proved: it says {-SIGN[side] * claim:z.9g}, but {side}'s mix "
            f"is just out of reach, which in so steep a game may be worth {unearned:.3g}"
        )
    return proof, shortfall(side, claim, proof.bound, earned, refuted_above)


def _lineup(game: SiteGame, proved_by: str, support: int, patience: float) -> Lineup:
    """The stored name decides which provers go first, but never what holds.

    A MILP may take hours, so it runs in full only for a bound that none of our provers claims. It
    goes to HiGHS, which needs no licence.
    """
    configuration = game.configuration
    provers = list(configuration.lineup("highs").provers)
    milp = partial(Milp, configuration.formulation, "highs", configuration.search)
    short = support <= _MILP_SUPPORT
    if re.search("big_m|pieces|choices", proved_by):  # exact bounds, which ours may never be
        slow = configuration.formulation == "big_m" and not short
        return Lineup([*provers, milp(wait=patience if slow else _BRIEF)])
    if short and proved_by in ("", "oracle"):
        provers.append(milp(nodes=_MILP_NODES, wait=patience))
    named = re.sub(r"^(outlines/)\w+$", r"\1highs", proved_by)
    return Lineup(provers, ["moves" if named == "prices" else named], patience)
