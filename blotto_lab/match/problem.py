"""The best response to a mix, when the payoff is a staircase in the total."""

from dataclasses import dataclass

import numpy as np

from blotto_core.model import Floats

from ..games.objectives import Staircase
from ..solvers.local_search.climbing import Found, scoring_work
from ..solvers.problem import Problem

# Every bound carries this. It covers sums of probabilities, which may themselves miss 1 by 1e-9.
ALLOWANCE = 1e-8
PAIRS_AT_ONCE = 200_000  # whose totals stay in the processor's cache


@dataclass(frozen=True)
class MatchProblem:
    """`total` is the same question for the mean total, and has the rule, network and mix."""

    total: Problem
    payoff: Staircase
    # Whether it is one of several cases. Their bounds are weighted and added, which rounds again.
    is_case: bool = False

    def scores(self, allocations: Floats) -> Floats:
        """Return what each allocation earns, without the rounding of `terms`."""
        size = max(PAIRS_AT_ONCE // len(self.total.theirs), 1)
        parts = np.split(allocations, range(size, len(allocations), size))
        return np.concatenate([self._expected(self.total.matrix(part)) for part in parts])

    def ranked(self, allocations: Floats, work: float = 0.0) -> Found:
        scores = self.scores(allocations)
        order = np.argsort(-scores, kind="stable")
        work += scoring_work(self.total, allocations)
        return Found(allocations[order], scores[order], work)

    def sitewise_bound(self) -> float:
        """Bound the best response at once, by letting every site have all that can reach it."""
        totals = self.total.matrix(self.total.network.most[None]) + self.payoff.rounding / 2
        return self.allowed(float(self._expected(totals)[0]))

    def allowed(self, bound: float) -> float:
        """Add the allowance for rounding. No payoff is above the top of the staircase."""
        return min(float(bound) + ALLOWANCE, self.payoff.most + ALLOWANCE * self.is_case)

    def _expected(self, totals: Floats) -> Floats:
        earned = np.einsum("ik,k->i", self.payoff(totals), self.total.probabilities)
        return earned.clip(self.payoff.least, self.payoff.most)
