"""The portfolio: it gives the work to the prover with the lowest bound, and to any that can still
overtake it."""

import functools
import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from blotto_core.model import Floats
from blotto_core.model.certificates import ProofError

from ...runtime.budget import Budget
from ..local_search.climbing import Found
from ..presolve.garrisons import WithoutGarrisons
from ..problem import Problem
from .proof import Goal, Proved
from .prover import Prover, Run

# A turn lasts this long, and this share of the prover's work so far: so turns are few, and none
# overshoots by much.
_LEAST_TURN = 0.02
_GROWTH = 0.3
# A prover that is cheaper than that begins with twice its first cost, and its work then grows
# fourfold. If such a turn gains under this share of its distance from the best response, the others
# go first: on whole linear robots and 49 sites, that halves a solve's time.
_FIRST_COSTS = 2
_EARLY_GROWTH = 3
_LEAST_GAIN = 0.1
_PATIENCE = 100  # the most work that one may need to catch up with a leader that has ended
# This prover is cheapest, and goes on until it pauses. The others are not judged by its bound,
# which comes far sooner than theirs, and says nothing of where they will end.
_OPENING = "cells"
_DEFERENCE = 8  # times its own work is the longest that it then waits for another's first bound


class Lineup(NamedTuple):
    """The provers of a portfolio. The rest is for repeating a stored proof."""

    provers: Sequence[Prover]
    preferred: Sequence[str] = ()  # the names of those that go first,
    head_start: float = 0.0  # for this much work
    presolve: bool = True


class _Entry(NamedTuple):
    run: Run
    cost: float  # the others go first until they need this much work
    trial: float  # its own work before it is judged by its bound
    preferred: bool

    @property
    def defers(self) -> bool:
        return self.run.defers and not self.preferred


