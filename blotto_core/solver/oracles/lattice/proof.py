"""The prover for cyclic robots. It branches and refines until the goal or the effort is met.

The course of the search depends on neither, so repeating it gives the same bound again.
"""

import contextlib
from collections.abc import Iterator

import numpy as np

from ....model.checks import Floats
from ...budget import Budget, Stopped
from ..problem import Goal, Problem, Proof
from ..search import Found, ranked, search
from .atlas import Atlas
from .branching import Node, Step, branch, root, work_on
from .grid import Grid
from .prices import affordable_cells, price_bound
from .tree import Tree, candidate_merges

MOST_SITES = 30  # beyond this no tree is worth its cost, and prices alone give the bound
_CHAINS = 2
_TRIAL_WORK = 0.04
_ROOT_WORK = 0.004
_KEPT = 32


def prove(problem: Problem, known: Floats, goal: Goal, budget: Budget) -> Proof:
    """Bound the best response of cyclic robots."""
    return _Attempt(problem, known, budget).advance(goal)


class _Attempt:
    """A proof that can be carried further."""

    def __init__(self, problem: Problem, known: Floats, budget: Budget) -> None:
        self.problem, self.budget, self.sites = problem, budget, len(problem.game.sites)
        self.given, self.scout = ranked(problem, known[:1]), _Scout(problem, budget)
        self.steps = _steps(problem, self.scout, budget) if self.sites <= MOST_SITES else iter(())
        self.bound, self.prover, self.work = problem.sitewise_bound(), "sites", 0.0
        self.rounding = problem.rounding()
        self.cells = 0  # of the last bound by prices
        self.recipe: dict[str, int] = {}
        self.final = False

    def advance(self, goal: Goal) -> Proof:
        with contextlib.suppress(Stopped):
            if self.sites > 5 and self.wanting(goal):
                self.price(goal)
            while self.wanting(goal) and not self.final:
                step = next(self.steps, None)
                self.final = step is None
                if step:
                    if step.bound + self.rounding < self.bound:
                        self.bound, self.prover = step.bound + self.rounding, "lattice"
                    self.work += step.work + self.scout.visit(step.allocation)
        responses = np.concatenate([self.given.allocations, self.scout.best.allocations])
        best = ranked(self.problem, responses)
        recipe = dict(self.recipe)
        return Proof(
            self.bound, best.allocations, self.work, recipe, self.final, self.advance, self.prover
        )

    def wanting(self, goal: Goal) -> bool:
        found = max(self.given.scores[0], self.scout.found())
        return (
            self.bound > goal.enough(found) and self.work < goal.effort and not self.budget.stopped
        )

    def price(self, goal: Goal) -> None:
        """Bound by prices, if the effort allows much finer tables than they last had."""
        effort = (1 if self.sites > MOST_SITES else 0.3) * min(goal.effort, self.budget.remaining)
        cells = affordable_cells(self.problem, effort, goal.recipe.get("cells"))
        if cells >= 1.4 * self.cells:
            bound, work = price_bound(self.problem, cells, self.budget)
            self.work, self.cells = self.work + work, cells
            if bound < self.bound:
                self.bound, self.prover, self.recipe["cells"] = bound, "prices", cells


class _Scout:
    """Turns some of the maximisers into reachable responses, and keeps the best."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem, self.budget, self.rng = problem, budget, np.random.default_rng(0)
        self.best = ranked(problem, problem.reach.sample(1, self.rng))
        self.met: list[Floats] = []
        self.visits = 0

    def found(self) -> float:
        return float(self.best.scores[0])

    def visit(self, point: Floats) -> float:
        """Note a maximiser, and return the work that it caused."""
        self.met.append(point)
        self.visits += 1
        return self.climb() if len(self.met) >= min(self.visits / 2, 32) else 0.0

    def climb(self) -> float:
        starts = self.problem.reach._nearest(np.maximum(self.met[::-8], 0))
        climbed = search(self.problem, np.repeat(starts, 2, axis=0), self.rng, self.budget)
        merged = np.unique(np.concatenate([self.best.allocations, climbed.allocations]), axis=0)
        allocations, scores, work = ranked(self.problem, merged, climbed.work)
        self.best, self.met = Found(allocations[:_KEPT], scores[:_KEPT], work), []
        return work


def _steps(problem: Problem, scout: _Scout, budget: Budget) -> Iterator[Step]:
    """Give each candidate tree a short trial, and go on with the one that got lowest."""
    reach = problem.reach
    trees = [Tree(reach, merges) for merges in candidate_merges(reach, _CHAINS)]
    atlas = Atlas(problem, Grid(problem), budget)
    searches = [branch(tree, atlas, _first_node(tree, atlas), scout.found) for tree in trees]
    reached = []
    for trial in searches:
        work = 0.0
        for step in trial:
            yield step
            work += step.work - atlas.work  # the trees share their tables
            if work > _TRIAL_WORK:
                break
        reached.append(step.bound)
    yield from searches[int(np.argmin(reached))]


def _first_node(tree: Tree, atlas: Atlas) -> Node:
    """Start on the finest lattice that is still cheap, with at most 16 steps across a site."""
    widths, total = (atlas.most - atlas.least).sum(axis=1), atlas.grid.totals.sum()
    resolution = min(16 * total / widths.max(), 1000) if widths.any() else 1
    while True:
        node = root(tree, atlas, atlas.grid.divisions(resolution))
        if work_on(tree, node) < _ROOT_WORK or resolution < 1:
            return node
        resolution /= 1.2
