"""Choosing a lattice, and turning limits in robots into limits in its steps."""

import numpy as np

from ...checks import Floats, Ints
from ..problem import Problem
from .tree import Tree

# A limit this close to a lattice point counts as on it. `snapping_error` pays for that.
_SNAP = 1e-10


def divisions(problem: Problem, resolution: float) -> Ints:
    """Return into how many steps to divide each type's total, about `resolution` on average.

    Types that sway the margin more get shorter steps. Among nearby counts, the one that leaves the
    starts closest to the lattice wins.
    """
    supply = problem.reach._supply
    totals = supply.sum(axis=1)
    sway = totals * np.linalg.norm(problem.game.robots.forms, axis=0)
    counts = np.zeros(3, np.int64)
    for kind in np.flatnonzero(totals):
        wanted = max(resolution * sway[kind] / sway[totals > 0].mean(), 1)
        options = np.arange(np.ceil(0.75 * wanted), np.floor(1.25 * wanted) + 2)
        steps = np.outer(options, supply[kind] / totals[kind])
        misfit = np.abs(steps - np.rint(steps)).mean(axis=1)
        counts[kind] = options[np.argmin(4 * misfit + np.abs(np.log(options / wanted)))]
    return counts


def outwards(low: Floats, high: Floats, anchor: Floats, step: float) -> tuple[Floats, Floats]:
    """Widen limits to the lattice through `anchor`, and count them in steps from there."""
    return np.floor((low - anchor) / step + _SNAP), np.ceil((high - anchor) / step - _SNAP)


def snapping_error(tree: Tree, weight: float) -> float:
    """Bound what snapping can hide: each arc moves each site by `_SNAP` steps of a bounded table."""
    return 3 * tree.low.shape[1] * _SNAP * 16 * weight
