"""The course of the proof: ever longer annealing runs, on ever finer grids.

It depends on neither the goal nor the known responses, so `verify` reaches a stored bound again.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ...compiled.network import CompiledNetwork
from ...runtime.budget import Budget
from .. import costs
from ..local_search.climbing import Search, ranked
from ..overestimators.interface import Overestimator
from ..overestimators.look_ahead import LOOK_AHEAD
from ..overestimators.shares import Shares
from ..portfolio.prover import Prover, Run, Update
from ..problem import Problem
from .aggregation import by_strength, unchanged
from .annealing import Annealing, PriceGrid, grids_for
from .sampling import FlowSampler

_FIRST = 2  # times the least work: coarse grids cost nearly as much as far better ones
_DEARER = 3  # times the work of a pass: a grid that is less fine is not worth new prices
_DRAWN = 4  # responses that are sampled after an annealing run, and improved by search
_OVERESTIMATE = 0.05  # of the bound's distance from the best response: what the patches may add
_STALLED = 0.03  # of that distance: the least that a run must gain on the finest grid
_FAR = 0.1  # of the total weight: that distance at first
_TIGHT = 2e-5  # and where float32 ends it


@dataclass(frozen=True)
class DualDecomposition:
    """The prover. `view` may restate a problem with fewer types, which share their flows."""

    search: Search
    overestimator: Overestimator = LOOK_AHEAD
    view: Callable[[Problem], Problem] = unchanged
    fewest_sites: int = 0  # on a smaller map, this other prover is always better if it applies
    better: Prover | None = None
    name: ClassVar[str] = "moves"

    def applies(self, problem: Problem) -> bool:
        """The method serves any rule, but some overestimators and views do not."""
        rule = problem.rule
        if self.view is by_strength and (rule.contest.jumps or not rule.on_curves):
            return False
        return self.overestimator.applies(self.view(problem))

    def first_cost(self, problem: Problem) -> float:
        small = problem.network.sites < self.fewest_sites
        if small and self.better and self.better.first_cost(problem) < math.inf:
            return math.inf
        return first_annealing(problem.network)

    def updates(self, run: Run) -> Iterator[Update]:
        """Double the work of each annealing run, and use the finest grid that this pays for."""
        problem = run.problem
        weight = problem.rule.total_weight
        shares = Shares(self.view(problem))
        responses = _Responses(problem, self.search, run.budget)
        given = run.given
        grids = grids_for(shares, self.overestimator)
        annealing = None
        least = problem.sitewise_bound()
        distance = _FAR * weight
        stalled = False
        work = _FIRST * min((each.least for each in grids), default=0)
        yield Update(0.0, found=given.joined(responses.best))
        while grids:
            grid = [each for each in grids if each.least <= work][-1]
            if annealing is None or grid is not annealing.grid:
                annealing = None  # frees its memory first
                annealing = Annealing(grid, shares, self.overestimator, run.budget)
                grids = [each for each in grids if _worth_a_change(grid, each)]
            before = least
            for bound in annealing.passes(work, _OVERESTIMATE * min(distance, _FAR * weight)):
                least = min(least, bound + problem.rounding())
                spent = annealing.spent() + shares.work
                shares.work = 0.0
                yield Update(spent, bound + problem.rounding(), stalled=stalled)
            spent = responses.respond(annealing, shares.problem.network)
            yield Update(spent, found=given.joined(responses.best), stalled=stalled)
            distance = least - responses.best.scores[0]
            work *= 2
            flat = len(grids) == 1 and before - least < _STALLED * distance
            stalled = bool(stalled or flat or distance < _TIGHT * weight)


def first_annealing(network: CompiledNetwork) -> float:
    """Estimate the work of the first annealing run."""
    return costs.FIRST_ANNEALING + costs.FIRST_ANNEALING_ARC * len(network.arcs.site)


class _Responses:
    """The best responses that the prices have led to. The first splits each source evenly."""

    def __init__(self, problem: Problem, search: Search, budget: Budget) -> None:
        self.problem = problem
        self.search = search
        self.budget = budget
        self.rng = np.random.default_rng(0)
        network = problem.network
        even = network.in_proportion(np.ones((1, 1, len(network.arcs.site))))
        self.best = ranked(problem, network.lawful(network.arrivals(even)))

    def respond(self, annealing: Annealing, seen: CompiledNetwork) -> float:
        """Improve some flows that the prices favour, and return the work."""
        network = self.problem.network
        state = self.rng.integers(2**63, size=1, dtype=np.uint64)
        flows = FlowSampler(annealing.messages).draw(seen, _DRAWN, annealing.temperature, state)
        starts = network.arrivals(network.in_proportion(flows))
        climbed = self.search.climb(self.problem, starts, self.rng, self.budget)
        self.best = self.best.joined(climbed)
        return climbed.work


def _worth_a_change(current: PriceGrid, other: PriceGrid) -> bool:
    finer = (other.spacings <= current.spacings).all()
    return other is current or bool(finer and (other.exact or other.cost > _DEARER * current.cost))
