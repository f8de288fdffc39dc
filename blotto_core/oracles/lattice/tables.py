"""Site tables on a lattice. A table covers a payoff if its trilinear interpolant is never below."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...budget import Budget
from ...checks import Floats, Ints
from ...payoffs import site_scores
from ..problem import Problem
from .kernel import ROWS, lift_for, lifted_planes

# Of a site's weight: all the float32 error in making a table, coarsening it and shifting it.
TABLE_ERROR = 5e-5
VECTOR_WORK = 5e-9


class Table(NamedTuple):
    """Values on a box of lattice points, one axis a robot type. `low` indexes the first corner."""

    values: NDArray
    low: Ints

    def within(self, low: Ints, high: Ints) -> "Table":
        """Return the part from `low` to `high`, which must lie inside this table."""
        begin, end = low - self.low, high - self.low + 1
        if (begin < 0).any() or (end > self.values.shape).any():
            raise AssertionError("a site's table does not span its range")
        return Table(self.values[begin[0] : end[0], begin[1] : end[1], begin[2] : end[2]], low)

    def interpolate(self, points: Floats) -> Floats:
        """Return the interpolant at `points` (count, 3), given in lattice steps."""
        from scipy.ndimage import map_coordinates

        return map_coordinates(self.values, (points - self.low).T, order=1, mode="nearest")


def covering_table(
    problem: Problem,
    site: int,
    corner: Floats,
    steps: Floats,
    cells: Ints,
    fineness: int,
    budget: Budget,
) -> tuple[NDArray[np.float32], float]:
    """Cover the site's payoff on `cells` cells of sides `steps` from `corner`; count the work.

    The payoff is lifted on a lattice `fineness` times finer, where lifting costs far less.
    """
    game, mix = problem.game, problem.against
    forms = game.robots.forms / game.threshold
    slopes = forms * np.where(cells > 0, steps / fineness, 0)
    theirs = mix.allocations[:, :, site]
    lift = lift_for(slopes, forms @ (corner + steps * cells + theirs.max(axis=0)))
    leads = np.ascontiguousarray(np.einsum("fm,km->fk", forms, corner - theirs))
    planes, rows, lanes = (int(size) for size in cells * fineness + 1)
    slabs, vectors = [], 0
    for plane in range(0, planes, ROWS):
        ahead = leads + slopes[:, :1] * plane
        slab, count = lifted_planes(ahead, mix.probabilities, slopes, lift, rows, lanes, budget.flag)
        budget.check()
        slab = slab[: planes - plane, :rows, :lanes]
        slabs.append(_coarsen(_coarsen(slab, 1, fineness), 2, fineness))
        vectors += count
    values = _coarsen(np.concatenate(slabs), 0, fineness) + np.float32(TABLE_ERROR)
    work = VECTOR_WORK * vectors + 5e-9 * planes * rows * lanes + 1e-4 * len(slabs)
    return np.ascontiguousarray(values * np.float32(game.weights[site])), work


def exact_table(problem: Problem, site: int, low: Ints, high: Ints, budget: Budget) -> Floats:
    """Return the site's payoff for every whole number of robots from `low` to `high`."""
    rest = np.mgrid[low[1] : high[1] + 1, low[2] : high[2] + 1].reshape(2, -1).T
    planes = []
    for count in range(low[0], high[0] + 1):
        amounts = np.column_stack([np.full(len(rest), float(count)), rest])
        planes.append(site_scores(problem.game, site, amounts, problem.against))
        budget.check()
    return np.array(planes).reshape(high - low + 1)


def shifted(table: Table, offsets: Floats) -> Table:
    """Cover the interpolant of `table` on the lattice moved by `offsets`, each from 0 to 1 step."""
    values, low = table.values, table.low.copy()
    for axis in np.flatnonzero(offsets):
        share = float(offsets[axis])
        old = np.moveaxis(values, axis, 0)
        # Past its ends a table may hold anything; going straight on adds no kink.
        before, after = 2 * old[0] - old[min(1, len(old) - 1)], 2 * old[-1] - old[-2:][0]
        wide = np.concatenate([before[None], old, after[None]])
        new = (1 - share) * wide[:-1] + share * wide[1:]
        excess = np.maximum(old - (share * new[:-1] + (1 - share) * new[1:]), 0)
        values = np.moveaxis(_raised(new, excess), 0, axis)
        low[axis] -= 1
    return Table(values, low)


def _raised(corners: NDArray, excess: NDArray) -> NDArray:
    """Raise both ends of each cell along the first axis by at least the cell's excess."""
    raised = corners.copy()
    raised[:-1] += excess
    np.maximum(raised[1:], corners[1:] + excess, out=raised[1:])
    return raised


def _coarsen(values: NDArray, axis: int, factor: int) -> NDArray:
    """Keep every `factor`-th point of one axis, raised to cover the points between."""
    if factor == 1 or values.shape[axis] == 1:
        return values
    fine = np.ascontiguousarray(np.moveaxis(values, axis, 0))
    ends = fine[::factor]
    inner = [(step / factor, fine[step::factor]) for step in range(1, factor)]
    excess = np.zeros_like(ends[1:])
    for share, points in inner:
        np.maximum(excess, points - ((1 - share) * ends[:-1] + share * ends[1:]), out=excess)
    raised = _raised(ends, excess)
    # Let every other corner sink as far as its neighbours allow, and then the rest.
    for parity in (0, 1):
        least = ends.copy()
        for share, points in inner:
            np.maximum(least[:-1], (points - share * raised[1:]) / (1 - share), out=least[:-1])
            np.maximum(least[1:], (points - (1 - share) * raised[:-1]) / share, out=least[1:])
        raised[parity::2] = least[parity::2]
    return np.moveaxis(raised, 0, axis)
