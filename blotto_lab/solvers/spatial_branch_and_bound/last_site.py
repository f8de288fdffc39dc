"""On three sites, the last needs no rounding: it meets the interpolant of the others' best sums.

Rounding loses most at the kink against a likely allocation, such as an empty site. So the site
where that is likeliest comes last, with a table on a finer grid. This holds only while every
rounding of a node's flows lies in its box, so these nodes are never cut.
"""

import numpy as np
from numpy.typing import NDArray

from blotto_core.model import Floats, Ints

from ...runtime.budget import Budget
from .. import costs
from ..problem import Problem
from .convolution import best_split, combine
from .tables import SiteTable

ROUNDINGS = 12  # in float32, of the interpolant and its sum with the table


def merges_for(problem: Problem) -> Ints:
    """Return the tree whose root has the site of the sharpest kink on its left."""
    rivals = problem.marginals()
    rule = problem.rule
    likeliest = np.maximum.reduceat(rivals.chances, rivals.first[:-1])
    last = int((likeliest * rule.weights / rule.widths).argmax())
    return np.array([np.delete(np.arange(3), last), [last, 3]])


def maximise_finely(
    tables: list[SiteTable], fineness: int, merges: Ints, low: Ints, high: Ints, budget: Budget
) -> tuple[float, Floats, float]:
    """Like `maximise`, but the last site's table counts in spacings so many times shorter."""
    (left, right), (last, pair) = merges
    others, work = combine(tables[left], tables[right], low[:, pair], high[:, pair], budget)
    total = low[:, -1]
    fine = tables[last]
    sums = others.values[::-1, ::-1, ::-1]  # by what the last site holds
    begin = fine.low - fineness * (total - high[:, pair])
    for axis in (2, 1, 0):
        sums = _interpolated(sums, axis, fineness, begin[axis], fine.values.shape[axis])
    sums += fine.values
    where = np.unravel_index(sums.argmax(), sums.shape)
    held = (fine.low + where) / fineness
    nearest = total - np.rint(held).astype(np.int64)
    _, on_left = best_split(tables[left], tables[right], nearest)
    # What the nearest grid point leaves over goes to the left site, as far as its box allows.
    totals = low.astype(np.float64)
    totals[:, last] = held
    totals[:, pair] = total - held
    totals[:, left] = np.clip(on_left + totals[:, pair] - nearest, low[:, left], high[:, left])
    totals[:, right] = totals[:, pair] - totals[:, left]
    work += 3 * costs.CONVOLUTION_SITE + costs.LAST_SITE_ENTRY * sums.size
    return float(sums[where]), totals, work


def _interpolated(values: NDArray, axis: int, fineness: int, begin: int, count: int) -> NDArray:
    """Return so many points along one axis, which are `fineness` to a cell."""
    cell, within = np.divmod(begin + np.arange(count), fineness)
    if begin < 0 or (cell + (within > 0)).max() >= values.shape[axis]:
        raise AssertionError("the other sites' sums do not span the last one's range")
    share = (within / fineness).astype(np.float32).reshape(-1, *[1] * (2 - axis))
    near = values.take(cell, axis)
    rise = values.take(cell + (within > 0), axis)
    rise -= near
    rise *= share
    return np.add(near, rise, out=rise)
