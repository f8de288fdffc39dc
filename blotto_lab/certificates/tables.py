"""Tables of prices on the moves of whole robots, tuned as in `solvers/dual_decomposition/`."""

from fractions import Fraction
from typing import Any

import numpy as np

from ..runtime.budget import Budget
from ..solvers.dual_decomposition.annealing import Annealing, PriceGrid, grids_for
from ..solvers.overestimators.look_ahead import LOOK_AHEAD
from ..solvers.overestimators.shares import Shares
from .costs import loads_of
from .unrolled import UnrolledProblem

_STALLED = 1e-5  # of the weight: a run that gains less is the last, since prices are float32


def exact_grid(problem: UnrolledProblem) -> PriceGrid | None:
    """Return the layout of tables that hold every load, if they fit in memory."""
    return next((grid for grid in grids_for(Shares(problem), LOOK_AHEAD) if grid.exact), None)


class TableSearch:
    """Each annealing run takes twice the work of the last, up to `most_work`."""

    def __init__(
        self, problem: UnrolledProblem, grid: PriceGrid, unit: Fraction, most_work: float
    ) -> None:
        self.problem = problem
        self.grid = grid
        self.unit = unit
        self.most_work = most_work
        self.bound = np.inf
        self.open = True
        self._work = grid.least
        self._prices = np.zeros(grid.chains.first_price[-1])
        self._annealing: Annealing | None = None

    def improve(self, budget: Budget) -> None:
        if self._annealing is None:
            self._annealing = Annealing(self.grid, Shares(self.problem), LOOK_AHEAD, budget)
        before = self.bound
        for bound in self._annealing.passes(self._work, 0):
            if bound < self.bound:
                self.bound = bound
                self._prices = self._annealing.messages.prices.astype(float) * self._annealing.unit
        self._work *= 2
        gained = before - self.bound > _STALLED * self.problem.rule.total_weight
        self.open = gained and self._work <= self.most_work

    def reason(self) -> dict[str, Any]:
        """The checker wants no price for a load that the limits at a move's origin rule out."""
        loads = loads_of(self.problem.network)
        chains = self.grid.chains
        prices = np.split(np.rint(self._prices / float(self.unit)), chains.first_price[1:-1])
        tables = []
        for own, cells, most in zip(prices, chains.cells, loads[chains.arc], strict=True):
            kept = own.reshape(cells + 1)[tuple(slice(int(n) + 1) for n in most)]
            tables.append([int(price) for price in kept.ravel()])
        return {"tables": tables}
