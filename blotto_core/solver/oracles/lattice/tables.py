"""Site tables on a lattice. A table covers a payoff if its trilinear interpolant is never below."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....model.checks import Floats, Ints
from ....model.payoffs import site_scores
from ..problem import Problem
from .grid import SNAP
from .kernel import lift_for, lifted_payoffs

# Of a site's weight: all the float32 error in making a table, coarsening it and shifting it.
TABLE_ERROR = 5e-5
VECTOR_WORK = 4e-9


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


def covering_table(
    problem: Problem, site: int, corner: Floats, steps: Floats, cells: Ints, fineness: int
) -> tuple[NDArray[np.float32], float]:
    """Cover the site's payoff on `cells` cells of sides `steps` from `corner`; count the work.

    The payoff is lifted on a lattice `fineness` times finer, where the lift is far smaller.
    """
    game, mix = problem.game, problem.against
    forms = game.robots.forms / game.threshold
    slopes = forms * np.where(cells > 0, steps / fineness, 0)
    theirs = mix.allocations[:, :, site]
    lift = lift_for(slopes, forms @ (corner + steps * cells + theirs.max(axis=0)))
    leads = np.ascontiguousarray(np.einsum("fm,km->fk", forms, corner - theirs))
    values, vectors = lifted_payoffs(leads, mix.probabilities, slopes, lift, cells * fineness + 1)
    work = VECTOR_WORK * vectors + 3e-9 * values.size + 4e-4
    most = problem.reach._most[:, site]
    for axis in range(3):
        if lift.looks_ahead and cells[axis]:
            # Looking a cell ahead may stop at the most that the site can hold.
            last = max(int(np.ceil((most - corner)[axis] / steps[axis] * fineness - SNAP)), 1)
            values = values.take(np.arange(values.shape[axis]).clip(max=last - 1), axis)
        values = _coarsen(values, axis, fineness, lift.looks_ahead)
    return (values + np.float32(TABLE_ERROR)) * np.float32(game.weights[site]), work


def exact_table(problem: Problem, site: int, low: Ints, cells: Ints) -> tuple[Floats, float]:
    """Return the site's payoff for whole robots from `low` to `low + cells`, and the work."""
    amounts = np.indices(tuple(cells + 1), np.float64).reshape(3, -1).T + low
    values = site_scores(problem.game, site, amounts, problem.against).reshape(cells + 1)
    return values, 1e-4 + 1.5e-9 * values.size * len(problem.against)


def shifted(table: Table, offsets: Floats) -> Table:
    """Cover the interpolant of `table` on the lattice moved by `offsets`, each from 0 to 1 step."""
    values, low = table.values, table.low.copy()
    for axis in np.flatnonzero(offsets):
        share = float(offsets[axis])
        old = np.moveaxis(values, axis, 0)
        # Past its ends a table may hold anything; going straight on adds no kink.
        before, after = 2 * old[0] - old[min(1, len(old) - 1)], 2 * old[-1] - old[-2:][0]
        wide = np.concatenate([before[None], old, after[None]])
        ends = (1 - share) * wide[:-1] + share * wide[1:]
        values = np.moveaxis(_cover(ends, [(1 - share, old)], False), 0, axis)
        low[axis] -= 1
    return Table(values, low)


def _coarsen(values: NDArray, axis: int, factor: int, steps_up: bool) -> NDArray:
    """Keep every `factor`-th point of one axis, raised to cover the points between."""
    fine = np.ascontiguousarray(np.moveaxis(values, axis, 0))
    inner = [(step / factor, fine[step::factor]) for step in range(1, factor)]
    return np.moveaxis(_cover(fine[::factor], inner, steps_up), 0, axis)


def _cover(ends: NDArray, inner: list[tuple[float, NDArray]], steps_up: bool) -> NDArray:
    """Raise `ends` along the first axis until each cell's chord passes above its inner points.

    `inner` pairs a position within the cell, from 0 to 1, with the values there. Both ends rise,
    unless the payoff `steps_up`: then that would push the upper end far above it.
    """
    excess = np.zeros_like(ends[1:])
    for share, points in inner:
        above = points - ((1 - share) * ends[:-1] + share * ends[1:])
        np.maximum(excess, above / (1 - share) if steps_up else above, out=excess)
    raised = ends.copy()
    raised[:-1] += excess
    if not steps_up:
        np.maximum(raised[1:], ends[1:] + excess, out=raised[1:])
    return raised
