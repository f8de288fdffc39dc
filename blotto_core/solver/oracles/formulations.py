"""Best responses as CVXPY models: the paper's big-M MILP, and a tighter one for a single type."""

from typing import NamedTuple

import cvxpy as cp
import numpy as np
from scipy import sparse

from ...model.checks import Floats
from .curves import site_curves
from .problem import Problem

# Any greater big-M value is valid too, and a near-tie must not put a tiny one into the model.
_LEAST_M = 0.01


class Formulation(NamedTuple):
    """Maximise `objective`. `allocation` (types x sites) then holds the response.

    Every variable has limits, from which `milp.maximise` judges how far a solver can be trusted.
    """

    objective: cp.Expression
    constraints: list[cp.Constraint]
    allocation: cp.Expression


class Bounded(NamedTuple):
    """An expression with limits from the data, which serve as its big-M values."""

    value: cp.Expression
    low: Floats
    high: Floats


def reachable(problem: Problem) -> tuple[cp.Expression, list[cp.Constraint]]:
    """Return an allocation and the constraints that keep it in reach, by flows along the moves."""
    reach = problem.reach
    arcs, count = reach._arcs, len(reach._arcs.site)
    carried = reach._supply[:, arcs.source]
    # Shares of a source keep the model well scaled; whole robots must be counted.
    unit = np.where(reach.whole or reach._supply == 0, 1, reach._supply)
    most = carried / unit[:, arcs.source]
    flows = cp.Variable(most.shape, integer=reach.whole, bounds=[0 * most, most])
    leaves = sparse.csr_array((np.ones(count), (np.arange(count), arcs.source)))
    shape = (count, reach.start.shape[1])
    arrives = sparse.csr_array((np.ones(count), (np.arange(count), arcs.site)), shape)
    allocation = cp.multiply(unit[:, arcs.source] * (carried > 0), flows) @ arrives
    return allocation, [flows @ leaves == reach._supply / unit]


def big_m(problem: Problem) -> Formulation:
    """Return the MILP of the paper's Section IV-C.

    Every vector below has an entry for each pair of an opposing allocation and a site. Pairs whose
    outcome no move can change are left out, and count as a constant.
    """
    game, mix = problem.game, problem.against
    allocation, constraints = reachable(problem)
    forms, theirs = game.robots.forms / game.threshold, mix.allocations.transpose(1, 0, 2)
    least, most = problem.reach._least[:, None] - theirs, problem.reach._most[:, None] - theirs
    # The margin never falls when robots are added, so its limits are at the two corners.
    low, high = (np.median(np.einsum("fm,mkn->fkn", forms, end), axis=0) for end in (least, most))
    shares = np.outer(mix.probabilities, game.weights / game.weights.sum())
    contested = (shares > 0) & (high.clip(-1, 1) > low.clip(-1, 1))
    settled = (shares * high.clip(-1, 1))[~contested].sum()
    least, most, theirs = least[:, contested], most[:, contested], theirs[:, contested]
    low, high, sites = low[contested], high[contested], np.nonzero(contested)[1]

    def linear(form: Floats) -> Bounded:
        ends = form[:, None] * least, form[:, None] * most
        lead = (form @ allocation)[sites] - np.einsum("m,mp", form, theirs)
        return Bounded(lead, np.minimum(*ends).sum(axis=0), np.maximum(*ends).sum(axis=0))

    def positive_part(f: Bounded) -> cp.Expression:
        """Lemma 3: max(f, 0), with one binary."""
        above, below = (np.where(end > 0, np.maximum(end, _LEAST_M), 0) for end in (f.high, -f.low))
        s = cp.Variable(above.shape, bounds=[0 * above, above])
        z = cp.Variable(above.shape, boolean=True)
        constraints.append(s <= cp.multiply(above, z))
        constraints.extend([s >= f.value, s <= f.value + cp.multiply(below, 1 - z)])
        return s

    def greatest(first: Floats, second: Floats) -> cp.Expression:
        """Lemma 4: max(f1, f2, 0) = f2 + max(max(f1, 0) - f2, 0), with two binaries."""
        f2, apart = linear(second), linear(first - second)
        low, high = np.maximum(apart.low, -f2.high), np.maximum(apart.high, -f2.low)
        return f2.value + positive_part(Bounded(positive_part(linear(first)) - f2.value, low, high))

    margin = linear(forms[0]).value
    if len(forms) == 3:  # eq. 24: the median of g1, g2 and g3
        g1, g2, g3 = forms
        margin = margin + greatest(g2 - g1, g2 - g3) - greatest(g1 - g3, g2 - g3)
    utility = (
        positive_part(Bounded(margin + 1, low + 1, high + 1))
        - positive_part(Bounded(margin - 1, low - 1, high - 1))
        - 1
    )
    return Formulation(shares[contested] @ utility + settled, constraints, allocation)


def pieces(problem: Problem) -> Formulation:
    """Return a MILP for one linear form, in which each site fills its curve's pieces in order."""
    game, curves = problem.game, site_curves(problem)
    allocation, constraints = reachable(problem)
    sites, knots = len(game.sites), len(curves.strength)
    owner = np.repeat(np.arange(sites), np.diff(curves.first))
    # A knot's variable is how much of the piece that ends there is filled; first knots are full.
    filled, full = cp.Variable(knots, bounds=[0, 1]), cp.Variable(knots, boolean=True)
    inner = np.isin(np.arange(knots), curves.first, invert=True)
    lengths = np.where(inner, np.diff(curves.strength, prepend=0), curves.strength)
    rises = np.where(inner, np.diff(curves.payoff, prepend=0), curves.payoff)
    held = sparse.csr_array((lengths / game.threshold, (owner, np.arange(knots))))
    previous = sparse.diags_array(inner[1:].astype(float), offsets=-1, shape=(knots, knots))
    constraints += [
        held @ filled == game.robots.forms[0] / game.threshold @ allocation,
        full <= filled,
        full >= ~inner,
        filled <= previous @ full + ~inner,
    ]
    objective = rises / game.weights.sum() @ filled
    return Formulation(objective, constraints, allocation)
