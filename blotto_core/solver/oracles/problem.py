"""What every oracle is asked, and what a prover answers."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ...model.checks import Floats
from ...model.game import Game, Side
from ...model.mix import Mix
from ...model.payoffs import rounding, scores
from ...model.reach import Reach
from ..budget import Budget


class ProofError(RuntimeError):
    """A bound was refuted. That is a bug in this package, never a fault of the input."""

    def __str__(self) -> str:
        return f"a proof failed its check: {self.args[0]}. Please report this bug, with the game"


class Problem(NamedTuple):
    """Maximise the payoff of `side` against a mix of the other side."""

    game: Game
    side: Side
    against: Mix

    @property
    def reach(self) -> Reach:
        return self.game.reach(self.side)

    def scores(self, allocations: Floats) -> Floats:
        return scores(self.game, allocations, self.against)

    def rounding(self) -> float:
        """Return the allowance for float64 rounding that every bound on this problem carries."""
        theirs = np.abs(self.against.allocations).max(axis=(0, 2))
        return rounding(self.game, np.maximum(self.reach.start.sum(axis=1), theirs))

    def sitewise_bound(self) -> float:
        """Bound the best response at once, by letting every site have all that can reach it."""
        return float(self.scores(self.reach._most[None])[0]) + self.rounding()


@dataclass(frozen=True)
class Goal:
    """When a prover may stop.

    Effort and work are counted, not timed, so that the machine's speed changes no result. Their
    unit is about a second on one core.
    """

    target: float = -math.inf  # a bound this low is enough,
    slack: float = 0.0  # and so is one this close to the best response found
    refuted_above: float = math.inf  # a response that earns more ends the attempt
    effort: float = math.inf
    recipe: Mapping[str, Any] = field(default_factory=dict)  # of an earlier proof, to repeat it

    def enough(self, found: float) -> float:
        """Return the bound that meets this goal, given the best payoff found so far."""
        return math.inf if found > self.refuted_above else max(self.target, found + self.slack)


class Proof(NamedTuple):
    """No reachable allocation earns more than `bound`."""

    bound: float
    responses: Floats  # reachable allocations met on the way, best first
    work: float = 0.0
    recipe: Mapping[str, Any] = {}
    final: bool = False  # no further effort would lower the bound
    resume: Callable[[Goal], "Proof"] | None = None  # goes on from here, where a prover can
    prover: str = "sites"  # what gave the bound; docs/files.md lists the names


# A prover starts from known responses (at least one), and when stopped returns what it has.
Prover = Callable[[Problem, Floats, Goal, Budget], Proof]
