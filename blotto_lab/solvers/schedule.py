"""When the tuned method stops searching to prove, and how hard it then tries.

All of it goes by counted work, so that a seed fixes the result. The clock matters only when a time
limit draws near. The estimate is the gap that search sees; a proof's error is what it adds.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from blotto_core.model import SIDES, Side

from ..runtime.budget import Budget
from .portfolio.proof import Goal, Proved

CHEAP = 1.0  # work that nobody minds: about a second
MOMENT = 0.02  # the least effort that repays setting up a proof
# Without a time limit, a solve gives up once it has done this much work, and two doublings of the
# work have left this share of the gap.
_PATIENCE = 30
_FLAT = 0.9


class Schedule:
    """What the schedules share: the gap to aim at, the count of work, and when to give up."""

    def __init__(self, gap: float, required: float, work: float, budget: Budget) -> None:
        self._gap = gap
        self._required = required
        self.work = work
        self.budget = budget
        self.final = False  # whether the last proofs could not have been tighter
        self.in_family = False  # whether the solve is one of many similar, short ones
        self._marks = [(CHEAP / 2, math.inf)]  # the proved gap each time the work has doubled

    @property
    def gap(self) -> float:
        """The gap to stop at. It is narrower than required only while the work is cheap."""
        return self._gap if self.work <= CHEAP else self._required

    @property
    def sparing(self) -> bool:
        """Whether a round may go without a proof that could not end the solve."""
        return False

    def skip(self, work: float) -> None:
        """Count the `work` of such a round."""
        self.work += work
        self.final = False

    def goals(self, scores: Mapping[Side, float], work: float, last: bool) -> dict[Side, Goal]:
        """Count a round's `work`, and say what to prove, given each side's best from search."""
        raise NotImplementedError

    def further(self, proofs: Sequence[Proved], estimate: float) -> dict[Side, Goal]:
        """Count the proofs' work, and say how far to carry them on, if at all."""
        self.work += max(proof.work for proof in proofs)
        self.final = all(proof.final for proof in proofs)
        return {}

    def stalled(self, exhausted: bool, proved_gap: float) -> bool:
        """Tell whether to give up: all is exact and nothing is new, or the gap no longer falls."""
        if self.work >= 2 * self._marks[-1][0]:
            self._marks.append((self.work, proved_gap))
        gaps = [gap for _, gap in self._marks[-3:]]
        impatient = self.budget.limit == math.inf and self.work >= _PATIENCE and len(gaps) == 3
        return (impatient and gaps[-1] > _FLAT * gaps[0]) or (exhausted and self.final)


class EveryRound(Schedule):
    """For a prover whose first nodes are cheap, and find responses that search misses."""

    SHARE = 0.1  # of a round's work for a brief proof, and of all work for a serious one
    # After a serious proof fails, search gets this many times its effort: less if the estimate
    # was within the gap already. A solve in a family is over in less than that, so there only the
    # effort that the proof used counts: closing each of Renater's edges takes 5 s in place of 7.
    REST = 8
    SHORT_REST = 3
    TIGHT = 0.02  # of the estimate: no proof need be closer to search than this
    # Where its mixes use under this share of the gap, only a dearer prover can help, so each
    # serious proof gets twice the last one's effort: whole linear robots take 1 s in place of 12.
    GOOD = 0.3
    effort = 0.0
    rested = 0.0  # the work at which the next serious proof may come
    rest = 0  # that follows this round's proof, in its efforts

    @property
    def sparing(self) -> bool:
        """In a family that saves a seventh of the time, while no bound can go stale for long."""
        return self.in_family and self.work < CHEAP < self.budget.remaining

    def goals(self, scores: Mapping[Side, float], work: float, last: bool) -> dict[Side, Goal]:
        self.work += work
        estimate = sum(scores.values())
        effort = self.SHARE * work
        within = estimate <= self.gap
        self.rest = 0
        if last or ((self.final or self.work >= self.rested) and (within or self.work > CHEAP)):
            effort = self.SHARE * (CHEAP + self.work)
            self.rest = self.SHORT_REST if within else self.REST
            if self.in_family and estimate < self.GOOD * self.gap:
                effort = self.effort = max(effort, 2 * self.effort)
                self.rest = 1
            self.rested = self.work + self.rest * effort
        # Each side gets just under half of the room, so that their sum fits despite rounding.
        slack = 0.499 * max(self.gap - estimate, self.TIGHT * estimate)
        return {side: Goal(scores[side] + slack, slack / 2, effort=effort) for side in SIDES}

    def further(self, proofs: Sequence[Proved], estimate: float) -> dict[Side, Goal]:
        if self.in_family and self.rest:
            self.rested = self.work + self.rest * max(proof.work for proof in proofs)
        return super().further(proofs, estimate)


