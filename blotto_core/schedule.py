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
    """What the two schedules share: the count of work, and the rule for giving up."""

    def __init__(self, gap: float, budget: Budget) -> None:
        self.gap, self.budget = gap, budget
        self.work = 0.0
        self.final = False
        self._marks = [(0.5, math.inf)]  # the proved gap each time the work has doubled

    def stalled(self, exhausted: bool, proved_gap: float) -> bool:
        """Tell whether to give up: all is exact and nothing is new, or the gap no longer falls."""
        if self.work >= 2 * self._marks[-1][0]:
            self._marks.append((self.work, proved_gap))
        patient = self.budget.limit < math.inf or self.work < 30 or len(self._marks) < 4
        flat = not patient and self._marks[-1][1] > 0.9 * self._marks[-3][1]
        return flat or (exhausted and self.final)


class EveryRound(Schedule):
    """For one type, a brief proof is cheap and finds responses that search misses."""

    def __init__(self, gap: float, budget: Budget) -> None:
        super().__init__(gap, budget)
        self.rested = 0.0  # after a serious attempt, search has its turn until this much work

    def goals(self, scores: Mapping[Side, float], work: float, last: bool) -> dict[Side, Goal]:
        """Return this round's goals, given each side's best payoff from search."""
        self.work += work + 2e-3
        estimate, effort = sum(scores.values()), 0.1 * work
        if last or (self.work >= self.rested and (estimate <= self.gap or self.work > 1)):
            effort = 0.1 + 0.1 * self.work
            self.rested = self.work + (3 if estimate <= self.gap else 8) * effort
        slack = 0.499 * max(self.gap - estimate, 0.02 * estimate)
        return {side: Goal(scores[side] + slack, 0.5 * slack, effort=effort) for side in SIDES}

    def further(self, proofs: Sequence[Proof], estimate: float) -> dict[Side, Goal]:
        """Count the proofs' work. They are never carried further."""
        self.work += max(proof.work for proof in proofs)
        self.final = all(proof.final for proof in proofs)
        if self.final:
            self.rested = 0
        return {}


class Occasional(Schedule):
    """Lattice proofs are dear. One is tried when the work has doubled or success looks near.

    Red's and blue's go forward in equal slices, and end when their sum is good enough or hopeless.
    """

    def __init__(self, gap: float, budget: Budget) -> None:
        super().__init__(gap, budget)
        self.ended = 0.1  # the work when the last proof ended,
        self.spent, self.error = 0.0, math.inf  # what it took, and how far it stayed above search
        self.allowance = 0.0
        self.reserve = 0.4 * budget.limit
        self.closing = False

    def goals(self, scores: Mapping[Side, float], work: float, last: bool) -> dict[Side, Goal]:
        """Return this round's first goals, if a proof is due."""
        self.work += work + 2e-3
        estimate = sum(scores.values())
        self.closing = self.budget.remaining < self.reserve
        near = self.work > 1.2 * self.ended and self._needed(estimate) < 1.5 * self.work
        first = not self.spent and estimate < 0.5 * self.gap
        if not (last or self.closing or near or first or self.work > 2 * self.ended):
            return {}
        self.allowance = 0.5 + self.work if last else 0.05 + 0.25 * self.work
        if self.closing:
            self.allowance, self.reserve = math.inf, 0.1 * self.budget.remaining
        return dict.fromkeys(SIDES, Goal(effort=0.02 + 0.05 * self.work))

    def further(self, proofs: Sequence[Proof], estimate: float) -> dict[Side, Goal]:
        """Return the next slice, if it is worth while."""
        self.spent = max(proof.work for proof in proofs)
        self.error = sum(proof.bound for proof in proofs) - estimate
        self.final = all(proof.final for proof in proofs)
        # Once the mixes' own gap dwarfs the proof's error, only more search can help.
        useful = self.error > (0.05 if self.closing else 0.3) * estimate
        promising = self._needed(estimate) < 0.5 + 3 * self.work
        if not self.final and (promising or (useful and self.spent < self.allowance)):
            return dict.fromkeys(SIDES, Goal(effort=1.2 * self.spent + 0.02))
        self.work += self.spent
        self.ended = self.work
        return {}

    def _needed(self, estimate: float) -> float:
        """Guess the work of a proof of the gap. The error falls about as its square root."""
        room = self.gap - estimate
        return self.spent * (self.error / room) ** 2 if room > 0 and self.spent else math.inf
