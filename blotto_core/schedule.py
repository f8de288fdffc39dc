"""When the tuned method stops searching to prove, and how hard it then tries.

All of it goes by counted work, so that a seed fixes the result. The clock matters only when a time
limit draws near.
"""

import math
from collections.abc import Mapping, Sequence

from .budget import Budget
from .game import SIDES, Side
from .oracles.problem import Goal, Proof


class Schedule:
    """Lattice proofs (`costly`) are few and far apart. One-type proofs come every round."""

    def __init__(self, gap: float, costly: bool, budget: Budget) -> None:
        self.gap, self.costly, self.budget = gap, costly, budget
        self.work = 0.0
        self.milestone = 0.3  # each time the work doubles, a modest proof keeps the bounds current
        self.rested = 0.0  # after a serious attempt, search gets its turn until this much work
        self.reserve = (0.3 if costly else 0.05) * budget.limit
        self.serious = self.final = False
        self.progress: list[tuple[float, float]] = []

    def goals(self, scores: Mapping[Side, float], work: float, last: bool) -> dict[Side, Goal]:
        """Return this round's goals, given each side's best payoff from search."""
        self.work += work + 2e-3
        estimate = max(sum(scores.values()), 0)
        promising = estimate <= (0.55 if self.costly else 0.9) * self.gap
        closing = self.budget.remaining < self.reserve
        self.serious = last or closing or (promising and self.work >= self.rested)
        if closing:
            self.reserve, effort = self.budget.remaining / 4, 0.8 * self.budget.remaining
        elif self.serious:
            effort = 1 + 3 * self.work if self.costly else 0.1 + 0.3 * self.work
        elif self.work >= self.milestone:
            effort = (0.3 if self.costly else 0.1) * self.work
        elif not self.costly:
            effort = 0.2 * work
        else:
            return {}
        loose = (0.1 if self.serious or not self.costly else 0.4) * estimate
        slack = 0.999 * max(self.gap - estimate, loose) / 2
        return {side: Goal(scores[side] + slack, 0.7 * slack, effort=effort) for side in SIDES}

    def proved(self, proofs: Sequence[Proof]) -> None:
        """Count the work of the proofs that `goals` asked for."""
        work = max(proof.work for proof in proofs)
        self.work += work
        self.final = all(proof.final for proof in proofs)
        if self.serious:
            self.rested = self.work + (0.4 if self.costly else 2) * work
        if self.work >= self.milestone:
            self.milestone = 2 * self.work

    def stalled(self, exhausted: bool, proved_gap: float) -> bool:
        """Tell whether to give up: all is exact and nothing is new, or the gap no longer falls."""
        if exhausted and self.final:
            return True
        if not self.progress or self.milestone > self.progress[-1][0]:
            self.progress.append((self.milestone, proved_gap))
        if self.budget.limit < math.inf or self.work < 20 or len(self.progress) < 3:
            return False
        return self.progress[-1][1] > 0.9 * self.progress[-3][1]