class Doubling(Schedule):
    """For a dear prover: a proof each time the work on search has doubled, or success is near.

    Red's and blue's go forward in equal slices, and end when their sum is good enough, or when
    better mixes would narrow the gap more cheaply than a better proof.
    """

    SLICE = 0.08  # of a proof's work so far, which is the most that it can overshoot by
    # A proof that cannot reach the gap only keeps the bounds fresh. It gets this share of all
    # work, and stops once its error is this share of the estimate.
    SHARE = 0.15
    TIGHT = 0.3
    # A closing proof begins when this share of a time limit is left; or the greater share, if the
    # last error was over LOOSE estimates. It hands back to search at an error of FINISHED ones.
    CLOSING = 0.25
    LOOSE_CLOSING = 0.6
    LOOSE = 4
    FINISHED = 0.05
    # From this share of the work at which a proof is due, it comes if it should succeed. That takes
    # a quarter off G2's time.
    EARLY = 0.65
    # Mixes that use less than this share of the gap have little left to gain. Then a proof may cost
    # this many times the search before it.
    GOOD = 0.3
    MOST_WORKS = 6
    LEFT = 0.6  # of the estimate, after twice the search
    # A proof's work grows as one over this power of its error. That of dual decomposition falls
    # only as each annealing run ends, and with 5 it is given up too soon.
    STEEPNESS = 5
    ANNEALING_STEEPNESS = 3

    # The work on search, now and at the next proof.
    searched = 0.0
    due = 2 * MOMENT
    # Of the latest proof.
    spent = 0.0
    error = math.inf
    steepness = STEEPNESS
    horizon = math.inf  # the time that was left after a closing proof that ended early
    closing = False
    last = False

    def goals(self, scores: Mapping[Side, float], work: float, last: bool) -> dict[Side, Goal]:
        self.work += work
        self.searched += work
        self.last = last
        estimate = sum(scores.values())
        self.closing = self._time_to_close(estimate)
        near = self.searched > self.EARLY * self.due and self._within_reach(estimate)
        if last or self.closing or near or self.searched > self.due:
            return dict.fromkeys(SIDES, Goal(effort=MOMENT + self.SLICE * self.searched))
        self.final = False  # of these mixes, nothing is proved yet
        return {}

    def further(self, proofs: Sequence[Proved], estimate: float) -> dict[Side, Goal]:
        self.spent = max(proof.work for proof in proofs)
        self.error = sum(proof.bound for proof in proofs) - estimate
        annealed = any("moves" in proof.prover for proof in proofs)
        self.steepness = self.ANNEALING_STEEPNESS if annealed else self.STEEPNESS
        self.closing = self.closing or self._time_to_close(estimate)
        if not all(proof.final for proof in proofs) and self._worth_while(estimate):
            return dict.fromkeys(SIDES, Goal(effort=MOMENT + (1 + self.SLICE) * self.spent))
        self.due = 2 * self.searched
        if self.closing:
            self.horizon = self.budget.remaining / 2
        return super().further(proofs, estimate)

    def _time_to_close(self, estimate: float) -> bool:
        share = self.LOOSE_CLOSING if self.error > self.LOOSE * estimate else self.CLOSING
        return self.budget.remaining < share * min(self.budget.limit, self.horizon)

    def _worth_while(self, estimate: float) -> bool:
        if self.closing:
            return self.error > self.FINISHED * estimate
        allowance = CHEAP / 2 + 2 * self.work if self.last else MOMENT + self.SHARE * self.work
        if estimate < self.GOOD * self.gap:
            allowance = max(allowance, self.MOST_WORKS * self.searched)
        loose = self.error > self.TIGHT * estimate
        return (loose and self.spent < allowance) or self._within_reach(estimate, self.spent)

    def _within_reach(self, estimate: float, done: float = 0.0) -> bool:
        """Tell whether proving the gap now looks cheaper than improving the mixes first.

        Some of the proof may be `done`, and would be lost.
        """
        if estimate >= self.gap or not self.spent:
            return False
        now, later = (
            self.spent * (self.error / (self.gap - share * estimate)) ** self.steepness
            for share in (1, self.LEFT)
        )
        return now - done < CHEAP / 4 + self.searched + later


