"""Tuning the prices of one grid while the temperature falls, and the bounds that they give."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from blotto_core.model import Floats

from ...runtime.budget import Budget
from .. import costs
from ..overestimators.interface import Overestimator
from ..overestimators.shares import Shares
from .chains import Chains, chains_for
from .exact import ExactPayoffs
from .grid_refinement import refinements
from .message_passing import Messages
from .patches import Patches, most_patches, steep_patches

_EXACT_PASSES = 24  # at least, on a grid that holds every allocation
_PATCHED_PASSES = 56  # at least, on one with patches to fit
# Temperatures are in weights. A price moves by about a temperature in each pass.
_HOT = 0.04  # for new prices
_WARM = 0.3  # over the passes, for used prices
_COLD = 0.0025  # over the passes, at the end
# A spacing that is worth much needs up to this many times the temperature, as few sites ever take
# a whole one. On a complete map of 40 sites, that lowers the bound from 42 % of the weight to 25 %,
# where search finds 21 %.
_COARSE = 3
_REFINING = 0.001  # patches are judged at least this warm, so that the next worst are split too
_MARGIN = 0.01  # last temperatures are added, so that a longer run can beat a bound anywhere
_SPARE = 1.5  # times a grid's cells must fit in memory, to leave room for splitting them
_PHASES = 8  # of equal length, in a run
_SETTLED = 2  # patches are refined after each phase from this one, when the prices have settled,
_CLOSING = 6  # up to this one, after which they can settle again. From here on bounds are taken.


class PriceGrid(NamedTuple):
    spacings: Floats
    chains: Chains
    exact: bool  # whether it holds every allocation
    cost: float  # the work of a pass, with its share of the tabulation

    @property
    def least(self) -> float:
        """The work of the shortest annealing run that is worth while."""
        return self.cost * (_EXACT_PASSES if self.exact else _PATCHED_PASSES)


def grids_for(shares: Shares, overestimator: Overestimator) -> list[PriceGrid]:
    """List the grids that fit in memory, from coarse to fine."""
    network = shares.problem.network
    tops = shares.tops()
    grids = []
    each = costs.ANNEALING_CELL + overestimator.box_cost(shares) / _PATCHED_PASSES
    steep = steep_patches(shares, tops)
    for spacings in refinements(shares.problem.rule, network.free, network.whole):
        chains = chains_for(network, spacings, tops)
        if chains is None:
            break
        exact = network.whole and bool((spacings == 1).all())
        cells = 0 if exact else np.maximum(chains.high - chains.low, 1)[chains.last].prod(1).sum()
        if exact or _SPARE * cells < most_patches(network.types):
            patches = 0 if exact else max(cells, steep)
            cost = 2 * chains.work() + costs.ANNEALING_PASS + patches * each
            grids.append(PriceGrid(spacings, chains, exact, float(cost)))
        shares.work += costs.CHAINS_CALL + costs.CHAINS_MOVE * len(chains.cells)
    return grids


class Annealing:
    """The prices of one grid. They count in mean weights, so that float32 holds any game."""

    def __init__(
        self, grid: PriceGrid, shares: Shares, overestimator: Overestimator, budget: Budget
    ) -> None:
        problem = shares.problem
        self.grid = grid
        self.unit = float(problem.rule.weights.mean())
        network = problem.network
        totals = network.steps * network.leaving.sum(axis=1)
        weights = problem.rule.weights / self.unit
        self.messages = Messages(grid.chains, weights, budget)
        self.paid: ExactPayoffs | Patches
        if grid.exact:
            self.paid = ExactPayoffs(shares, weights, self.messages)
        else:
            self.paid = Patches(shares, weights, self.messages, grid.spacings, overestimator)
        # Where a spacing holds the robots of many sites, its price is that many weights.
        spacing = len(weights) * (grid.spacings[totals > 0] / totals[totals > 0]).max()
        self.worth = max(1, spacing * min(spacing**0.5, _COARSE))
        self.temperature = math.inf
        self.messages.sweep(False, _HOT * self.worth, tuning=False)

    def passes(self, work: float, overestimate: float) -> Iterator[float]:
        """Yield a bound after each pass, or infinity. Patches are refined to `overestimate`."""
        messages = self.messages
        paid = self.paid
        count = round(work / self.grid.cost)
        hottest = self.worth * (_HOT if self.temperature == math.inf else _WARM / count)
        for done, self.temperature in enumerate(np.geomspace(hottest, _COLD / count, count), 1):
            messages.sweep(True, self.temperature)
            paid.fit(self.temperature)
            messages.sweep(False, self.temperature)
            phase, into = divmod(_PHASES * done, count)
            phase_ends = into < _PHASES
            if phase_ends and _SETTLED <= phase <= _CLOSING:
                paid.refine(max(self.temperature, _REFINING), overestimate / self.unit)
            yield self.bound() if phase_ends and phase >= _CLOSING else math.inf

    def bound(self) -> float:
        """Add up the best that each node can do. That is a bound, whatever the prices are."""
        sums, rounding = self.messages.best_sums()
        margin = _MARGIN * self.temperature * self.messages.temperature_scale.sum()
        return self.unit * float(self.paid.best(sums).sum() + rounding + margin)

    def spent(self) -> float:
        """Return the work since the last call."""
        work = self.messages.work + self.paid.work
        self.messages.work = 0.0
        self.paid.work = 0.0
        return work