class Portfolio:
    """A `Proof`. Its provers get only what can move, and a bound that is beaten is an error."""

    def __init__(self, lineup: Lineup, problem: Problem, known: Floats, budget: Budget) -> None:
        self.problem = problem
        self.budget = budget
        self.reduced = WithoutGarrisons(problem, lineup.presolve)
        part = self.reduced.part
        self.known = self.reduced.inwards(known)
        self.responses = self.known
        self.found = part.score(self.known[0])
        self.first_bound = part.sitewise_bound()
        matters = problem.rule.weights[self.reduced.sites].any()  # or no choice makes a difference
        entries = (_entry(prover, lineup, part, budget) for prover in lineup.provers if matters)
        self.entries = [entry for entry in entries if entry]
        self.stuck: set[Run] = set()

    @property
    def work(self) -> float:
        return float(sum(entry.run.work for entry in self.entries))

    @property
    def bound(self) -> float:
        return min([self.first_bound, *(entry.run.bound for entry in self.entries)])

    def advance(self, goal: Goal) -> Proved:
        rest, allowance = self.reduced.beyond()
        goal = goal._replace(
            target=goal.target - rest - allowance,
            slack=max(goal.slack - allowance, 0),
            refuted_above=goal.refuted_above - rest,
        )
        self._share(goal)
        leaders = (each.run for each in self.entries if each.run.bound == self.bound)
        proved = Proved(
            bound=self.bound + (rest + allowance),
            responses=self.reduced.outwards(self.responses),
            work=self.work,
            final=not self._needs(goal),
            prover=next((run.prover.name for run in leaders), "sites"),
        )
        earned = self.problem.score(proved.responses[0])
        if not earned <= proved.bound:
            raise ProofError(
                f"an allocation earns {earned:.12g}, but {proved.prover} proved that none earns "
                f"more than {proved.bound:.12g}"
            )
        return proved

    def _share(self, goal: Goal) -> None:
        """Give turns until the goal is met. One that is too dear starts only if no other works."""
        worked: set[Run] = set()
        idle: set[Run] = set()
        while self.bound > goal.enough(self.found) and not self.budget.stopped:
            left = goal.effort - self.work
            needs = self._needs(goal)
            busy = [e for e in self.entries if not (e.run.is_over(goal) or e.run in idle)]
            willing = [entry for entry in busy if not _waits(entry, needs)]
            affordable = [e for e in willing if e.run.work or e.cost < max(left, goal.dearest)]
            ready = [entry for entry in affordable if entry.run in needs]
            if not ready and all(run.defers for run in worked):  # even a preferred one
                ready = [entry for entry in willing if entry.run in needs]
            if left <= 0 or not ready:
                return
            entry = self._next(ready, needs)
            run = entry.run
            alone = affordable in ([], [entry]) and willing == busy and not _opens(run)
            if went_on := self._turn(run, goal, left if alone else min(_length(entry), left)):
                worked.add(run)
            if alone or not went_on:
                idle.add(run)

    def _next(self, ready: list[_Entry], needs: dict[Run, float]) -> _Entry:
        """Pick the nearest to the lead. If that is stuck, any goes first that does not defer."""
        ready = sorted(ready, key=lambda entry: needs[entry.run])
        eligible = [ready[0], *(entry for entry in ready[1:] if not entry.defers)]
        return min(eligible, key=lambda entry: entry.run in self.stuck)

    def _turn(self, run: Run, goal: Goal, length: float) -> bool:
        """Let a prover work, and tell whether it got on."""
        work = run.work
        bound = run.bound
        opening = _opens(run)
        run.advance(goal, length, self.responses)
        self._collect()
        self.stuck.discard(run)
        slow = bound - run.bound < _LEAST_GAIN * (bound - self.found)
        if 0 < work < _LEAST_TURN and slow and run.prover.name != _OPENING:
            self.stuck.add(run)
        return run.work > work or opening != _opens(run)

    def _collect(self) -> None:
        found = [entry.run.found for entry in self.entries if entry.run.found]
        if found:
            best = functools.reduce(Found.joined, found)
            self.responses = best.allocations
            self.found = float(best.scores[0])

    def _needs(self, goal: Goal) -> dict[Run, float]:
        """Estimate the work at which each would lead, and list those that are worth it.

        A bound's distance from the best response falls about as the cube root of the work.
        """
        runs = [entry.run for entry in self.entries]
        lead = self.bound - self.found
        rounding = self.reduced.part.rounding()
        if any(run.optimal for run in runs) or lead <= rounding * (2 if runs[1:] else 0):
            return {}
        others = [run for run in runs if run.prover.name != _OPENING]
        lowest = min([self.first_bound, *(run.bound for run in others)])
        leading = max((run.work for run in others if run.bound == lowest), default=math.inf)
        needs = {}
        for entry in self.entries:
            run = entry.run
            if run.is_over(goal):
                continue
            to_beat = lowest if run in others else self.bound
            behind = (min(run.bound, self.first_bound) - self.found) / (to_beat - self.found)
            if (run.work < entry.trial and not entry.defers) or not run.work or _opens(run):
                needs[run] = entry.cost
            elif run.work * behind**3 <= max(_PATIENCE, leading):
                needs[run] = run.work * behind**3
        return needs


def _opens(run: Run) -> bool:
    return run.prover.name == _OPENING and not (run.paused or run.ended or run.budget.stopped)


def _waits(entry: _Entry, others: Iterable[Run]) -> bool:
    most = _DEFERENCE * entry.run.work
    return entry.defers and any(other.bound == math.inf and other.work < most for other in others)


def _length(entry: _Entry) -> float:
    """Return the work of a prover's next turn."""
    work = entry.run.work
    early = _EARLY_GROWTH * work or _FIRST_COSTS * entry.cost or _LEAST_TURN
    return min(early, _LEAST_TURN + _GROWTH * work)


def _entry(prover: Prover, lineup: Lineup, problem: Problem, budget: Budget) -> _Entry | None:
    """A preferred prover that would not be chosen today comes after the others."""
    cost = prover.first_cost(problem)
    trial = cost
    if preferred := prover.name in lineup.preferred:
        cost = 0.0 if cost < math.inf else lineup.head_start
        trial = lineup.head_start
    if cost == math.inf:
        return None
    run = Run(prover, problem, budget)
    return None if run.ended else _Entry(run, cost, trial, preferred)
