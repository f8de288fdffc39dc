"""The wait-and-see bound (Madansky, 1960): answer each opposing allocation as if it were known.

Against one allocation the best total is also the best match, so the provers of a sum over sites
settle that exactly, on maps far too large for `tree`. Against a mix it is loose.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from blotto_core.model import Floats

from ..runtime.budget import Budget
from ..solvers.portfolio.proof import Goal, Proved
from ..solvers.problem import Problem
from ..solvers.site_oracle import SiteOracle
from .problem import MatchProblem
from .units import common_unit

MOST_ALLOCATIONS = 10  # of a longer mix, some response nearly always beats each
_WITHIN_UNIT = 0.9  # a bound this close to a total that was found rounds down to it
_ROOM = 1e-6  # of a unit, for the rounding of the quotient


def wait_and_see(
    problem: MatchProblem,
    for_total: Callable[[Problem], SiteOracle],
    known: Floats,
    effort: float,
    budget: Budget,
) -> Proved:
    """Bound the best response with about so much effort, starting from `known` allocations."""
    total = problem.total
    payoff = problem.payoff
    unit = common_unit(total.rule) if total.rule.contest.name == "majority" else 0.0
    each = effort / len(total.theirs)
    goal = Goal(payoff.edges[0] - payoff.rounding, _WITHIN_UNIT * unit, payoff.edges[-1], each)
    rng = np.random.default_rng(0)
    proofs = []
    work = 0.0
    for theirs in total.theirs:
        oracle = for_total(replace(total, theirs=theirs[None], probabilities=np.ones(1)))
        found = oracle.search(known, rng, budget)
        proofs.append(oracle.proof(found.allocations, budget).advance(goal))
        work += found.work + proofs[-1].work
    most = [_rounded_down(proof.bound, unit) + payoff.rounding / 2 for proof in proofs]
    bound = problem.allowed(float(payoff(np.array(most)) @ total.probabilities))
    responses = np.array([proof.responses[0] for proof in proofs])
    return Proved(bound, responses, work, prover="wait_and_see")


def _rounded_down(bound: float, unit: float) -> float:
    """Under majority every total is a multiple of the weights' unit, if they have one."""
    return min(unit * math.floor(bound / unit + _ROOM), bound) if unit else bound
