"""The paper's MILP for a best response (Section IV-C)."""

from typing import NamedTuple

import cvxpy as cp
import numpy as np
from scipy import sparse

from ..model import Floats, Problem
from ..model.network import Network
from .lemmas import Bounded, lemma_3, lemma_4


class Formulation(NamedTuple):
    """Maximise `objective`, our expected payoff. `allocation` (types x sites) is the response.

    Every variable has limits, from which `runtime.milp` judges how far a solver can be trusted.
    """

    objective: cp.Expression
    constraints: list[cp.Constraint]
    allocation: cp.Expression


def arriving(network: Network) -> tuple[cp.Expression, list[cp.Constraint]]:
    """Return what reaches each site beyond `network.least`, and the constraints on those flows."""
    arcs, count, supply = network.arcs, len(network.arcs.site), network.free
    # Shares of a source keep the model well scaled; whole robots must be counted.
    unit = np.where(network.whole or supply == 0, 1, supply)
    most = (supply / unit)[:, arcs.source]
    flows = cp.Variable(most.shape, integer=network.whole, bounds=[0 * most, most])
    leaves = sparse.csr_array((np.ones(count), (np.arange(count), arcs.source)))
    amounts = cp.multiply(unit[:, arcs.source] * (most > 0), flows) @ network.arrives.T
    return amounts, [flows @ leaves == supply / unit]


def big_m(problem: Problem) -> Formulation:
    """Write the payoff with Lemmas 3 and 4. Margins are counted in thresholds.

    Every vector has an entry for each pair of an opposing allocation and a site. Pairs whose
    outcome no move can change are left out, and count as a constant.
    """
    rule, network = problem.rule, problem.network
    moved, constraints = arriving(network)
    allocation = network.least + moved
    # The margin never falls when robots are added, so its limits are at these two corners.
    least, most = network.least - problem.theirs, network.most - problem.theirs
    low, high = rule.margins(least), rule.margins(most)
    worth = np.outer(problem.probabilities, rule.weights)
    contested = (worth > 0) & (high.clip(-1, 1) > low.clip(-1, 1))
    settled = (worth * high.clip(-1, 1))[~contested].sum()
    if not contested.any():
        return Formulation(cp.Constant(settled), constraints, allocation)
    rivals, sites = np.nonzero(contested)
    least, most = least[rivals, :, sites], most[rivals, :, sites]
    low, high = low[contested], high[contested]

    def linear(form: Floats) -> Bounded:
        ends = form * least, form * most
        lead = (form @ moved)[sites] + ends[0].sum(axis=1)
        return Bounded(lead, np.minimum(*ends).sum(axis=1), np.maximum(*ends).sum(axis=1))

    def greatest(first: Floats, second: Floats) -> cp.Expression:
        return lemma_4(linear(first), linear(second), linear(first - second), constraints)

    margin = linear(rule.forms[0]).value
    if len(rule.forms) == 3:  # eq. 24: the median of g1, g2 and g3
        g1, g2, g3 = rule.forms
        margin = margin + greatest(g2 - g1, g2 - g3) - greatest(g1 - g3, g2 - g3)
    utility = (  # eq. 23: clip(margin, -1, 1) = max(margin + 1, 0) - max(margin - 1, 0) - 1
        lemma_3(Bounded(margin + 1, low + 1, high + 1), constraints)
        - lemma_3(Bounded(margin - 1, low - 1, high - 1), constraints)
        - 1
    )
    return Formulation(worth[contested] @ utility + settled, constraints, allocation)
