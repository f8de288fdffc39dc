"""The protocol that every prover follows, and one prover's run on one problem."""

import contextlib
import math
import weakref
from collections.abc import Iterator
from typing import NamedTuple, Protocol

from blotto_core.milp.stopping import Stopped
from blotto_core.model import Floats

from ...runtime.budget import Budget
from ..local_search.climbing import Found, ranked
from ..problem import Problem
from .proof import Goal


class Update(NamedTuple):
    """What a prover has to show for some more work."""

    work: float
    bound: float = math.inf  # with `Problem.rounding` added
    found: Found | None = None  # its best responses so far, if they have changed
    optimal: bool = False  # the bound is the best response's payoff, but for tolerances
    stalled: bool = False  # more work would gain little
    pause: bool = False  # it can do no more in this turn
    defers: bool = False  # from now on, to any other prover that has no bound yet


class Prover(Protocol):
    @property
    def name(self) -> str:
        """What results store in `proved_by`."""

    def applies(self, problem: Problem) -> bool:
        """Tell whether its argument covers the problem. No `Run` starts it otherwise."""

    def first_cost(self, problem: Problem) -> float:
        """Estimate the work of its first useful bound: infinite if another is always better."""

    def updates(self, run: "Run") -> Iterator[Update]:
        """Yield ever better bounds on `run.problem`. It is resumed by asking for the next."""


class Run:
    """A prover reads `problem` and `budget` here, and may size its work by `goal` and `turn`."""

    def __init__(self, prover: Prover, problem: Problem, budget: Budget) -> None:
        self.prover = prover
        self.problem = problem
        self.budget = budget
        self.bound = math.inf
        self.work = 0.0
        self.found: Found | None = None
        self.ended = not prover.applies(problem)
        self.optimal = False
        self.stalled = False
        self.paused = False  # whether it ever has
        self.defers = False
        self._updates: Iterator[Update] | None = None

    @property
    def turn(self) -> float:
        """The work that is left in this turn."""
        return self._until - self.work

    def is_over(self, goal: Goal) -> bool:
        """To repeat a proof, a stalled one goes on: another machine may need a little more."""
        return self.ended or self.optimal or (self.stalled and not goal.recipe)

    def advance(self, goal: Goal, turn: float, known: Floats) -> None:
        """Work for a turn. `known` are the best responses so far, best first."""
        self.goal = goal
        self.known = known
        self.given = ranked(self.problem, known[:1])
        self._until = self.work + turn
        with contextlib.suppress(Stopped):
            while self.turn > 0 and not (self.is_over(goal) or self.budget.stopped or self._met()):
                # Without a cycle of references, its tables are freed as soon as this run is.
                self._updates = self._updates or self.prover.updates(weakref.proxy(self))
                update = next(self._updates, None)
                if update is None:
                    self.ended = True
                    return
                self.work += update.work
                self.bound = min(self.bound, update.bound)
                self.found = update.found or self.found
                self.optimal = update.optimal
                self.stalled = update.stalled
                self.defers = self.defers or update.defers
                if update.pause:
                    self.paused = True
                    return

    def _met(self) -> bool:
        best = max(self.given.scores[0], (self.found or self.given).scores[0])
        return self.bound < math.inf and self.bound <= self.goal.enough(best)
