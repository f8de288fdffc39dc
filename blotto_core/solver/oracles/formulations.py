"""Best responses as CVXPY models: the paper's big-M MILP, and a tighter one for a single type."""

from typing import NamedTuple

import cvxpy as cp
import numpy as np
from scipy import sparse

from ...model.checks import Floats
from .curves import site_curves
from .problem import Problem


class Formulation(NamedTuple):
    """Maximise `objective`. `allocation` (types x sites) then holds the response."""

    objective: cp.Expression
    constraints: list[cp.Constraint]
    allocation: cp.Expression
    largest: float  # the greatest coefficient, which says how far the solver can be trusted


class Bounded(NamedTuple):
    """An expression with limits from the data, which serve as its big-M values."""

    value: cp.Expression
    low: Floats
    high: Floats


def reachable(problem: Problem) -> tuple[cp.Expression, list[cp.Constraint]]:
    """Return an allocation and the constraints that keep it in reach, by flows along the moves."""
    reach = problem.reach
    arcs, count = reach._arcs, len(reach._arcs.site)
    totals = reach.start.sum(axis=1, keepdims=True)
    # Shares of a type's total keep the model well scaled; whole robots must be counted.
    unit = np.ones_like(totals) if reach.whole else np.where(totals > 0, totals, 1)
    flows = cp.Variable((len(totals), count), integer=reach.whole)
    leaves = sparse.csr_array((np.ones(count), (np.arange(count), arcs.source)))
    shape = (count, reach.start.shape[1])
    arrives = sparse.csr_array((np.ones(count), (np.arange(count), arcs.site)), shape)
    return cp.multiply(unit, flows @ arrives), [flows >= 0, flows @ leaves == reach._supply / unit]


def big_m(problem: Problem) -> Formulation:
    """Return the MILP of the paper's Section IV-C.

    Every matrix below has a row for each opposing allocation and a column for each site.
    """
    game, mix = problem.game, problem.against
    allocation, constraints = reachable(problem)
    least, most = problem.reach._least - mix.allocations, problem.reach._most - mix.allocations
    sizes = [1.0]

    def linear(form: Floats) -> Bounded:
        own = np.ones((len(mix), 1)) @ (form[None, :] @ allocation)
        ends = form[:, None] * least, form[:, None] * most
        low, high = np.minimum(*ends).sum(axis=1), np.maximum(*ends).sum(axis=1)
        return Bounded(own - form @ mix.allocations, low, high)

    def positive_part(f: Bounded) -> cp.Expression:
        """Lemma 3: max(f, 0), with one binary."""
        s, z = cp.Variable(f.low.shape), cp.Variable(f.low.shape, boolean=True)
        above, below = np.maximum(f.high, 0), np.maximum(-f.low, 0)
        constraints.extend([s >= 0, s <= cp.multiply(above, z)])
        constraints.extend([s >= f.value, s <= f.value + cp.multiply(below, 1 - z)])
        sizes.extend([above.max(), below.max()])
        return s

    def greatest(first: Floats, second: Floats) -> cp.Expression:
        """Lemma 4: max(f1, f2, 0) = f2 + max(max(f1, 0) - f2, 0), with two binaries."""
        f2, apart = linear(second), linear(first - second)
        low, high = np.maximum(apart.low, -f2.high), np.maximum(apart.high, -f2.low)
        return f2.value + positive_part(Bounded(positive_part(linear(first)) - f2.value, low, high))

    forms = game.robots.forms / game.threshold
    margin = linear(forms[0]).value
    if len(forms) == 3:  # eq. 24: the median of g1, g2 and g3
        g1, g2, g3 = forms
        margin = margin + greatest(g2 - g1, g2 - g3) - greatest(g1 - g3, g2 - g3)
    # The margin never falls when robots are added, so its limits are at the two corners.
    low, high = np.median(forms @ least, axis=1), np.median(forms @ most, axis=1)
    utility = (
        positive_part(Bounded(margin + 1, low + 1, high + 1))
        - positive_part(Bounded(margin - 1, low - 1, high - 1))
        - 1
    )
    shares = game.weights / game.weights.sum()
    return Formulation(mix.probabilities @ utility @ shares, constraints, allocation, max(sizes))


def pieces(problem: Problem) -> Formulation:
    """Return a MILP for one linear form, in which each site fills its curve's pieces in order."""
    game, curves = problem.game, site_curves(problem)
    allocation, constraints = reachable(problem)
    sites, knots = len(game.sites), len(curves.strength)
    owner = np.repeat(np.arange(sites), np.diff(curves.first))
    # A knot's variable is how much of the piece that ends there is filled; first knots are full.
    filled, full = cp.Variable(knots), cp.Variable(knots, boolean=True)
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
    return Formulation(
        objective, constraints, allocation, float(curves.strength.max() / game.threshold)
    )
