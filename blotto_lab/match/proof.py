"""Bounding a best response with the effort that there is.

A finished descent proves that nothing earns more than its cutoff, and an unfinished one proves
nothing. The higher the cutoff, the smaller the tree. So this samples the tree at several cutoffs,
and works down through those that it can finish. Effort that no descent can use goes to search.
"""

import contextlib
import math
from collections.abc import Callable

import numpy as np

from blotto_core.milp.stopping import Stopped
from blotto_core.model import Floats
from blotto_core.model.certificates import ProofError

from ..games.mixes import as_bytes
from ..runtime.budget import Budget
from ..solvers.local_search.climbing import Found
from ..solvers.portfolio.proof import Goal, Proved
from ..solvers.problem import Problem
from ..solvers.site_oracle import SiteOracle
from .annealing import anneal
from .problem import ALLOWANCE, MatchProblem
from .relaxation import first_work
from .terms import Terms
from .tree import Descent, SearchTree
from .wait_and_see import MOST_ALLOCATIONS, wait_and_see

BEYOND_REACH = 1e6  # work, which is about twelve days: a forecast stops here
_TIES = 1e-10  # above the best response found, so that rounding keeps no equal one in the tree
_KEPT = 256  # of the best responses, for the restricted game
_SLICE = 0.01  # of work between looks at the goal; most small trees end within the first
_SAMPLE = 32  # nodes at each level and scale. A forecast from so few may be several times off,
_SAMPLED = 0.03  # so where it matters, a larger sample gets this share of the work that is forecast
_LARGEST_SAMPLE = 1000  # whose forecast is well within the margin
_MARGIN = 1.25  # times its forecast must be left for a descent to begin
_OVERRUN = 2  # times the effort, up to which one that has begun may go on
# Of cutoffs, as shares of the way from the aim up to the bound.
_HEIGHTS = (3 / 4, 1 / 2, 1 / 4, 1 / 8, 1 / 16, 0)
_CHEAP = 1.0  # work that may be lost to a stop; later, each descent may cost
_GROWTH = 10  # this many times all the work before it
_SEARCH_FIRST = 0.05  # of a descent's work goes to search, whose finds raise the cutoff
_WAITING = 5.0  # work, at most, for the provers of the total: half of what a best response gets
_RESTARTS = 16  # of search at a time
_LENGTH = 4  # of each run, in those of a round's: longer ones find no more for their work


