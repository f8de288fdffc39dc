"""What a proof is asked and what it answers."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple, Protocol

from blotto_core.model import Floats, Mix
from blotto_core.model.certificates import Certificate


class Goal(NamedTuple):
    """When a proof may stop.

    Effort and work are counted, not timed; see `costs.py`.
    """

    target: float = -math.inf  # a bound this low is enough,
    slack: float = 0.0  # and so is one this close to the best response found
    refuted_above: float = math.inf  # a response that earns more ends the attempt
    effort: float = math.inf  # the most work, with that of earlier goals
    recipe: Mapping[str, Any] = {}  # of an earlier proof, to repeat it
    dearest: float = 0.0  # a prover of this first cost may start, however little effort is left

    def enough(self, found: float) -> float:
        """Return the bound that meets this goal, given the best payoff found so far."""
        return math.inf if found > self.refuted_above else max(self.target, found + self.slack)


class Proved(NamedTuple):
    """No reachable allocation earns more than `bound`."""

    bound: float
    responses: Floats  # reachable allocations met on the way, best first
    work: float = 0.0
    recipe: Mapping[str, Any] = {}
    final: bool = False  # no further effort would lower the bound
    prover: str = "sites"  # what gave the bound; docs/files.md lists the names
    forecast: float = 0.0  # of the work that the goal takes, from a prover that can tell

    def certificate(self, mix: Mix) -> Certificate:
        """Return what this proves of the mix that it was made against."""
        return Certificate(mix, float(self.bound), self.prover, {**self.recipe, "work": self.work})


class Proof(Protocol):
    """A proof that can be resumed."""

    def advance(self, goal: Goal) -> Proved:
        """Go on until the goal is met, its effort is spent or the budget stops."""
