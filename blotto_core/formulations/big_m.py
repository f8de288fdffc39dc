"""The paper's MILP for a best response (Section IV-C)."""

from typing import NamedTuple

import cvxpy as cp
import numpy as np
from scipy import sparse

from ..model import Floats, Ints
from ..model.network import Network
from ..model.problem import ResponseProblem
from ..model.rules import Rule
from .gates import shares_by_gates
from .lemmas import Bounded, lemma_3, lemma_4


class Formulation(NamedTuple):
    """Maximise `objective`, our expected payoff. `allocation` (types x sites) is the response.

    Every variable has limits, from which `milp/model.py` judges how far a solver can be trusted.
    """

    objective: cp.Expression
    constraints: list[cp.Constraint]
    allocation: cp.Expression


class Arrivals(NamedTuple):
    """Of the robots that have a choice."""

    amounts: cp.Expression  # types x sites
    flows: cp.Expression  # types x arcs
    constraints: list[cp.Constraint]


def arriving(network: Network) -> Arrivals:
    """Write what reaches each site beyond its garrison."""
    arcs = network.arcs
    count = len(network.arcs.site)
    supply = network.free
    # Shares of a source keep the model well scaled; whole robots must be counted.
    unit = np.where(network.whole or supply == 0, 1, supply)
    most = (supply / unit)[:, arcs.source] * network.usable
    flows = cp.Variable(most.shape, integer=network.whole, bounds=[0 * most, most])
    leaves = sparse.csr_array((np.ones(count), (np.arange(count), arcs.source)))
    robots = cp.multiply(unit[:, arcs.source] * (most > 0), flows)
    amounts = robots @ network.arrives.T
    sent = network.leaving / unit
    scale = unit.max(axis=1)
    if len(passed := np.flatnonzero(network.onward >= 0)):  # in all steps but the last
        links = np.ones(len(passed)), (passed, network.onward[passed])
        arrived = amounts @ sparse.csr_array(links, (network.sites, supply.shape[1]))
        sent = sent + cp.multiply(1 / unit, arrived)
    constraints = [flows @ leaves == sent]
    for sign, limit in zip((-1, 1), network.limits_beyond_garrisons, strict=True):
        kinds, sites = binding = np.nonzero((limit > 0) if sign < 0 else np.isfinite(limit))
        if len(kinds):
            room = np.minimum(limit, network.totals[:, None])[binding] - amounts[kinds, sites]
            constraints.append(cp.multiply(sign / scale[kinds], room) >= 0)
    return Arrivals(amounts, robots, constraints)


def big_m(problem: ResponseProblem, arrivals: Arrivals) -> Formulation:
    """Write the payoff with Lemmas 3 and 4, for any contest that does not jump.

    Every vector has an entry for each pair of an opposing allocation and a site. Pairs whose
    outcome no move can change are left out, and count as a constant.
    """
    rule = problem.rule
    network = problem.network
    moved, _, constraints = arrivals
    allocation = network.garrisons + moved
    # A share never falls when robots are added, so its limits are at these two corners.
    low, high = (rule.outcomes(held, problem.theirs) for held in (network.least, network.most))
    worth = np.outer(problem.probabilities, rule.weights)
    contested = (worth > 0) & (high > low)
    settled = (worth * high)[~contested].sum()
    if not contested.any():
        return Formulation(cp.Constant(settled), constraints, allocation)
    rivals, sites = np.nonzero(contested)
    theirs = problem.theirs[rivals, :, sites].T
    if rule.clipped:
        shares = utility(rule, network, moved, sites, theirs, constraints)
    else:
        least = network.least[:, sites]
        most = network.most[:, sites]
        ours = [Bounded(allocation[n, sites], least[n], most[n]) for n in range(network.types)]
        shares = shares_by_gates(rule, sites, ours, theirs, constraints)
    return Formulation(worth[contested] @ shares + settled, constraints, allocation)


def utility(
    rule: Rule,
    network: Network,
    moved: cp.Expression,
    sites: Ints,
    theirs: Floats,
    constraints: list[cp.Constraint],
) -> cp.Expression:
    """Return the paper's utility at each of `sites`. Margins are counted in its thresholds."""
    corners = network.garrisons, network.least, network.most
    fixed, least, most = (each[:, sites] - theirs for each in corners)
    scales = rule.scales[sites]
    ahead = rule.ahead[sites]
    low, high = (scales * rule.unopposed(each) + ahead for each in (least, most))

    def linear(form: Floats) -> Bounded:
        ends = form * least.T, form * most.T
        lead = cp.multiply(scales, (form @ moved)[sites] + (form * fixed.T).sum(axis=1))
        return Bounded(lead, *(scales * end(*ends).sum(axis=1) for end in (np.minimum, np.maximum)))

    def greatest(first: Floats, second: Floats) -> cp.Expression:
        return lemma_4(linear(first), linear(second), linear(first - second), constraints)

    margin = linear(rule.forms[0]).value + ahead
    if len(rule.forms) == 3:  # eq. 24: the median of g1, g2 and g3
        g1, g2, g3 = rule.forms
        margin = margin + greatest(g2 - g1, g2 - g3) - greatest(g1 - g3, g2 - g3)
    return (  # eq. 23: clip(margin, -1, 1) = max(margin + 1, 0) - max(margin - 1, 0) - 1
        lemma_3(Bounded(margin + 1, low + 1, high + 1), constraints)
        - lemma_3(Bounded(margin - 1, low - 1, high - 1), constraints)
        - 1
    )
