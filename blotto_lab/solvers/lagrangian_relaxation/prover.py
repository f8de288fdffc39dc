"""The course of the proof: prices and cells improve in turn, while a temperature falls.

It depends on neither the goal nor the known responses, so `verify` reaches a stored bound again.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ...compiled.network import CompiledNetwork
from ...runtime.budget import Budget
from .. import costs
from ..portfolio.prover import Prover, Run, Update
from ..problem import Problem
from .cells import Cells
from .linear_program import MasterProblem
from .routes import earnings, routes_for
from .tatonnement import Tatonnement, units_for

_TABLED_TYPES = 4  # up to so many, tables over all the types are usually far tighter in one step
_MANY_TYPES = 4  # from so many, the last digits of the prices repay a linear program
_BRIEF = 0.5  # of the first cost, after which tables or linear programs may begin
_SOON = 3  # times the first cost: about all the work on curves
_NEGLIGIBLE = 0.25  # work, within which a better prover always comes soon enough
# Temperatures are shares of what a site can gain. Colder than this, float32 loses the prices.
_HOT = 0.02
_COLD = 1e-4
_COOLING = 0.45
_ITERATIONS = 6  # of tâtonnement between two splits: with 20, the bounds are the same
_SETTLING = 3  # times as many follow the last split at the first temperature,
_LONGER = 1.3  # and so many times more at each next one
# A cell is split if its profit is within so many temperatures of its site's best, and its payoff
# rises by so many. With 1 in place of 5, prices outrun the cells, and the bound stays 6 % higher.
_NEAR = 5
_OPEN = 2
_FEW_OPEN = 0.02  # of the sites: if no more have such a cell, the temperature falls
_LEAST_SCALE = 0.1  # of the mean: a site with less to gain is still soft
_STALLED = 2e-4  # of the total weight: the least that a temperature must gain
_MOST_FLOWS = 50_000  # types times moves: a larger linear program takes many seconds
_SETTLED = 1e-7  # of the total weight: their prices are final if an iteration gains less
_ROOM = 1 + 1e-12  # for the rounding of what the robots earn, and of what the sites pay for them


@dataclass(frozen=True)
class LagrangianRelaxation:
    """The prover. It gives way to a `better` one, which is never wider, if that comes soon."""

    better: Prover | None = None
    name: ClassVar[str] = "cells"

    def applies(self, problem: Problem) -> bool:
        return True

    def first_cost(self, problem: Problem) -> float:
        cost = first_relaxation(problem.network)
        soon = self.better and self.better.first_cost(problem) < max(_SOON * cost, _NEGLIGIBLE)
        return math.inf if soon else cost

    def updates(self, run: Run) -> Iterator[Update]:
        """It pauses once, when it has its first bound and the other provers may begin."""
        network = run.problem.network
        relaxation = _Relaxation(run.problem, run.budget)
        types = relaxation.cells.goods
        on_curves = run.problem.rule.on_curves
        brief = not on_curves and network.steps == 1
        for update in relaxation.annealed(_COLD if on_curves or network.whole else _HOT):
            yield update
            if brief and run.work > _BRIEF * first_relaxation(network):
                break
        yield Update(0.0, pause=True, defers=brief and types <= _TABLED_TYPES)
        if types >= _MANY_TYPES and network.steps == 1 and network.usable.size <= _MOST_FLOWS:
            yield from relaxation.by_linear_programs()
        else:
            yield from relaxation.annealed(_COLD)


def first_relaxation(network: CompiledNetwork) -> float:
    """Estimate the work of the first useful bound."""
    return costs.FIRST_RELAXATION + costs.FIRST_RELAXATION_FLOW * network.usable.size


class _Relaxation:
    """The cells of all the sites, and the latest prices."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem = problem
        self.budget = budget
        self.cells = cells = Cells(problem)
        network = problem.network
        rule = problem.rule
        goods = cells.goods
        counted = cells.counted[:, None]
        self.routes = routes_for(network, counted * network.supply, goods)
        # The tuning is in float32, so it leaves out the garrisons and what they earn.
        self.garrisons = (counted * network.garrisons).reshape(goods, -1, network.sites).sum(1).T
        self.least = cells.floor[cells.first[:-1]]
        gains = cells.greatest(cells.payoff) - self.least
        typical = gains[gains > 0].mean() if (gains > 0).any() else 1.0
        self.scales = np.maximum(gains, _LEAST_SCALE * typical)
        mobile = routes_for(network, counted * network.leaving, goods)
        reach = np.count_nonzero(gains) / network.steps
        threshold = cells.counted / rule.steepness(np.eye(network.types))
        self.unit = typical  # of the tuning's payoffs
        units = units_for(mobile, reach, threshold[:goods])
        self.tatonnement = Tatonnement(mobile, network.steps, units, self.scales / typical)
        self.prices = self.unit * self.tatonnement.prices
        self.temperature = _HOT
        self.bounds = [math.inf] * 2  # after each temperature
        self._offer()

    def annealed(self, coldest: float) -> Iterator[Update]:
        """At each temperature, split cells until the prices show little excess in any."""
        bounds = self.bounds
        while self.temperature >= coldest:
            if bounds[-2] - bounds[-1] < _STALLED * self.problem.rule.total_weight:
                return
            while self._split_open():
                self._offer()
                yield self._tuned(_ITERATIONS)
            update = self._tuned(round(_SETTLING * _ITERATIONS * _LONGER ** (len(bounds) - 2)))
            bounds.append(min(update.bound, bounds[-1]))
            self.temperature *= _COOLING
            yield update

    def by_linear_programs(self) -> Iterator[Update]:
        """Start afresh. Halve the cells that do best at the latest prices, and price exactly."""
        self.cells = Cells(self.problem)
        self.prices = 0 * self.prices
        master = MasterProblem(self.cells, self.budget)
        enough = _SETTLED * self.problem.rule.total_weight
        while True:
            split = master.split_best(self.prices) < enough
            self.prices, promised = master.solve(self.prices, forgetting=split)
            update = self._update(master.work)
            master.work = 0.0
            yield update
            if not split and update.bound - promised < enough:
                return

    def _split_open(self) -> bool:
        """Split the cells that are among their site's best and may overestimate; tell if many."""
        cells = self.cells
        if cells.full or cells.low is cells.high:
            return False
        profits = cells.profits(self.prices)
        softness = (self.temperature * self.scales)[cells.site]
        near = profits > cells.greatest(profits)[cells.site] - _NEAR * softness
        chosen = np.flatnonzero(near & (cells.payoff - cells.floor > _OPEN * softness))
        if len(np.unique(cells.site[chosen])) <= _FEW_OPEN * len(self.scales):
            return False
        cells.split(chosen, self.prices)
        return True

    def _offer(self) -> None:
        cells = self.cells
        gains = (cells.payoff - self.least[cells.site]) / self.unit
        self.tatonnement.offer(cells.first, cells.low - self.garrisons[cells.site], gains)

    def _tuned(self, iterations: int) -> Update:
        for _ in range(iterations):
            self.tatonnement.tune(self.temperature, 1)
            self.budget.check()
        self.prices = self.unit * np.nan_to_num(self.tatonnement.prices, posinf=0)
        work = self.tatonnement.work
        self.tatonnement.work = 0.0
        return self._update(work)

    def _update(self, work: float) -> Update:
        """Add up the best that the sites and the robots can do, which is a bound at any prices."""
        cells = self.cells
        prices = np.maximum(self.prices, 0)
        profits = cells.greatest(cells.profits(prices)).sum()
        bound = profits + _ROOM * earnings(self.routes, prices) + self.problem.rounding()
        work += cells.work
        cells.work = 0.0
        return Update(work, float(bound))
