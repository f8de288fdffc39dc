"""The prover for three types. It branches and refines for as long as it is asked.

No goal affects its course, so `verify` reaches a stored bound again, unless the rules change.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from blotto_core.model import Floats

from ...runtime.budget import Budget
from ..local_search.climbing import Found, Search, ranked
from ..overestimators.interface import Overestimator
from ..portfolio.prover import Run, Update
from ..problem import Problem
from . import last_site
from .branching import Node, Progress, branch, root, work_on
from .grid import GridFamily
from .table_cache import TableCache
from .tree import Tree, candidate_merges

_MOST_SITES = 30  # with more, no tree is worth its cost
_MOST_SOURCES = 12  # with more, a tree misses too many cuts to win
# Trees of this shape are on trial beside the bushy one. With a trial, the bound on G3 stays 0.023
# above search, in place of 0.033.
_LEFT_DEEP = 2
_LAST_FINENESS = 4  # of the last of three sites: on G2, the same bound takes an eighth of the work
_TRIAL_WORK = 0.04  # on each tree: enough to rank them, and little beside a whole proof
_ROOT_WORK = 0.004  # on the first node, so that even a brief proof gets to branch
_ROOT_CELLS = 16  # across a site on that node, at most: one vector
_ROOT_RESOLUTION = 1000  # cells in a type's total on that node, at most
_COARSER = 1.2  # between the resolutions that are tried for it
_KEPT = 32  # best responses met, for the restricted game; and the most nodes between two climbs
_THINNING = 8  # one in so many maximisers starts a climb


@dataclass(frozen=True)
class SpatialBranchAndBound:
    """The prover."""

    search: Search
    overestimator: Overestimator
    name: ClassVar[str] = "lattice"

    def applies(self, problem: Problem) -> bool:
        """Its trees are for three types that move once."""
        applies = self.overestimator.applies(problem)
        return applies and problem.network.types == 3 and problem.network.steps == 1

    def first_cost(self, problem: Problem) -> float:
        """That is the work by which the trees have shown their pace."""
        network = problem.network
        small = network.sites <= _MOST_SITES and network.supply.shape[1] <= _MOST_SOURCES
        return _TRIAL_WORK * (1 + _LEFT_DEEP) if small and network.types == 3 else math.inf

    def updates(self, run: Run) -> Iterator[Update]:
        problem = run.problem
        heuristic = _PrimalHeuristic(problem, self.search, run.budget)
        cache = TableCache(problem, GridFamily(problem), run.budget, self.overestimator)
        given = run.given
        reported = None
        for iteration in _iterations(cache, heuristic):
            work = iteration.work + heuristic.visit(iteration.allocation)
            found = None if heuristic.best is reported else given.joined(heuristic.best)
            reported = heuristic.best
            yield Update(work, iteration.bound + problem.rounding(), found)


class _PrimalHeuristic:
    """Turns some of the maximisers into reachable responses, and keeps the best."""

    def __init__(self, problem: Problem, search: Search, budget: Budget) -> None:
        self.problem = problem
        self.budget = budget
        self.rng = np.random.default_rng(0)
        self.search = search
        self.best = ranked(problem, problem.network.scattered(1, self.rng))
        self.met: list[Floats] = []
        self.visits = 0

    def incumbent(self) -> float:
        return float(self.best.scores[0])

    def visit(self, point: Floats | None) -> float:
        """Note a maximiser, if there is one, and return the work that it caused."""
        if point is None:
            return 0.0
        self.met.append(point)
        self.visits += 1
        return self.climb() if len(self.met) >= min(self.visits / 2, _KEPT) else 0.0

    def climb(self) -> float:
        starts = self.problem.network.nearest(np.maximum(self.met[::-_THINNING], 0))
        climbed = self.search.climb(self.problem, starts.repeat(2, axis=0), self.rng, self.budget)
        merged = np.unique(np.concatenate([self.best.allocations, climbed.allocations]), axis=0)
        allocations, scores, work = ranked(self.problem, merged, climbed.work)
        self.best = Found(allocations[:_KEPT], scores[:_KEPT], work)
        self.met = []
        return work


def _iterations(cache: TableCache, heuristic: _PrimalHeuristic) -> Iterator[Progress]:
    """Give each candidate tree a short trial, and go on with the one that got lowest."""
    network = cache.problem.network
    kinked = cache.overestimator.loses_at_kinks and not (network.whole or cache.grids.steep)
    if kinked and network.sites == 3:
        trees = [Tree(network, last_site.merges_for(cache.problem), _LAST_FINENESS)]
        cache.finer_site = trees[0].finer_site
    else:
        trees = [Tree(network, merges) for merges in candidate_merges(network, _LEFT_DEEP)]
    searches = [
        branch(tree, cache, _first_node(tree, cache), heuristic.incumbent) for tree in trees
    ]
    reached = []
    for trial in searches:
        work = 0.0
        for iteration in trial:
            yield iteration
            work += iteration.work - cache.work  # the trees share their tables
            if work > _TRIAL_WORK:
                break
        reached.append(iteration.bound)
    yield from searches[int(np.argmin(reached))]


def _first_node(tree: Tree, cache: TableCache) -> Node:
    """Start on the finest grid that is still cheap."""
    widths = (cache.most - cache.least).sum(axis=1)
    total = cache.grids.totals.sum()
    resolution = min(_ROOT_CELLS * total / widths.max(), _ROOT_RESOLUTION) if widths.any() else 1
    while True:
        node = root(tree, cache, cache.grids.divisions(resolution))
        if work_on(tree, node) < _ROOT_WORK or resolution < 1:
            return node
        resolution /= _COARSER
