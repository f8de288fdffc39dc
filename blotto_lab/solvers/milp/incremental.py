"""A MILP for sites whose payoff is a curve. Its relaxation is far tighter than the paper's."""

import cvxpy as cp
import numpy as np
from scipy import sparse

from blotto_core.formulations.big_m import Formulation, arriving

from ..curves import Curves, site_curves
from ..problem import Problem


def incremental(problem: Problem, most_knots: float) -> Formulation:
    """Return the model, in which each site fills its curve's pieces in order."""
    rule = problem.rule
    curves = site_curves(problem)
    curves = curves if len(curves.strength) <= most_knots else relaxed(curves, int(most_knots))
    moved, _, constraints = arriving(problem.network)
    allocation = problem.network.garrisons + moved
    knots = len(curves.strength)
    owner = np.repeat(np.arange(problem.network.sites), np.diff(curves.first))
    # A knot's variable is how much of the piece that ends there is filled; first knots are full.
    filled = cp.Variable(knots, bounds=[0, 1])
    full = cp.Variable(knots, boolean=True)
    inner = np.isin(np.arange(knots), curves.first, invert=True)
    lengths = np.where(inner, np.diff(curves.strength, prepend=0), curves.strength)
    rises = np.where(inner, np.diff(curves.payoff, prepend=0), curves.payoff)
    held = sparse.csr_array((lengths / rule.threshold, (owner, np.arange(knots))))
    previous = sparse.diags_array(inner[1:].astype(float), offsets=-1, shape=(knots, knots))
    constraints += [
        held @ filled == rule.forms[0] @ allocation,
        full <= filled,
        full >= ~inner,
        filled <= previous @ full + ~inner,
    ]
    return Formulation(rises @ filled, constraints, allocation)


def relaxed(curves: Curves, count: int) -> Curves:
    """Keep the `count` knots that matter most, and raise each site's above its curve."""
    knots = np.arange(len(curves.strength))
    ends = np.r_[curves.first[:-1], curves.first[1:] - 1]
    kept = np.unique(ends)
    while True:
        left = kept[kept.searchsorted(knots, "right") - 1]
        right = kept[kept.searchsorted(knots)]
        (x0, x1), (y0, y1) = (each[[left, right]] for each in (curves.strength, curves.payoff))
        missed = curves.payoff - y0 - (y1 - y0) * (curves.strength - x0) / (x1 - x0 + (x1 == x0))
        if len(kept) >= count or not missed.any():
            break
        kept = np.union1d(kept, np.abs(missed).argmax())
    first = kept.searchsorted(curves.first)
    lifts = np.repeat(np.maximum.reduceat(missed, curves.first[:-1]), np.diff(first))
    return Curves(first, curves.strength[kept], curves.payoff[kept] + lifts)
