"""Boxes that cover all that each site can hold.

A payoff never falls, so a cell earns at most what its top corner does, and costs at least what its
bottom corner does. On a curve, the knots are cells of no size, since a profit peaks at a knot.
"""

import numpy as np

from blotto_core.model import Floats, Ints

from .. import costs
from ..curves import site_curves
from ..problem import Problem

_MOST_AMOUNTS = 5e6  # in the cells' corners, which then take 80 MB and may double once more
_UNPRICED = 0.25  # mean prices are added to each, so that a type that costs nothing is split too


class Cells:
    """`low` and `high` have a row for each cell and a column for each good, in order of `site`.

    `payoff` is that at the top corner, and `floor` that at the bottom one.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.work = 0.0
        network = problem.network
        if problem.rule.on_curves:
            self.first, strengths, self.payoff = site_curves(problem)
            self.site = np.repeat(np.arange(network.sites), np.diff(self.first))
            self.low = self.high = strengths[:, None]
            self.floor = self.payoff
            self.counted = problem.rule.robots.forms[0]
            self.work += costs.CURVES_AMOUNT * problem.theirs.size
        else:
            self.first = np.arange(network.sites + 1)
            self.site = self.first[:-1]
            self.low = network.least.T.copy()
            self.high = network.most.T.copy()
            self.payoff = self._paid(self.site, self.high)
            self.floor = self._paid(self.site, self.low)
            self.counted = np.ones(network.types)  # what a robot of each type adds to its good
            self.work += costs.MARGINALS_AMOUNT * problem.theirs.size

    def __len__(self) -> int:
        return len(self.site)

    @property
    def goods(self) -> int:
        return self.low.shape[1]

    @property
    def full(self) -> bool:
        return self.low.size > _MOST_AMOUNTS

    def profits(self, prices: Floats) -> Floats:
        """Return the most that each cell can earn beyond what it costs. No price is negative."""
        self.work += costs.CELLS_CALL + costs.CELLS_AMOUNT * self.low.size
        return self.payoff - np.einsum("cm,cm->c", prices.take(self.site, axis=0), self.low)

    def greatest(self, values: Floats) -> Floats:
        """Return the greatest value among each site's cells."""
        return np.maximum.reduceat(values, self.first[:-1])

    def split(self, chosen: Ints, prices: Floats) -> None:
        """Halve cells, each across its dearest side. Their numbers must ascend."""
        worth = self.problem.rule.steepness(np.eye(prices.shape[1]))
        worth *= _UNPRICED * (prices.mean() or 1) / worth.mean()
        site = self.site[chosen]
        kind = ((self.high[chosen] - self.low[chosen]) * (worth + prices[site])).argmax(axis=1)
        middle = (self.low[chosen, kind] + self.high[chosen, kind]) / 2
        whole = self.problem.network.whole
        middle = np.floor(middle) if whole else middle
        rows = np.repeat(np.arange(len(self)), 1 + np.bincount(chosen, minlength=len(self)))
        self.site = self.site[rows]
        self.first = np.searchsorted(self.site, np.arange(len(self.first)))
        self.low = self.low.take(rows, axis=0)
        self.high = self.high.take(rows, axis=0)
        self.payoff = self.payoff[rows]
        self.floor = self.floor[rows]
        lower = chosen + np.arange(len(chosen))
        self.high[lower, kind] = middle
        self.low[lower + 1, kind] = middle + whole
        self.payoff[lower] = self._paid(site, self.high[lower])
        self.floor[lower + 1] = self._paid(site, self.low[lower + 1])
        self.work += costs.CELLS_SPLIT + 2 * costs.CELLS_AMOUNT * self.low.size

    def _paid(self, site: Ints, amounts: Floats) -> Floats:
        rule = self.problem.rule
        rivals = self.problem.marginals()
        pairs = np.diff(rivals.first)[site].sum()
        self.work += costs.SHARES_POINT * len(site) + costs.SHARES_PAIR * rule.relative_cost * pairs
        return rule.weights[site] * rule.shares(site, amounts, rivals)