class BranchAndBound:
    """A `Proof`. It asks for the `terms` only if it needs them."""

    def __init__(
        self,
        problem: MatchProblem,
        terms: Callable[[], Terms],
        for_total: Callable[[Problem], SiteOracle],
        known: Floats,
        budget: Budget,
    ) -> None:
        self.problem = problem
        self.terms = terms
        self.for_total = for_total
        self.budget = budget
        self.found = problem.ranked(known[: _KEPT // 4])
        self.bound = problem.sitewise_bound()
        self.prover = "sites"
        self.work = 0.0
        self.forecast = 0.0  # of the work that meets the goal
        self.tree: SearchTree | None = None
        self.rng = np.random.default_rng(0)
        self.began = budget.elapsed

    @property
    def best(self) -> float:
        return float(self.found.scores[0])

    def advance(self, goal: Goal) -> Proved:
        network = self.problem.total.network
        has_choice = (network.most > network.least).any()
        with contextlib.suppress(Stopped):
            if has_choice and not self._meets(goal):
                self._prove(goal)
            if has_choice and not (self._meets(goal) or goal.recipe):
                self._search(goal, self._left(goal.effort))
        if self.best > self.bound:
            raise ProofError(
                f"an allocation earns {self.best:.12g}, but {self.prover} proved that none earns "
                f"more than {self.bound:.12g}"
            )
        return Proved(
            bound=float(self.bound),
            responses=self.found.allocations,
            work=float(self.work),
            final=self._meets(Goal()),
            prover=self.prover,
            forecast=float(self.work if self._meets(goal) else max(self.forecast, self.work)),
        )

    def _aim(self, goal: Goal) -> float:
        """Return the cutoff that meets the goal."""
        return max(goal.enough(self.best) - ALLOWANCE, self.best + _TIES)

    def _meets(self, goal: Goal) -> bool:
        return self.bound <= self.problem.allowed(self._aim(goal))

    def _left(self, effort: float) -> float:
        """Return how much of an effort is not yet spent, and fits in the time that is left."""
        pace = (self.budget.elapsed - self.began + _SLICE) / (self.work + _SLICE)
        return min(effort - self.work, self.budget.remaining / pace)

    def _prove(self, goal: Goal) -> None:
        most = max(goal.effort, goal.dearest)
        if self.tree is None:
            self.forecast = first_work(self.problem)
            if self.forecast > self._left(most):
                return
            self.tree = SearchTree(self.problem, self.terms(), self.budget)
            self.work += self.forecast
        if self._descend(goal, -math.inf, _SLICE):
            return
        if len(self.problem.total.theirs) <= MOST_ALLOCATIONS:
            self._wait_and_see(min(self._left(goal.effort) / 2, _WAITING))
        if goal.recipe or self._meets(goal):  # a proof that is repeated is known to be in reach
            self._descend(goal, -math.inf, goal.effort)
            return
        self._renew_forecast(goal, most)
        within_reach = _MARGIN * self.forecast <= self._left(most)
        # A solve has earlier bounds to fall back on. Otherwise, a stop should not lose much.
        if within_reach and (goal.dearest or self.forecast <= _CHEAP):
            self._search(goal, _SEARCH_FIRST * self.forecast)
            self._descend(goal, -math.inf, _OVERRUN * most)
        else:
            self._by_stages(goal)

    def _renew_forecast(self, goal: Goal, most: float) -> None:
        before = self.work
        self.forecast = self._forecast(self._aim(goal), BEYOND_REACH)
        larger = _SAMPLED * self.forecast / (self.work - before)
        if larger > 2 and self.forecast < _OVERRUN * self._left(most):
            size = min(_SAMPLE * larger, _LARGEST_SAMPLE)
            self.forecast = self._forecast(self._aim(goal), BEYOND_REACH, size)

    def _by_stages(self, goal: Goal) -> None:
        """Prove ever lower cutoffs."""
        soon = min(self.forecast, self._left(goal.effort), _GROWTH * _CHEAP)
        self._search(goal, _SEARCH_FIRST * soon)
        while not self._meets(goal) and (cutoff := self._next_cutoff(goal)) is not None:
            if not self._descend(goal, cutoff, _OVERRUN * goal.effort - self.work):
                return

    def _wait_and_see(self, effort: float) -> None:
        known = self.found.allocations[: _RESTARTS // 4]
        proved = wait_and_see(self.problem, self.for_total, known, effort, self.budget)
        self._keep(self.problem.ranked(proved.responses, proved.work))
        self._offer(proved.bound, proved.prover)

    def _offer(self, bound: float, prover: str) -> None:
        if bound < self.bound:
            self.bound = bound
            self.prover = prover

    def _next_cutoff(self, goal: Goal) -> float | None:
        """Return the lowest that is worth a descent now, or None if none can be finished."""
        aim = self._aim(goal)
        soon = max(_CHEAP, _GROWTH * self.work)
        chosen = None
        for height in _HEIGHTS:
            cutoff = aim + height * (self.bound - aim)
            most = self._left(goal.effort) / _MARGIN
            work = self._forecast(cutoff, most if chosen is None else min(most, soon))
            if work > most or (chosen is not None and work > soon):
                break
            soon = max(soon, 2 * work) if chosen is None else soon
            chosen = cutoff
        return chosen

    def _forecast(self, cutoff: float, most: float, size: float = _SAMPLE) -> float:
        """Estimate the work of a descent, or return any estimate above `most`."""
        assert self.tree is not None
        sample = Descent(self.tree, self.found.allocations[0], size)
        while not sample.finished and sample.whole_work <= most:
            self._step(sample, cutoff)
        return sample.whole_work

    def _descend(self, goal: Goal, cutoff: float, effort: float) -> bool:
        """Try to prove the cutoff, or the aim if that is higher. Tell whether it finished."""
        assert self.tree is not None
        descent = Descent(self.tree, self.found.allocations[0])
        until = self.work + effort
        while not (descent.finished or self._meets(goal)) and self.work < until:
            cutoff = max(cutoff, self._aim(goal))
            self._step(descent, cutoff)
        if descent.finished:  # and whatever passed a cutoff has been scored
            self._offer(self.problem.allowed(max(cutoff, self.best)), "match")
        return descent.finished

    def _step(self, descent: Descent, cutoff: float) -> None:
        leaves, work = descent.advance(cutoff, _SLICE, self.budget)
        self.work += work
        if len(leaves):
            self._keep(self.problem.ranked(leaves))
        self.budget.check()

    def _search(self, goal: Goal, effort: float) -> None:
        """Anneal from the best responses, and from random allocations."""
        until = self.work + effort
        network = self.problem.total.network
        each = 0.0
        while self.work + each < until and not self._meets(goal):
            ranks = len(self.found.scores) * self.rng.random(_RESTARTS // 2) ** 2  # mostly the best
            best = self.found.allocations[ranks.astype(int)]
            starts = np.concatenate([best, network.scattered(_RESTARTS - len(best), self.rng)])
            found = anneal(self.problem, self.terms(), starts, self.rng, self.budget, _LENGTH)
            self._keep(found)
            each = found.work

    def _keep(self, found: Found) -> None:
        self.work += found.work
        allocations, scores, _ = self.found.joined(found)
        first = np.sort(np.unique(as_bytes(allocations), return_index=True)[1])[:_KEPT]
        self.found = Found(allocations[first], scores[first], 0.0)
