"""The best prices for a game of one step, by column generation: the last digits of the bound."""

import itertools
import math

import numpy as np
from scipy import sparse

from blotto_core.milp.highs import run_highs
from blotto_core.model import Floats, Ints

from ...runtime.budget import Budget
from .. import costs
from .cells import Cells

_SPLIT = 0.15  # of the cells are halved in an iteration,
_FEW = 30  # and so many more for each site
_OFFERED = 12  # of a site's best cells join the program in an iteration
_NEAR = 0.02  # mean weights: a cell that is further from paying leaves it again


class MasterProblem:
    """The sites mix their `offered` cells, within the flows on average."""

    def __init__(self, cells: Cells, budget: Budget) -> None:
        self.cells = cells
        self.budget = budget
        self.work = 0.0
        self.offered = cells.first[:-1]
        self.births = cells.first[:-1]  # many cells tie, and then the oldest is the largest

    def split_best(self, prices: Floats) -> float:
        """Halve the best cells. Return how far the first is behind its site's greatest profit."""
        cells = self.cells
        profits = cells.profits(prices)
        behind = cells.greatest(profits)[cells.site] - profits
        divisible = np.flatnonzero((cells.high > cells.low).any(axis=1))
        best = self._least(behind, divisible, int(_SPLIT * len(cells)) + _FEW * len(prices))
        if cells.full or not len(best):
            return math.inf
        chosen = np.sort(best)
        self.births = np.insert(self.births, chosen + 1, len(cells) + best.argsort())
        cells.split(chosen, prices)
        moved = self.offered + np.searchsorted(chosen, self.offered)
        self.offered = np.union1d(moved, moved[np.isin(self.offered, chosen)] + 1)
        return float(behind[best[0]])

    def solve(self, prices: Floats, forgetting: bool) -> tuple[Floats, float]:
        """Add the cells that do best at these prices. Return better ones, and the value."""
        cells = self.cells
        network = cells.problem.network
        losses = -cells.profits(prices)
        by_site = (np.arange(*ends) for ends in itertools.pairwise(cells.first))
        best = np.concatenate([self._least(losses, own, _OFFERED) for own in by_site])
        # A site's first cell keeps its least amounts, so that the program stays feasible.
        self.offered = offered = np.unique(np.r_[self.offered, best, cells.first[:-1]])
        unit = cells.problem.rule.weights.mean()
        totals = np.where(network.totals > 0, network.totals, 1)
        matrix = self._matrix(totals)
        fixed = np.r_[(network.supply / totals[:, None]).ravel(), np.ones(network.sites)]
        free = np.full(prices.size, np.inf)
        rows = np.r_[-free, fixed], np.r_[np.zeros(len(free)), fixed]
        cost = np.r_[-cells.payoff[offered] / unit, np.zeros(matrix.shape[1] - len(offered))]
        highs = run_highs(cost, matrix, rows, (0 * cost, np.inf + 0 * cost), self.budget, {})
        self.budget.check()
        self.work += costs.RELAXATION_LP + costs.RELAXATION_LP_TERM * matrix.nnz
        self.work += costs.RELAXATION_CELL * len(cells)
        if highs.getModelStatus().name != "kOptimal":
            return prices, math.inf
        solution = highs.getSolution()
        if forgetting:  # once the cells are final, that could go round in circles
            self.offered = offered[np.array(solution.col_dual[: len(offered)]) < _NEAR]
        duals = np.reshape(solution.row_dual[: len(free)], (network.types, network.sites))
        return np.maximum(-duals.T, 0) * unit / totals, -highs.getObjectiveValue() * unit

    def _least(self, values: Floats, among: Ints, count: int) -> Ints:
        """Return so many of these cells, from the least value up."""
        if len(among) > count:
            among = among[values[among] <= np.partition(values[among], count)[count]]
        return among[np.lexsort((self.births[among], values[among]))[:count]]

    def _matrix(self, totals: Floats) -> sparse.sparray:
        """The columns are the offered cells, and then each type's flows."""
        network = self.cells.problem.network
        arcs = network.arcs
        site = self.cells.site[self.offered]
        picks = sparse.csr_array((np.ones(len(site)), (site, np.arange(len(site)))))
        leaves = sparse.csr_array((np.ones(len(arcs.site)), (arcs.source, range(len(arcs.site)))))
        low = self.cells.low[self.offered] / totals
        held = sparse.vstack([picks.multiply(amounts) for amounts in low.T])
        each_type = sparse.eye(network.types)
        return sparse.bmat(
            [
                [held, -sparse.kron(each_type, network.arrives)],
                [None, sparse.kron(each_type, leaves)],
                [picks, None],
            ]
        )
