"""When the tuned method stops searching to prove, and how hard it then tries.

All of it goes by counted work, so that a seed fixes the result. The clock matters only when a time
limit draws near.
"""

import math
from collections.abc import Mapping, Sequence

from ..model.game import SIDES, Side
from .budget import Budget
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

    Red's and blue's go forward in equal slices, and end when their sum is good enough, or when
    better mixes would narrow the gap more cheaply than a better proof.
    """

    def __init__(self, gap: float, budget: Budget) -> None:
        super().__init__(gap, budget)
        self.searched, self.due = 0.0, 0.04  # the work on search alone, and at the next proof
        self.spent, self.error = 0.0, math.inf  # of the last proof; its error is above search
        self.errors: list[float] = []  # after each slice of this proof
        self.reserve = 0.6 * budget.limit
        self.closing = self.last = False

    def goals(self, scores: Mapping[Side, float], work: float, last: bool) -> dict[Side, Goal]:
        """Return this round's first goals, if a proof is due."""
        self.work, self.searched = self.work + work + 2e-3, self.searched + work + 2e-3
        estimate = sum(scores.values())
        # Near the time limit, a proof takes what is left. The looser proofs are, the sooner.
        share = 1 if self.error > 4 * estimate else 0.4
        self.closing, self.last = self.budget.remaining < share * self.reserve, last
        near = self.searched > 0.65 * self.due and self._within_reach(estimate)
        first = not self.spent and estimate < 0.5 * self.gap
        if not (last or self.closing or near or first or self.searched > self.due):
            return {}
        self.errors = []
        return dict.fromkeys(SIDES, Goal(effort=0.02 + 0.05 * self.searched))

    def further(self, proofs: Sequence[Proof], estimate: float) -> dict[Side, Goal]:
        """Return the next slice, if it is worth while."""
        self.spent = max(proof.work for proof in proofs)
        self.error = sum(proof.bound for proof in proofs) - estimate
        self.errors.append(self.error)
        self.final = all(proof.final for proof in proofs)
        if not self.final and self._worth_while(estimate):
            return dict.fromkeys(SIDES, Goal(effort=1.08 * self.spent + 0.02))
        self.work += self.spent
        self.due = 1.8 * self.searched + 0.3 * self.spent
        if self.closing:
            self.reserve = 0.3 * self.budget.remaining
        return {}

    def _worth_while(self, estimate: float) -> bool:
        if self.closing:
            return self.error > 0.05 * estimate
        if self._within_reach(estimate):
            return True
        patient = self.spent * estimate < 2 * self.work * (self.gap - estimate)
        if estimate < 0.3 * self.gap and patient and not self.last:
            # The mixes are good enough, so go on for as long as the proof makes headway.
            return self.spent < 10 or len(self.errors) < 16 or self.error < 0.9 * self.errors[-16]
        allowance = 0.5 + 2 * self.work if self.last else 0.02 + 0.25 * self.work
        return self.error > 0.3 * estimate and self.spent < allowance

    def _within_reach(self, estimate: float) -> bool:
        """Tell whether proving the gap now looks cheaper than improving the mixes first.

        The proof's error falls about as the cube root of its work. The more of the gap the mixes
        use up, the more they have to gain.
        """
        room = self.gap - estimate
        if room <= 0 or not self.spent:
            return False
        needed = self.spent * (self.error / room) ** 3
        return needed < 0.5 + self.work * min(0.6 + room / max(estimate, 1e-3 * room), 6)