class FirstCosts(NamedTuple):
    """The work of the least proof that is any use, and of the least that may be tighter."""

    useful: float
    tighter: float


class Epochs(Schedule):
    """For particles: a proof after each epoch of training, carried on while it looks promising."""

    FIRST = 48  # turns in the first epoch
    LEAST_GROWTH = 1.2  # of the turns, from one epoch to the next
    MOST_GROWTH = 2.5
    AMPLE = 1.1  # times the turns that should just reach the gap, which falls as one over them
    # Shares of the work on training: for any proof, for one that is still loose and gains, and for
    # one that may reach the gap. It is loose while its error is over this share of the estimate.
    SHARE = 0.15
    IF_LOOSE = 0.5
    IF_PROMISING = 1.5
    LOOSE = 0.5
    LOOSEST = 10  # estimates, up to which a loose proof's share grows with its error
    SLICE = 1.4  # the growth of a proof's effort
    SLICES = 3  # so many hold a whole annealing run
    RESERVE = 3.0  # times the latest proof's seconds are kept for one before a time limit

    def __init__(self, gap: float, required: float, costs: FirstCosts, budget: Budget) -> None:
        super().__init__(gap, required, 0.0, budget)
        self.first_cost, self.tighter_cost = costs
        self.seconds = self.first_cost
        self.trained = 0.0
        self.hurried = False
        self.gaps: list[tuple[int, float]] = []  # after each epoch: its last turn, and its gap
        self.proved: list[float] = []  # the gap after each slice of the latest proofs

    @property
    def closing(self) -> bool:
        """Whether training must pause, for a proof to end in time."""
        reserve = min(self.RESERVE * self.seconds, self.budget.limit / 2)
        return not self.hurried and self.budget.remaining < reserve

    def next_end(self, turns: int, patient: bool) -> int:
        """Return the turn to train up to, or 0 if two doublings of the turns have gained little.

        Unless `patient`, that is also so once the gap falls more slowly than one over their root.
        """
        if not self.proved:
            return int(self.FIRST + self.MOST_GROWTH * turns)
        self.gaps.append((turns, self.proved[-1]))
        earlier = [gap for then, gap in self.gaps if 4 * then <= turns]
        if turns and earlier and min(gap for _, gap in self.gaps) > _FLAT * min(earlier):
            return 0
        slow = (gap**2 * then < self.proved[-1] ** 2 * turns for then, gap in self.gaps[-2:-1])
        if not patient and any(slow):
            return 0
        wanted = self.AMPLE * self.proved[-1] / self.gap
        growth = min(max(wanted, self.LEAST_GROWTH), self.MOST_GROWTH)
        return max(int(growth * turns), self.FIRST)

    def goals(self, scores: Mapping[Side, float], work: float, last: bool) -> dict[Side, Goal]:
        self.work += work
        self.trained += work
        self.proved = []
        self.hurried = self.hurried or self.closing
        self.effort = self.first_cost + self.SHARE * self.trained
        self.allowed = CHEAP / 2 + self.trained if last or self.hurried else 0.0
        return dict.fromkeys(SIDES, Goal(effort=self.effort))

    def further(self, proofs: Sequence[Proved], estimate: float) -> dict[Side, Goal]:
        self.proved.append(proved := sum(proof.bound for proof in proofs))
        error = proved - estimate
        share = 0.0
        gained = self.proved[-1 - self.SLICES] - proved if self.proved[self.SLICES :] else error
        if error > self.LOOSE * estimate and gained > (1 - _FLAT) * proved:
            share = self.IF_LOOSE * max(error / max(estimate, error / self.LOOSEST), 1)
        if estimate < self.gap and gained > proved - self.gap:
            share = max(share, self.IF_PROMISING)
        wanted = max(self.effort, self.tighter_cost) < max(self.allowed, share * self.trained)
        # Some grids are too coarse to prove anything, so the first bound may take a few.
        unproved = (
            any(proof.prover == "sites" for proof in proofs) and len(self.proved) < 3 * self.SLICES
        )
        if (wanted or unproved) and not all(proof.final for proof in proofs):
            self.effort = self.SLICE * max(self.effort, *(proof.work for proof in proofs))
            return dict.fromkeys(SIDES, Goal(effort=self.effort))
        return super().further(proofs, estimate)
