"""A MILP for whole robots under any rule, with a binary for each thing that a site may hold."""

import cvxpy as cp
import numpy as np
from scipy import sparse

from ..model import InputError
from ..model.boxes import points
from ..model.problem import ResponseProblem
from .big_m import Arrivals, Formulation

MOST_CHOICES = 200_000


def choices(problem: ResponseProblem, arrivals: Arrivals) -> Formulation:
    """Let each site pick one vector of amounts, whose payoff is worked out beforehand."""
    rule = problem.rule
    network = problem.network
    if network.holdings > MOST_CHOICES:
        raise InputError(
            f"under {rule.contest.name}, the MILP has a binary for each thing that a site may "
            f"hold, and here that is {network.holdings:,.0f}; the limit is {MOST_CHOICES:,}"
        )
    site, amounts = points(network.least.T.astype(int), network.most.T.astype(int))
    payoffs = rule.weights[site] * problem.shares(site, amounts.astype(float))
    moved, _, constraints = arrivals
    picked = cp.Variable(len(site), boolean=True)
    owns = sparse.csr_array((np.ones(len(site)), (site, np.arange(len(site)))))
    constraints.append(owns @ picked == 1)
    for kind, beyond in enumerate(amounts.T - network.garrisons[:, site]):
        constraints.append(sparse.csr_array(owns.multiply(beyond)) @ picked == moved[kind])
    return Formulation(payoffs @ picked, constraints, network.garrisons + moved)
