"""A MILP for sites whose payoff is a curve. Its relaxation is far tighter than the paper's."""

import cvxpy as cp
import numpy as np
from scipy import sparse

from ...formulations.milp import Formulation, arriving
from ...model import Problem
from ..curves import site_curves


def pieces(problem: Problem) -> Formulation:
    """Return the model, in which each site fills its curve's pieces in order."""
    rule, curves = problem.rule, site_curves(problem)
    moved, constraints = arriving(problem.network)
    allocation, knots = problem.network.garrisons + moved, len(curves.strength)
    owner = np.repeat(np.arange(problem.network.sites), np.diff(curves.first))
    # A knot's variable is how much of the piece that ends there is filled; first knots are full.
    filled, full = cp.Variable(knots, bounds=[0, 1]), cp.Variable(knots, boolean=True)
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
